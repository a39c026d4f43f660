using System.Runtime.CompilerServices;
using System.Text;
using OrleansWalks.Formats.Doubts;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>What the top of an edge list says about its rows. Width is their number of fields.</summary>
internal sealed record TableLayout(SourceKind Kind, Dialect Dialect, string[]? Names, int Width, EdgeColumns Columns)
{
    private readonly byte[][]? _names = Names?.Select(Encoding.UTF8.GetBytes).ToArray();

    public WeightParser? Weights { get; private init; }

    /// <summary>The weights, if they are in a column of dictionaries.</summary>
    public DictionaryWeights? Dictionary { get; private init; }

    /// <summary>The column that gives each edge's direction, or -1.</summary>
    public int Direction { get; private init; }

    /// <summary>Whether rows may differ in length.</summary>
    public bool Ragged { get; private init; }

    /// <summary>What else a file whose rows differ in length is likely to be, as a sentence.</summary>
    public string RaggedAdvice { get; private init; } = "";

    /// <summary>Whether labels are numbers, so that a word is likely a total, a second header or a missing value.</summary>
    public bool Numbered { get; private init; }

    public TwoKinds? TwoKinds { get; private init; }

    public static TableLayout Choose(Sample sample, TableTop top, Reading reading)
    {
        var (names, body, options) = (top.Names, top.Body, reading.Options);
        var (width, declared) = (WidthOf(top), Declaration.In(sample.Comments));
        var (direction, dictionaries) = (EdgeType.FindColumn(names, body), DictionaryWeights.FindColumn(body));
        var hasWeightColumn = options.WeightColumn is { } asked
            ? (int.TryParse(asked, out var number) ? number != dictionaries + 1 : names is not null && ColumnNames.Find(names, asked) >= 0)
            : names is not null && ColumnNames.FindWeight(names) is >= 0 and var named && named != dictionaries;
        dictionaries = hasWeightColumn ? -1 : dictionaries;
        var weightColumn = dictionaries >= 0 ? $"{dictionaries + 1}"
            : options.WeightColumn ?? (declared.Weighted && names is null && width > 2 && !reading.ChoosesEnds ? "3" : null);
        var columns = EdgeColumns.Choose(names, width, reading with { Options = options with { WeightColumn = weightColumn } }, direction);
        var dictionary = dictionaries < 0 || reading.Unweighted ? null : new DictionaryWeights(dictionaries, body, reading);
        columns = dictionaries < 0 ? columns : columns with { Weight = -1 };
        if (names is null && width > 3 && sample.Delimiter is Dialect.WhiteSpace or "\t" && options == new GraphFileOptions())
        {
            reading.Notes.Add("If each line is a vertex and its neighbours, pass --input-format adjacency.");
        }

        ColumnDoubts.Check(top, columns, reading);
        var format = sample.Delimiter is "," or ";" ? "CSV" : "edge list";
        var kind = new SourceKind(format, declared.Undirected, columns.Weight >= 0 || dictionary is not null)
        {
            WeightsAreOptional = dictionary is not null,
            IdSpaces = IdSpacesOf(names, columns),
        };
        if (options.Sides is null && kind.Sides is var (from, to))
        {
            reading.Notes.Add($"The header declares two id spaces, so labels are {from}:id and {to}:id.");
        }

        var numbered = body.Count(row => row[columns.Source] is [>= '0' and <= '9', ..] && row[columns.Target] is [>= '0' and <= '9', ..]);
        var dialect = sample.Dialect with { TrailerColumn = Math.Max(columns.Source, columns.Target) + 1 };
        return new TableLayout(kind, dialect, names, options.DefaultWeight is null ? width : Math.Max(width, columns.Needed), columns)
        {
            Weights = columns.Weight < 0 ? null : reading.Weights(body.Select(row => row[columns.Weight]), sample.Delimiter),
            Dictionary = dictionary,
            Direction = direction == columns.Source || direction == columns.Target ? -1 : direction,
            Ragged = options.Format == GraphFormat.Edges,
            RaggedAdvice = ColumnDoubts.RaggedAdvice(body),
            Numbered = 4 * numbered > 3 * body.Count,
            TwoKinds = options.Sides is not null || kind.IdSpaces is not null ? null
                : declared.Bipartite ? new TwoKinds("the file says that it is bipartite")
                : names is null ? TwoKinds.InRatings(body)
                : TwoKinds.InHeader(names, columns),
        };
    }

    /// <summary>Files that were joined end to end have their header more than once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsHeader(RowScanner row) => _names is not null && IsName(row, Columns.Source) && IsName(row, Columns.Target);

    /// <summary>False if a row with this source is surely not the header.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayBeHeader(ReadOnlySpan<byte> source) => _names is not null && Columns.Source < _names.Length
        && source.Length == _names[Columns.Source].Length && (source[0] | 0x20) == (_names[Columns.Source][0] | 0x20);

    /// <summary>A spreadsheet pads every row to the widest, so there the first row may have empty cells at its end.</summary>
    private static int WidthOf(TableTop top) => top.Names?.Length ?? top.Body switch
    {
        [] => 2,
        [var first, ..] when top.Body.All(row => row.PaddedCount == first.PaddedCount) => top.Body.Max(row => row.Count),
        [var first, ..] => Math.Max(first.Count, DictionaryWeights.FindColumn(top.Body) + 1),
    };

    private static (string, string)? IdSpacesOf(string[]? names, EdgeColumns columns)
    {
        string? Space(int column) => names?.ElementAtOrDefault(column) is { } name && ColumnNames.IdSpace(name) is { } space
            ? space == "" ? "id" : LabelText.ForTerminal(space).Replace(':', '_')
            : null;
        return (Space(columns.Source), Space(columns.Target)) is ({ } source, { } target) ? (source, target) : null;
    }

    /// <summary>The names that pandas gives to columns without names are numbers, which a row may hold too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsName(RowScanner row, int column) => column < _names!.Length && row[column].Length == _names[column].Length
        && (Ascii.EqualsIgnoreCase(row[column], _names[column]) || row[column].SequenceEqual(_names[column]))
        && (_names[column] is not [>= (byte)'0' and <= (byte)'9', ..] || (_names[0] is [] && row[0].IsEmpty));
}
