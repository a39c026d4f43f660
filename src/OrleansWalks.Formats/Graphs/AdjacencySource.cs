using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Doubts;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>A vertex a line, followed by its out-neighbours. A vertex alone on its line need have no edge.</summary>
internal sealed class AdjacencySource : TextSource
{
    /// <summary>Whether lines are written as "1: 2 3".</summary>
    private readonly bool _colons;

    private AdjacencySource(TextFile file, Sample sample, Reading reading)
        : base(file, sample.Dialect, reading)
    {
        SkippedLines = reading.Options.HasHeader == true && sample.Rows.Count > 0 ? sample.Rows[0].Line
            : IsFromNetworkX(sample) ? sample.Comments[^1].Line
            : 0;
        _colons = sample.Rows.All(row => row.Line <= SkippedLines || row[0] is [_, .., ':']);
    }

    public override SourceKind Kind { get; } = new("adjacency lists");

    /// <summary>Its write_adjlist opens a file with the command, the time in GMT and the graph's name.</summary>
    public static bool IsFromNetworkX(Sample sample) =>
        sample.Comments.Exists(comment => comment.Line == 2 && comment.Text.StartsWith("# GMT ", StringComparison.Ordinal));

    public static AdjacencySource Open(TextFile file, Reading reading)
    {
        var sample = DelimiterDetector.DetectInAdjacency(file, reading.Options.DelimiterText);
        if (reading.Options.HasHeader is null && sample.Rows is [var first, _, ..] && !first.Fields.Any(Sample.IsNumber)
            && (sample.Rows.Skip(1).All(row => Sample.IsNumber(row[0])) || ColumnNames.IsUsualHeader(first.Fields)))
        {
            throw reading.Error(first.Line, $"{first.Quoted} could be a header or a vertex. Say which with --header or --no-header.");
        }

        TableShape.CheckAdjacency(sample, reading);
        if (sample.Dialect.ChosenMarks is null && sample.Rows.Find(row => row.Text.Contains(" #", StringComparison.Ordinal)) is { } marked
            && sample.Dialect.IsSpaced && !marked.Text.Contains('"'))
        {
            reading.Notes.Add(
                marked.Line, "a word with # is read as a vertex. If it starts a comment, pass --comment '#'; if not, --comment none.");
        }

        return new AdjacencySource(file, sample, reading);
    }

    /// <summary>Whether the row is a comment. One that could be a vertex gets a remark.</summary>
    public static bool IsSkipped(RowScanner row, Dialect dialect, ParsedChunk chunk)
    {
        if (row is { IsComment: true, MarkTouchesField: true } && dialect.ChosenMarks is null)
        {
            chunk.Remarks.Add(row.Line, "skipped as a comment. If it is a vertex, pass --comment none, or quote its label.");
        }

        return row.IsComment;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddNeighbours(ReadOnlySpan<byte> source, RowScanner row, int firstNeighbour, ParsedChunk chunk)
    {
        if (row.Count == 1)
        {
            chunk.AddVertex(source);
        }

        for (var column = firstNeighbour; column < row.Count; column++)
        {
            if (!row[column].IsEmpty)
            {
                chunk.Add(source, row.Label(column), 1);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ParseRows(RowScanner rows, ParsedChunk chunk)
    {
        while (rows.Next())
        {
            if (!IsSkipped(rows, Dialect, chunk))
            {
                var source = rows.Label(0);
                AddNeighbours(_colons && source is [_, .., (byte)':'] ? source[..^1] : source, rows, firstNeighbour: 1, chunk);
            }
        }
    }
}
