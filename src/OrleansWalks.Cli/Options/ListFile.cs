using System.CommandLine;
using OrleansWalks.Cli.Output;
using OrleansWalks.Core.Import;
using OrleansWalks.Formats;

namespace OrleansWalks.Cli.Options;

/// <summary>The lines of a --starts or --personalize file.</summary>
internal sealed record ListFile(string Path, IReadOnlyList<LabelLine> Lines)
{
    public static ListFile Read(ParseResult line, string path, bool weighted)
    {
        var notes = new List<string>();
        var lines = LabelFile.Read(path, weighted, GraphFlags.Lists(line), notes);
        notes.ForEach(Terminal.Note);
        return new ListFile(path, lines);
    }

    public List<VertexScore> Vertices() => [.. Lines.Select(entry => new VertexScore(entry.Label, entry.Weight))];

    /// <summary>The error with its place in this file, if it is about one of its labels.</summary>
    public InvalidInputException? Locate(InvalidInputException error) => Lines
        .Where(entry => error.Message == LoadSeeds.Unknown(entry.Label))
        .Select(entry => new InvalidInputException($"{Path}, line {entry.Line}: {error.Message}"))
        .FirstOrDefault();
}
