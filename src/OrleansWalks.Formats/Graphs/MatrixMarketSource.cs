using System.Buffers.Text;
using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Matrix Market coordinates: an entry is an edge from its row to its column, and every declared index is a vertex.</summary>
internal sealed class MatrixMarketSource : TextSource
{
    private readonly NumberedVertices _rows;
    private readonly NumberedVertices _columns;
    private readonly long _entries;
    private readonly int _fields;
    private readonly WeightParser? _weights;

    public MatrixMarketSource(TextFile file, Sample sample, Reading reading)
        : base(file, new Dialect(Dialect.WhiteSpace), reading)
    {
        var banner = Matches(sample) ? sample.Comments[0] : throw MissingBanner(sample);
        var (layout, field, symmetry) = (banner[2].ToUpperInvariant(), banner[3].ToUpperInvariant(), banner[4].ToUpperInvariant());
        if (layout != "COORDINATE" || field is not ("REAL" or "DOUBLE" or "INTEGER" or "UNSIGNED-INTEGER" or "PATTERN" or "COMPLEX")
            || symmetry is not ("GENERAL" or "SYMMETRIC" or "SKEW-SYMMETRIC" or "HERMITIAN"))
        {
            throw reading.Error(banner.Line, $"{banner.Quoted} is not a sparse matrix. " + (layout == "ARRAY"
                ? $"Convert it in Python: {ForeignFormats.ToMatrixMarket("scipy.io.mmread(FILE)")}."
                : "Save it as 'matrix coordinate real general' or the like."));
        }

        if (!reading.Unweighted && symmetry == "SKEW-SYMMETRIC")
        {
            throw reading.Error(banner.Line, "negative values cannot be weights. Pass --unweighted to use only the pattern.");
        }

        _fields = field switch { "PATTERN" => 2, "COMPLEX" => 4, _ => 3 };
        if (!reading.Unweighted && (field != "PATTERN" || reading.Options.WeightColumn is not null))
        {
            _weights = reading.Weights(sample.Rows.Skip(1).Select(row => row[2]), Dialect.WhiteSpace);
            _fields = Math.Max(_fields, 3);
        }

        Kind = new SourceKind("Matrix Market", symmetry != "GENERAL", _weights is not null);
        if (Kind.Undirected && reading.Options.Sides is not null)
        {
            throw reading.Error(banner.Line, "the rows and columns of a symmetric matrix are the same vertices. Leave out --sides.");
        }

        var size = sample.Rows is [var first, ..] ? first : throw reading.Error(banner.Line, "no size line follows the banner.");
        (_rows, _columns, _entries) = ReadSize(size);
        SkippedLines = size.Line;
        if (_rows.Prefix is not null)
        {
            reading.Notes.Add("The matrix is not square, so its rows r1, r2, ... and its columns c1, c2, ... are different vertices.");
        }
    }

    public override SourceKind Kind { get; }

    public static bool Matches(Sample sample) =>
        sample.Comments is [var first, ..] && first[0].Equals("MatrixMarket", StringComparison.OrdinalIgnoreCase);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ParseRows(RowScanner rows, ParsedChunk chunk)
    {
        var (source, target) = (new byte[NumberedVertices.LabelBytes], new byte[NumberedVertices.LabelBytes]);
        while (rows.Next())
        {
            if (!rows.IsComment)
            {
                if (_fields == 4 && _weights is not null && !(Utf8Parser.TryParse(rows[3], out double imaginary, out _) && imaginary == 0))
                {
                    throw rows.Error("a value with an imaginary part cannot be a weight. Pass --unweighted to use only the pattern.");
                }

                chunk.Add(_rows.Read(rows, 0, source), _columns.Read(rows, 1, target), _weights is null ? 1 : _weights.Parse(rows, 2));
                if (rows.Count > _fields)
                {
                    chunk.Remarks.Add(rows.Line, "fields that the banner does not declare are ignored.");
                }
            }
        }
    }

    protected override IEnumerable<Block> Finish(long edges, BlockPool pool, CancellationToken cancellationToken)
    {
        if (edges != _entries)
        {
            throw Reading.Error(
                SkippedLines, $"{_entries} entries are declared, but the file has {edges}. Fetch it again, or correct the size line.");
        }

        bool[] sides = _rows == _columns && Reading.Options.Sides is null ? [false] : [false, true];
        return sides.SelectMany(areColumns =>
            (areColumns ? _columns : _rows).Blocks(new ParsedChunk(pool, Reading.Naming), areColumns, cancellationToken));
    }

    private InvalidInputException MissingBanner(Sample sample) => Reading.Error(1, "the %%MatrixMarket banner is missing. "
        + (sample.Rows is [{ Count: 3 }, .., var entry] && (entry.Count != 3 || sample.Rows[0][0] == sample.Rows[0][1])
            ? $"Put '%%MatrixMarket matrix coordinate {(entry.Count > 2 ? "real" : "pattern")} general' above the size line, "
                + "with symmetric for general if the graph is undirected."
            : "Add it, or pass --input-format edges if every row is an edge."));

    private (NumberedVertices Rows, NumberedVertices Columns, long Entries) ReadSize(SampleRow size)
    {
        if (size.Count != 3 || !ulong.TryParse(size[0], out var rows) || !ulong.TryParse(size[1], out var columns)
            || !ulong.TryParse(size[2], out var entries))
        {
            throw Reading.Error(size.Line, $"{size.Quoted} is not a size line, which has the numbers of rows, columns and entries.");
        }

        var hasSides = Reading.Options.Sides is not null;
        var problem = NumberedVertices.Problem(rows == columns && !hasSides ? rows : (UInt128)rows + columns, entries)
            ?? (Kind.Undirected && rows != columns ? "a symmetric matrix must be square." : null);
        var isLettered = rows != columns && !hasSides;
        return problem is null
            ? (new((int)rows, isLettered ? 'r' : null), new((int)columns, isLettered ? 'c' : null), (long)entries)
            : throw Reading.Error(size.Line, $"{problem} Correct the size line.");
    }
}
