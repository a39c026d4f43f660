using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Input;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>A NumPy array of edges: m × 2, m × 3 with weights, or 2 × m as in PyTorch Geometric's edge_index.</summary>
internal sealed class NpySource : IEdgeSource
{
    private const int BatchBytes = 1 << 20;
    private const int MostFields = 64;
    private const int RunEdges = 1024;

    private readonly Reading _reading;
    private readonly NpyHeader _header;
    private readonly NpyValues _values;
    private readonly FileStream _stream;
    private readonly EdgeColumns _columns;
    private readonly long _edges;
    private readonly int _fields;

    /// <summary>Whether each edge's values are stored together. Otherwise all sources come first.</summary>
    private readonly bool _isInterleaved;

    public NpySource(InputFile file, Reading reading)
    {
        (_reading, _header) = (reading, NpyHeader.Read(file.Content.Head, reading));
        _values = new NpyValues(_header);
        var (rows, columns) = _header.Shape is [var height, var width] ? (height, width) : throw WrongShape();
        var isChosen = reading.ChoosesEnds || reading.Options.WeightColumn is not null;
        var isTransposed = rows == 2 && (columns > 3 || columns == 1 || (columns == 3 && !isChosen && _header.Type != 'f'));
        if (!isTransposed && !(columns is 2 or 3 || (isChosen && columns is > 3 and <= MostFields)))
        {
            throw WrongShape();
        }

        (_edges, _fields) = isTransposed ? (columns, 2) : (rows, (int)columns);
        _isInterleaved = isTransposed == _header.IsColumnMajor;
        _stream = file.AsSeekable();
        if ((Int128)_edges * _fields * _header.ItemBytes != _stream.Length - _header.DataOffset)
        {
            throw reading.Error(
                $"the file's length is not that of one {rows} × {columns} array. It is truncated or damaged: save it again.");
        }

        var weight = reading.Options.WeightColumn ?? (_fields == 3 && !reading.ChoosesEnds ? "3" : null);
        _columns = EdgeColumns.Choose(null, _fields, reading with { Options = reading.Options with { WeightColumn = weight } });
        Kind = _columns.Needed <= _fields
            ? new SourceKind("NumPy array", Weighted: _columns.Weight >= 0)
            : throw reading.Error($"an edge of this array has {_fields} values, so there is no column {_columns.Needed}.");
        if (!isChosen && rows <= 3 && columns is 2 or 3 && columns >= rows && rows > 1)
        {
            reading.Notes.Add($"The array is only {rows} × {columns}, so its layout is a guess: " + (isTransposed
                ? "each column is read as an edge. If each row is an edge and its weight, pass --weight 3."
                : "each row is read as an edge, which --source 1 confirms. If it is a matrix or a column is an edge, save an edge a row."));
        }
    }

    public SourceKind Kind { get; }

    public IAsyncEnumerable<Block> ReadBlocksAsync(BlockPool pool, CancellationToken cancellationToken)
    {
        var (chunk, edgeBytes) = (new ParsedChunk(pool, _reading.Naming), _fields * _header.ItemBytes);
        var batch = new byte[Math.Max(1, BatchBytes / edgeBytes) * edgeBytes];
        return chunk.Fill(() => AddBatch(chunk, batch, (int)Math.Min(batch.Length / edgeBytes, _edges - chunk.Edges)), cancellationToken)
            .ToAsyncEnumerable();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool AddBatch(ParsedChunk chunk, byte[] batch, int count)
    {
        var (first, size) = (chunk.Edges, _header.ItemBytes);
        for (var field = 0; field < (_isInterleaved ? 1 : _fields); field++)
        {
            _stream.Position = _header.DataOffset + (size * (_isInterleaved ? first * _fields : (field * _edges) + first));
            _stream.ReadExactly(batch, field * count * size, count * size * (_isInterleaved ? _fields : 1));
        }

        var (sourceBuffer, targetBuffer) = (new byte[_values.LabelBytes], new byte[_values.LabelBytes]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        ReadOnlySpan<byte> Item(int edge, int field) =>
            batch.AsSpan(size * (_isInterleaved ? (edge * _fields) + field : (field * count) + edge), size);
        var (ids, weights) = (new uint[2 * RunEdges], new double[RunEdges]);
        for (var edge = 0; edge < count; edge++)
        {
            var run = 0;
            for (; run < RunEdges && edge < count; run++, edge++)
            {
                ids[2 * run] = _values.Small(Item(edge, _columns.Source));
                ids[(2 * run) + 1] = _values.Small(Item(edge, _columns.Target));
                weights[run] = _columns.Weight < 0 ? 1 : _values.Weight(Item(edge, _columns.Weight), sourceBuffer);
                if ((ids[2 * run] | ids[(2 * run) + 1]) == SmallNumber.None || weights[run] is not (> 0 and < double.MaxValue))
                {
                    break;
                }
            }

            chunk.Add(ids.AsSpan(0, 2 * run), weights.AsSpan(0, run));
            if (edge == count)
            {
                break;
            }

            var weight = _columns.Weight < 0 ? 1 : _values.Weight(Item(edge, _columns.Weight), sourceBuffer);
            var source = _values.Label(Item(edge, _columns.Source), sourceBuffer);
            var target = _values.Label(Item(edge, _columns.Target), targetBuffer);
            if ((Problem(source) ?? Problem(target) ?? _reading.CheckWeight(ref weight)) is { } problem)
            {
                throw new InvalidInputException($"{_reading.Notes.File}, edge {first + edge + 1}: {problem}");
            }

            chunk.Add(source, target, weight);
        }

        return chunk.Edges < _edges;
    }

    private string? Problem(ReadOnlySpan<byte> label) =>
        _header.Type is 'U' or 'S' ? LabelRules.Problem(label)
        : label.IsEmpty ? "a vertex is not a whole number that the array's floats hold exactly. Save the ids as integers."
        : null;

    private InvalidInputException WrongShape() => _reading.Error(
        $"the array's shape is ({string.Join(", ", _header.Shape)}), but edges are m × 2, m × 3 with weights, or 2 × m. "
        + _header.Shape switch
        {
            [3, _] => "If each column is an edge and its weight, save array.T.",
            [var rows, var columns] when rows != columns && columns <= MostFields => "If each row is an edge, pass --source and --target.",
            [_, _] => $"If it is an adjacency matrix, convert it in Python: {ForeignFormats.ToMatrixMarket("numpy.load(FILE)")}.",
            _ => "Save it in one of these shapes.",
        });
}
