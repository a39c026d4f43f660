using System.CommandLine;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Formats.Options;

namespace OrleansWalks.Cli.Options;

/// <summary>A request as the command line gives it, with the files that its list of vertices and its types came from.</summary>
internal sealed record Order(JobRequest Request, ListFile? List, string? TypesPath);

/// <summary>The flags for the options of one kind of job, as a command to run it and one to plan it both show them.</summary>
internal sealed class JobFlags(JobKind kind)
{
    private readonly List<(Setting<JobRequest> Setting, Option Flag)> _flags =
        [.. JobSettings.Of(kind).Select(setting => (setting, FlagFor(setting)))];

    public static Argument<string> Graph { get; } =
        new("graph") { Description = "A graph file or folder, - for standard input, or the name of a stored graph." };

    public IEnumerable<Symbol> Symbols => [Graph, .. _flags.Select(pair => pair.Flag)];

    /// <summary>Whether a command line names a file of vertices.</summary>
    public static bool HasList(ParseResult line) =>
        line.CommandResult.Command.Options.Any(flag => flag is ListFlag && line.GetResult(flag) is not null);

    /// <summary>The whole request, checked as far as it can be without the graph.</summary>
    public Order OrderOf(ParseResult line)
    {
        var (given, list) = (Flag.Given(line, _flags), default(ListFile));
        if (given.FindIndex(pair => JobSettings.IsList(pair.Setting.Rule)) is >= 0 and var at)
        {
            var (setting, path) = given[at];
            list = ListFile.Read(line, (string)path, setting.Rule);
            given[at] = (setting, list.Vertices());
        }

        var typed = given.FindIndex(pair => pair.Setting.Rule == JobSettings.Types);
        var typesPath = typed < 0 ? null : (string)given[typed].Value;
        if (typesPath is not null)
        {
            given[typed] = (given[typed].Setting, ListFile.Read(line, typesPath, JobSettings.Types).Types());
        }

        var request = given.ApplyTo(kind.Blank);
        kind.Validate(request);
        return new Order(request, list, typesPath);
    }

    private static Option FlagFor(Setting<JobRequest> setting) => JobSettings.IsList(setting.Rule) || setting.Rule == JobSettings.Types
        ? new ListFlag($"--{setting.Name}") { HelpName = setting.Value, Description = setting.Help, Required = setting.IsRequired }
        : Flag.For(setting);

    private sealed class ListFlag(string name) : Option<string?>(name);
}
