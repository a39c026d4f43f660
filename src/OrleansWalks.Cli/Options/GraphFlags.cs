using System.CommandLine;
using OrleansWalks.Core.Import;
using OrleansWalks.Formats.Options;

namespace OrleansWalks.Cli.Options;

/// <summary>The flags for <see cref="GraphSettings"/>.</summary>
internal static class GraphFlags
{
    private static readonly List<(Setting<GraphSettings> Setting, Option Flag)> Flags =
        [.. GraphSettings.All.Select(setting => (setting, Flag.For(setting)))];

    public static Option<string?> Vertices { get; } = (Option<string?>)Flags.Single(pair => pair.Setting == GraphSettings.Vertices).Flag;

    public static IEnumerable<Option> All => Flags.Select(pair => pair.Flag);

    public static ImportOptions Import(ParseResult line)
    {
        var options = Read(line).Import;
        ImportPlan.Validate(options);
        return options;
    }

    public static GraphFileOptions File(ParseResult line) => Read(line).File;

    /// <summary>The options that apply to lists of vertices too.</summary>
    public static GraphFileOptions Lists(ParseResult line)
    {
        var file = File(line);
        return new() { Encoding = file.Encoding, NumericLabels = file.NumericLabels, CommentMarks = file.CommentMarks };
    }

    /// <summary>A stored graph was built at its import. An option that would build it otherwise is refused, never ignored.</summary>
    public static void RequireAgreement(ParseResult line, GraphInfo stored)
    {
        bool Agrees(string name, object value) => name switch
        {
            "encoding" => true,
            "comment" or "numeric-labels" => JobFlags.HasList(line),
            "directed" => stored.Directed,
            "undirected" => !stored.Directed,
            "unweighted" => !stored.Weighted,
            "ranges" => (int)value == stored.Ranges,
            _ => false,
        };
        if (Flag.Given(line, Flags).Find(given => !Agrees(given.Setting.Name, given.Value)).Setting is { } other)
        {
            throw new InvalidInputException(
                $"--{other.Name} cannot change the stored graph '{stored.Name}'. Leave it out, or import the file again with it.");
        }
    }

    private static GraphSettings Read(ParseResult line) => Flag.Given(line, Flags).ApplyTo(GraphSettings.Default);
}
