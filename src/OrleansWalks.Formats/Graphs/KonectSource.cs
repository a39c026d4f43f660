using System.Runtime.CompilerServices;
using OrleansWalks.Core;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>KONECT's out.* files. The first comment gives the direction and the kind of weights; the second may give the size.</summary>
internal sealed class KonectSource : TextSource
{
    private readonly EdgeColumns _columns;
    private readonly WeightParser? _weights;
    private readonly long? _declaredEdges;

    /// <summary>Whether labels get the letter of their side.</summary>
    private readonly bool _lettered;

    private KonectSource(TextFile file, Sample sample, Sample table, Reading reading)
        : base(file, table.Dialect, reading)
    {
        _declaredEdges = sample.Comments is [_, { Count: 3 } size, ..] && long.TryParse(size[0], out var edges) ? edges : null;

        // "positive" means repeated edges, with or without a column that counts them.
        var width = table.Rows.Count == 0 ? 2 : table.Rows.Max(row => row.Count);
        var declared = sample.Comments[0][1].ToUpperInvariant() switch
        {
            "" or "UNWEIGHTED" => false,
            "POSITIVE" => width > 2,
            _ => true,
        };
        var options = reading.Options with { WeightColumn = reading.Options.WeightColumn ?? (declared ? "3" : null) };
        _columns = EdgeColumns.Choose(null, width, reading with { Options = options });
        _weights = _columns.Weight < 0 ? null : reading.Weights(table.Rows.Select(row => row[_columns.Weight]), table.Delimiter);
        var kind = sample.Comments[0][0].ToUpperInvariant();
        Kind = new SourceKind(kind == "BIP" ? "KONECT, bipartite" : "KONECT", kind != "ASYM", _weights is not null);
        _lettered = kind == "BIP" && options.Sides is null;
        if (_lettered)
        {
            reading.Notes.Add("Each side has its own numbers, so labels are L1, L2, ... on the left and R1, R2, ... on the right.");
        }
    }

    public override SourceKind Kind { get; }

    /// <summary>Network Repository has copies of these files with commas between the fields.</summary>
    public static KonectSource Open(TextFile file, Sample sample, Reading reading)
    {
        var delimiter = reading.Options.DelimiterText ?? (sample.Rows is [{ Count: 1 }, ..] ? "," : Dialect.WhiteSpace);
        return Matches(sample)
            ? new KonectSource(file, sample, new Sample(file, new Dialect(delimiter) { LoneMarksComment = true }), reading)
            : throw reading.Error(1, "a KONECT file starts with '% sym', '% asym' or '% bip'. Try --input-format edges.");
    }

    public static bool Matches(Sample sample) =>
        sample.Comments is [{ Count: <= 2 } first, ..] && first[0].ToUpperInvariant() is "SYM" or "ASYM" or "BIP";

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ParseRows(RowScanner rows, ParsedChunk chunk)
    {
        var (source, target, bipartite) = (new byte[Limits.LabelBytes], new byte[Limits.LabelBytes], _lettered);
        while (rows.Next())
        {
            if (!rows.IsComment)
            {
                chunk.Add(
                    bipartite ? OnItsSide(rows, _columns.Source, source) : rows.Label(_columns.Source),
                    bipartite ? OnItsSide(rows, _columns.Target, target) : rows.Label(_columns.Target),
                    _weights is null ? 1 : _weights.Parse(rows, _columns.Weight));
            }
        }
    }

    protected override IEnumerable<Block> Finish(long edges, BlockPool pool, CancellationToken cancellationToken)
    {
        // Only a note: the comment is optional, and people cut these files down without correcting it.
        if (_declaredEdges is { } declared && declared != edges)
        {
            Reading.Notes.Add($"{Reading.Notes.File} declares {declared} edges but has {edges}. It may be incomplete.");
        }

        return [];
    }

    private static ReadOnlySpan<byte> OnItsSide(RowScanner row, int column, Span<byte> buffer)
    {
        var label = row.Label(column);
        buffer[0] = (byte)(column == 0 ? 'L' : 'R');
        return label.TryCopyTo(buffer[1..])
            ? buffer[..(label.Length + 1)]
            : throw row.Error("the label leaves no room for the letter of its side.");
    }
}
