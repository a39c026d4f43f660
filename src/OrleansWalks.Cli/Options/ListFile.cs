using System.CommandLine;
using OrleansWalks.Cli.Output;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Sampling.Metapaths;
using OrleansWalks.Formats;
using OrleansWalks.Formats.Options;

namespace OrleansWalks.Cli.Options;

/// <summary>The lines of a --starts, --personalize or --types file.</summary>
internal sealed record ListFile(string Path, IReadOnlyList<LabelLine> Lines)
{
    public static ListFile Read(ParseResult line, string path, ValueRule rule)
    {
        var notes = new List<string>();
        var lines = rule == JobSettings.Types
            ? LabelFile.ReadTypes(path, GraphFlags.Lists(line), notes)
            : LabelFile.Read(path, weighted: rule == JobSettings.WeightedVertices, GraphFlags.Lists(line), notes);
        notes.ForEach(Terminal.Note);
        return new ListFile(path, lines);
    }

    public List<VertexScore> Vertices() => [.. Lines.Select(entry => new VertexScore(entry.Label, entry.Weight))];

    public Dictionary<string, string> Types()
    {
        var types = new Dictionary<string, string>(Lines.Count);
        foreach (var (label, _, line, type) in Lines)
        {
            if (!types.TryAdd(label, type!) && types[label] != type)
            {
                var first = Lines.First(entry => entry.Label == label).Line;
                throw new InvalidInputException($"{Path}, lines {first} and {line}: {VertexTypes.Clash(label, type!, types[label])}");
            }
        }

        return types;
    }

    /// <summary>The error with its place in this file, if it is about one of its labels.</summary>
    public InvalidInputException? Locate(InvalidInputException error) => Lines
        .Where(entry => error.Message == LoadSeeds.Unknown(entry.Label)
            || error.Message.StartsWith(MoveStarts.WrongType(entry.Label), StringComparison.Ordinal))
        .Select(entry => new InvalidInputException($"{Path}, line {entry.Line}: {error.Message}"))
        .FirstOrDefault();
}
