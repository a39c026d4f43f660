using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Cytoscape's SIF: a source, a relation and any number of targets on each line, or a vertex alone.</summary>
internal sealed class SifSource(TextFile file, Dialect dialect, Reading reading) : TextSource(file, dialect, reading)
{
    public override SourceKind Kind { get; } = new("SIF");

    /// <summary>Tables with a header, or with two columns, are given this extension too.</summary>
    public static bool Matches(TextFile file) => Split(file, null) is var sample && !HasHeader(sample)
        && (sample.Rows.Exists(row => row.Count > 2) || !sample.Rows.Exists(row => row.Count == 2 || row[0].Contains(',')));

    public static SifSource Open(TextFile file, Reading reading)
    {
        var sample = Split(file, reading.Options.DelimiterText);
        var skips = sample.Rows.Count > 0 && (reading.Options.HasHeader ?? HasHeader(sample));
        if (skips && reading.Options.HasHeader is null)
        {
            reading.Notes.Add(sample.Rows[0].Line, $"{sample.Rows[0].Quoted} is skipped as a header. If it is an edge, pass --no-header.");
        }

        return new SifSource(file, sample.Dialect, reading) { SkippedLines = skips ? sample.Rows[0].Line : 0 };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ParseRows(RowScanner rows, ParsedChunk chunk)
    {
        while (rows.Next())
        {
            if (AdjacencySource.IsSkipped(rows, Dialect, chunk))
            {
                continue;
            }

            if (rows.Count == 2)
            {
                throw rows.Error("a relation has no target. A SIF line is a source, a relation and its targets, or a vertex alone.");
            }

            if (rows.Count == 1 && !Dialect.IsSpaced && rows[0].Count((byte)' ') > 1)
            {
                chunk.Remarks.Add(rows.Line, "read as one vertex, since only tabs separate fields in a SIF file that has any.");
            }

            AdjacencySource.AddNeighbours(rows.Label(0), rows, firstNeighbour: 2, chunk);
        }
    }

    private static bool HasHeader(Sample sample) =>
        sample.Rows is [{ Count: > 2 } first, ..] && ColumnNames.FindEnds(first.Fields) is ( >= 0 and var source, >= 0)
        && !(first[source] is [.. var stem, '1' or 'A']
            && sample.Rows.Skip(1).Any(row => row[0].StartsWith(stem, StringComparison.Ordinal)));

    /// <summary>The format's own rule: if there is a tab, spaces are part of labels.</summary>
    private static Sample Split(TextFile file, string? given)
    {
        var spaced = new Sample(file, file.Spaced with { LoneMarksComment = true });
        var delimiter = given ?? (spaced.Rows.Exists(row => row.Text.Contains('\t')) ? "\t" : Dialect.WhiteSpace);
        return delimiter == Dialect.WhiteSpace
            ? spaced
            : TrailingComments.Detect(file, new Sample(file, file.Spaced with { Delimiter = delimiter }));
    }
}
