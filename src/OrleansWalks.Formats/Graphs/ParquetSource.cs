using System.Runtime.CompilerServices;
using OrleansWalks.Core;
using OrleansWalks.Formats.Doubts;
using OrleansWalks.Formats.Input;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace OrleansWalks.Formats.Graphs;

/// <summary>An edge a row in Parquet, read a row group at a time.</summary>
internal sealed class ParquetSource : IEdgeSource
{
    /// <summary>A row group is decoded whole. This is the largest that Arrow writes.</summary>
    private const int MostGroupRows = 64 << 20;

    private readonly InputFile _file;
    private readonly Reading _reading;
    private readonly IReadOnlyList<ParquetRowGroupReader> _groups;

    /// <summary>The source, the target, any weight, and last any Type column.</summary>
    private readonly DataField[] _fields;
    private readonly bool _hasType;
    private bool _sawDirection;

    private ParquetSource(InputFile file, Reading reading)
    {
        _file = file;
        var stream = file.AsSeekable();
        (_groups, var fields) = Task.Run(() => DecodeAsync(() => ReadFooterAsync(stream))).GetAwaiter().GetResult();
        string[] names = [.. fields.Select(field => field.Name)];
        var type = Array.FindIndex(names, EdgeType.IsName);
        _hasType = type > 1 && fields[type] is DataField { MaxRepetitionLevel: 0 } typed
            && (typed.ClrType == typeof(string) || typed.ClrType == typeof(ReadOnlyMemory<char>));
        var columns = EdgeColumns.Choose(names, fields.Count, reading, _hasType ? type : -1);
        int[] used = [columns.Source, columns.Target, columns.Weight, _hasType ? type : -1];
        _fields = columns.Needed > fields.Count
            ? throw file.Error("an edge needs a column for its source and one for its target. Add the missing one.")
            : [.. used.Where(column => column >= 0)
                .Select(column => fields[column] is DataField { MaxRepetitionLevel: 0 } flat ? flat : throw Unusable(fields[column]))];
        Kind = new SourceKind("Parquet", Weighted: columns.Weight >= 0);
        TwoKinds = reading.Options.Sides is null ? TwoKinds.InHeader(names, columns) : null;
        _reading = reading;
    }

    public SourceKind Kind { get; }

    public TwoKinds? TwoKinds { get; }

    /// <summary>Not inlined and typed by the interface, so that the library is loaded only for a Parquet file.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static IEdgeSource Open(InputFile file, Reading reading) => new ParquetSource(file, reading);

    public async IAsyncEnumerable<Block> ReadBlocksAsync(BlockPool pool, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var chunk = new ParsedChunk(pool, _reading.Naming);
        var buffer = new byte[2 * Limits.LabelBytes];
        foreach (var group in _groups)
        {
            var data = new List<RawColumnData>();
            try
            {
                var columns = await DecodeAsync(() => ReadColumnsAsync(group, data, cancellationToken)).ConfigureAwait(false);
                for (var row = 0; row < group.RowCount; row++)
                {
                    Add(chunk, columns, row, buffer);
                    while (chunk.Blocks.TryDequeue(out var block))
                    {
                        cancellationToken.ThrowIfCancellationRequested();
                        yield return block;
                    }
                }
            }
            finally
            {
                data.ForEach(column => column.Dispose());
            }
        }

        if (_hasType && !_sawDirection)
        {
            _reading.Notes.Add($"Column {LabelText.Quote(_fields[^1].Name)} gives no directions, and is ignored.");
        }

        chunk.Close();
        foreach (var block in chunk.Blocks)
        {
            yield return block;
        }
    }

    private static async Task<(IReadOnlyList<ParquetRowGroupReader>, IReadOnlyList<Field>)> ReadFooterAsync(FileStream file)
    {
        // The reader holds nothing but the stream, which is the input file's to close.
        var reader = await ParquetReader.CreateAsync(ParquetGuard.Open(file)).ConfigureAwait(false);
        return (reader.RowGroups, reader.Schema.Fields);
    }

    /// <summary>The library sizes its buffers by what the footer says, so that is checked first.</summary>
    private int CountRows(ParquetRowGroupReader group)
    {
        var rows = group.RowCount;
        var chunks = group.RowGroup.Columns.Where(
            chunk => _fields.Any(field => chunk.MetaData?.PathInSchema is [var name] && name == field.Name));
        if (rows < 0 || chunks.Any(chunk => chunk.MetaData!.NumValues != rows))
        {
            throw Damaged();
        }

        return rows > MostGroupRows
            ? throw _file.Error($"a row group of {rows} rows is beyond the limit of {MostGroupRows}. Write smaller groups.")
            : (int)rows;
    }

    private async Task<ParquetColumn[]> ReadColumnsAsync(
        ParquetRowGroupReader group, List<RawColumnData> data, CancellationToken cancellationToken)
    {
        var rows = CountRows(group);
        var columns = new ParquetColumn[rows == 0 ? 0 : _fields.Length];
        for (var i = 0; i < columns.Length; i++)
        {
            data.Add(await group.ReadRawColumnDataBaseAsync(_fields[i], cancellationToken).ConfigureAwait(false));
            columns[i] = ParquetColumn.Of(data[i], _fields[i], rows) ?? throw Unusable(_fields[i]);
        }

        return columns;
    }

    private void Add(ParsedChunk chunk, ParquetColumn[] columns, int row, Span<byte> buffer)
    {
        var weight = Kind.Weighted ? columns[2].Weight(row, buffer) : 1;
        var twoWay = _hasType ? EdgeType.IsTwoWay(columns[^1].Label(row, buffer)) : null;
        var source = columns[0].Label(row, buffer[..Limits.LabelBytes]);
        var target = columns[1].Label(row, buffer[Limits.LabelBytes..]);
        if ((LabelRules.Problem(source) ?? LabelRules.Problem(target) ?? _reading.CheckWeight(ref weight)) is { } problem)
        {
            throw new InvalidInputException($"{_file.Name}, row {chunk.Edges + 1}: {problem}");
        }

        _sawDirection |= twoWay is not null;
        chunk.Add(source, target, weight, twoWay == true);
    }

    /// <summary>The library has no exception of its own for bad data: it throws whatever its decoders run into.</summary>
    private async Task<T> DecodeAsync<T>(Func<Task<T>> decode)
    {
        try
        {
            return await decode().ConfigureAwait(false);
        }
        catch (Exception error) when (error is not (InvalidInputException or OperationCanceledException))
        {
            throw Damaged($" ({LabelText.Quote(error.Message)})");
        }
    }

    private InvalidInputException Damaged(string detail = "") =>
        _file.Error($"this is not Parquet, or is truncated or damaged{detail}. Fetch it again, or export it as CSV.");

    private InvalidInputException Unusable(Field field) =>
        _file.Error($"the column {LabelText.Quote(field.Name)} holds neither text nor numbers. "
            + "Choose another with --source, --target or --weight.");
}
