using System.CommandLine;
using OrleansWalks.Core.Jobs;

namespace OrleansWalks.Cli.Options;

/// <summary>A request as the command line gives it, with the file that its list of vertices came from.</summary>
internal sealed record Order(JobRequest Request, ListFile? List = null);

/// <summary>The flags for the options of one kind of job, as a command to run it and one to plan it both show them.</summary>
internal sealed class JobFlags(JobKind kind)
{
    private static readonly Option<ulong?> Seed = Flag.Seed("Fixes the result. By default one is drawn, and reported.");
    private static readonly Option<long?> Memory = Flag.Size(
        "--memory",
        "The job's working memory; a larger job runs in waves. [default: 4GB]");
    private static readonly Option<double?> RoundDelay = Flag.Real(
        "--round-delay",
        "ms",
        "Treat each range as a machine of its own, and add this to each round.");

    private readonly List<(JobOption Option, Option Flag)> _flags = [.. kind.Options.Select(option => (option, FlagFor(option)))];

    public static Argument<string> Graph { get; } =
        new("graph") { Description = "A graph file or folder, - for standard input, or the name of a stored graph." };

    public IEnumerable<Symbol> Symbols => [Graph, .. _flags.Select(pair => pair.Flag), Seed, Memory, RoundDelay];

    /// <summary>Whether a command line names a file of vertices.</summary>
    public static bool HasList(ParseResult line) =>
        line.CommandResult.Command.Options.Any(flag => flag is ListFlag && line.GetResult(flag) is not null);

    /// <summary>The whole request, checked as far as it can be without the graph.</summary>
    public Order OrderOf(ParseResult line)
    {
        var (request, list) = (kind.Blank, default(ListFile));
        var given = _flags.Where(pair => line.GetResult(pair.Flag) is { Implicit: false }).ToList();
        foreach (var (option, flag) in given)
        {
            if (given.Any(other => other.Option.Name == option.Excludes))
            {
                throw new InvalidInputException(JobOption.Clash(option.Name, option.Excludes!));
            }

            request = option.Set(request, flag switch
            {
                ListFlag file => (list = ListFile.Read(line, file, weighted: option.Type == OptionType.WeightedVertices))!.Vertices(),
                _ => line.GetResult(flag)!.GetValueOrDefault<object>(),
            });
        }

        request = request with
        {
            Seed = line.GetValue(Seed),
            MemoryBytes = line.GetValue(Memory) ?? request.MemoryBytes,
            RoundDelay = line.GetValue(RoundDelay) is { } delay ? TimeSpan.FromMilliseconds(Math.Clamp(delay, -1, int.MaxValue)) : null,
        };
        kind.Validate(request);
        return new Order(request, list);
    }

    private static Option FlagFor(JobOption option)
    {
        var name = $"--{option.Name}";
        return option.Type switch
        {
            OptionType.Switch => Flag.Switch(name, option.Help),
            OptionType.Count => Flag.Count(name, option.Value, option.Help, option.IsRequired),
            OptionType.Real => Flag.Real(name, option.Value, option.Help, option.IsRequired),
            OptionType.Choice => Flag.Choice(name, option.Help, [.. option.Words.Select((word, index) => (word, index))]),
            _ => new ListFlag(name) { HelpName = option.Value, Description = option.Help, Required = option.IsRequired },
        };
    }

    private sealed class ListFlag(string name) : Option<string?>(name);
}
