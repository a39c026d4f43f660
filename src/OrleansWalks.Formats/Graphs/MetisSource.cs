using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>METIS: line i after the header lists the neighbours of vertex i, so an empty line is a vertex without edges.</summary>
internal sealed class MetisSource : TextSource
{
    private const string Otherwise = "If this is not a METIS file, name its format with --input-format.";

    private readonly MetisHeader _header;
    private readonly NumberedVertices _vertices;
    private readonly WeightParser? _weights;

    /// <summary>The vertex of the last line of the chunks so far.</summary>
    private long _vertexBefore;
    private long _entries;
    private long _loops;

    /// <summary>Hashes of the edges listed at their lower end, less those listed at their higher end.</summary>
    private ulong _imbalance;

    public MetisSource(TextFile file, Sample sample, Reading reading)
        : base(file, new Dialect(Dialect.WhiteSpace), reading)
    {
        _header = MetisHeader.Of(sample) ?? throw reading.Error(
            sample.Rows.FirstOrDefault()?.Line ?? 1, $"a METIS file starts with its numbers of vertices and edges. {Otherwise}");
        if (NumberedVertices.Problem((ulong)_header.Vertices, (ulong)_header.Edges) is { } problem)
        {
            throw reading.Error(_header.Row.Line, $"{problem} Correct the size line.");
        }

        _vertices = new NumberedVertices((int)_header.Vertices);
        _weights = _header.Stride == 1 || reading.Unweighted ? null : reading.Weights([], Dialect.WhiteSpace);
        (SkippedLines, _vertexBefore) = (_header.Row.Line, _header.Row.CommentLines - _header.Row.Line);
        Kind = new SourceKind("METIS", Undirected: true, _weights is not null);
        if (_header.VertexFields > 0)
        {
            reading.Notes.Add("The sizes and weights of vertices are ignored.");
        }
    }

    public override SourceKind Kind { get; }

    protected override bool IsSequential => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ParseRows(RowScanner rows, ParsedChunk chunk)
    {
        var (source, target) = (new byte[NumberedVertices.LabelBytes], new byte[NumberedVertices.LabelBytes]);
        while (rows.Next())
        {
            if (rows.IsComment)
            {
                continue;
            }

            var vertex = _vertexBefore + rows.Line - rows.CommentLines;
            if (vertex > _vertices.Size || rows.Count < _header.VertexFields || (rows.Count - _header.VertexFields) % _header.Stride != 0)
            {
                throw rows.Error(vertex > _vertices.Size
                    ? $"there are more lines than the {_vertices.Size} vertices declared. An empty line counts as one. {Otherwise}"
                    : $"a weight that the first line declares is missing. {Otherwise}");
            }

            var label = _vertices.Label((int)vertex, source);
            for (var column = _header.VertexFields; column < rows.Count; column += _header.Stride)
            {
                var (other, weight) = (_vertices.Index(rows, column), _weights is null ? 1 : _weights.Parse(rows, column + 1));
                Count(vertex, other, weight);
                if (vertex <= other || Reading.Options.Directed)
                {
                    chunk.Add(label, _vertices.Label(other, target), weight);
                }
            }
        }

        _vertexBefore += rows.Lines - rows.CommentLines;
    }

    protected override IEnumerable<Block> Finish(long edges, BlockPool pool, CancellationToken cancellationToken)
    {
        // With --directed each neighbour is an arc, listed once.
        var directed = Reading.Options.Directed;
        var problem = !_header.Counts(_entries, _loops) && !(directed && _entries == _header.Edges)
            ? $"{_header.Edges} edges are declared, so {2 * _header.Edges} neighbours must follow, but there are {_entries}. "
                + "Fetch it again, or correct the first line."
            : _imbalance != 0 && !directed
                ? "some edge is not listed alike at both its ends. To read each neighbour as an arc, pass --directed."
            : null;
        return problem is null
            ? _vertices.Blocks(new ParsedChunk(pool, Reading.Naming), areTargets: false, cancellationToken)
            : throw Reading.Error(SkippedLines, $"{problem} {Otherwise}");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Count(long vertex, long other, double weight)
    {
        var mixed = (ulong)((Math.Min(vertex, other) << 32) | Math.Max(vertex, other)) * 0x9E3779B97F4A7C15;
        mixed = (BitOperations.RotateLeft(mixed, 29) ^ BitConverter.DoubleToUInt64Bits(weight)) * 0xD6E8FEB86659FD93;
        _imbalance += (ulong)Math.Sign(other - vertex) * (mixed ^ (mixed >> 32));
        _loops += vertex == other ? 1 : 0;
        _entries++;
    }
}
