using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>DIMACS: "p kind n m", and then "a u v length" for each arc or "e u v" for each edge. PACE leaves out the e.</summary>
internal sealed class DimacsSource : TextSource
{
    private const int FirstValue = 3;

    private readonly NumberedVertices _vertices;
    private readonly long _declared;
    private readonly int _weightColumn;
    private readonly WeightParser? _weights;

    public DimacsSource(TextFile file, Reading reading)
        : base(file, new Dialect(Dialect.WhiteSpace), reading)
    {
        var rows = Rows(file);
        var problem = rows is [var first, ..] && IsProblem(first) ? first : throw reading.Error(
            rows.FirstOrDefault()?.Line ?? 1, "a DIMACS graph starts with a line such as 'p sp 4 3'. Check --input-format.");
        var (vertices, edge) = (Sample.Whole(problem[2]), rows.Skip(1).FirstOrDefault(row => row[0] != "n"));
        (SkippedLines, _declared) = (problem.Line, Sample.Whole(problem[3]));
        var cause = problem[1] is "cnf" or "wcnf" or "hs" ? "this is a DIMACS formula or hypergraph, and not a graph."
            : NumberedVertices.Problem((ulong)vertices, (ulong)_declared);
        _vertices = cause is null ? new NumberedVertices((int)vertices) : throw reading.Error(problem.Line, cause);

        // The first value is the third number of its line, and the fourth field.
        _weightColumn = reading.Options.WeightColumn?.ToLowerInvariant() switch
        {
            null => -1,
            "3" or "4" or "length" or "weight" or "value" => FirstValue,
            "5" => FirstValue + 1,
            "6" => FirstValue + 2,
            var other => throw reading.Error($"there is no column {LabelText.Quote(other)} for --weight. An arc's value is column 4."),
        };
        _weights = _weightColumn < 0 || reading.Unweighted ? null : reading.Weights([], Dialect.WhiteSpace);
        var hasArcs = edge is null ? problem[1] is "sp" or "max" or "min" or "asn" : edge[0] == "a";
        Kind = new SourceKind("DIMACS", !hasArcs, _weights is not null);
        if (_weightColumn < 0 && !reading.Unweighted && edge?.Count > FirstValue)
        {
            reading.Notes.Add("DIMACS values are lengths or capacities, so they are ignored. To use them as weights, pass --weight 4.");
        }
    }

    public override SourceKind Kind { get; }

    public static bool Matches(TextFile file) => file.Head.AsSpan().Contains((byte)'p')
        && Rows(file) is [var first, .. var rest] && IsProblem(first)
        && rest.Take(3).All(row => row[0] is "a" or "e" or "n" || Sample.IsNumber(row[0]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ParseRows(RowScanner rows, ParsedChunk chunk)
    {
        var (source, target) = (new byte[NumberedVertices.LabelBytes], new byte[NumberedVertices.LabelBytes]);
        var letter = (byte)(Kind.Undirected ? 'e' : 'a');
        while (rows.Next())
        {
            var kind = rows[0];
            if (rows.IsComment || kind is [(byte)'c', ..] or [(byte)'n'])
            {
                continue;
            }

            var first = kind is [var only] && only == letter ? 1
                : Kind.Undirected && kind is [>= (byte)'0' and <= (byte)'9', ..] ? 0
                : throw rows.Error($"the line starts with {LabelText.Quote(kind)}, and not with {(char)letter}, c or n. Correct it.");
            var weight = _weights is null ? 1 : _weights.Parse(rows, _weightColumn + first - 1);
            chunk.Add(_vertices.Read(rows, first, source), _vertices.Read(rows, first + 1, target), weight);
        }
    }

    /// <summary>Some published colouring problems count each edge at both its ends, and some list it at both.</summary>
    protected override IEnumerable<Block> Finish(long edges, BlockPool pool, CancellationToken cancellationToken)
    {
        var mismatch = $"{_declared} edges are declared, but the file has {edges}.";
        if (edges != _declared)
        {
            Reading.Notes.Add(SkippedLines, Kind.Undirected && (2 * edges == _declared || edges == 2 * _declared)
                ? $"{mismatch} Either each is counted twice, or the file is incomplete."
                : throw Reading.Error(SkippedLines, $"{mismatch} Fetch it again, or correct the problem line."));
        }

        return _vertices.Blocks(new ParsedChunk(pool, Reading.Naming), areTargets: false, cancellationToken);
    }

    private static List<SampleRow> Rows(TextFile file) => new Sample(file, new Dialect(Dialect.WhiteSpace, "c#%")).Rows;

    private static bool IsProblem(SampleRow row) =>
        row.Fields is ["p", [>= 'a' and <= 'z', _, ..], var vertices, var edges] && Sample.Whole(vertices) >= 0 && Sample.Whole(edges) >= 0;
}
