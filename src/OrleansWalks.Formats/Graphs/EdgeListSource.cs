using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Doubts;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>An edge a row: SNAP's lists, CSV, TSV and their like.</summary>
internal sealed class EdgeListSource : TextSource
{
    private readonly TableLayout _layout;
    private readonly SizeLine? _size;

    private EdgeListSource(TextFile file, TableLayout layout, TableTop? top, Reading reading)
        : base(file, layout.Dialect, reading with { Options = reading.Options with { Sides = reading.Options.Sides ?? layout.Kind.Sides } })
    {
        (_layout, _size) = (layout, top?.Size);
        SkippedLines = top?.SkippedLines ?? 0;
    }

    public override SourceKind Kind => _layout.Kind;

    public override TwoKinds? TwoKinds => _layout.TwoKinds;

    public static EdgeListSource Open(TextFile file, Reading reading)
    {
        var sample = DelimiterDetector.DetectInTable(file, reading.Options.DelimiterText);
        TableShape.Check(sample, reading);

        // Where rows end in dictionaries, --weight names a key of theirs, and does not show that there is a header.
        var options = DictionaryWeights.FindColumn(sample.Rows) < 0 ? reading.Options : reading.Options with { WeightColumn = null };
        return Open(file, sample, new HeaderDetector(sample, options, reading.Notes).Detect(), reading);
    }

    /// <summary>A later file of the same folder. It has this one's columns, unless it starts with a header of its own.</summary>
    public EdgeListSource OpenNextPart(TextFile file, Reading reading)
    {
        var sample = new Sample(file, _layout.Dialect);
        if (_layout.Names is { } names && sample.Rows is [var first, ..]
            && new HashSet<string>(names, StringComparer.OrdinalIgnoreCase).SetEquals(first.Fields))
        {
            return first.Fields.SequenceEqual(names)
                ? new EdgeListSource(file, _layout, new TableTop(names, first.Line, []), reading)
                : Open(file, sample, new TableTop(first.Fields, first.Line, sample.Rows[1..]), reading);
        }

        return reading.Options.HasHeader != false && ColumnNames.HasUsualHeader(sample)
            ? Open(file, reading with { Options = reading.Options with { DelimiterText = sample.Delimiter } })
            : new EdgeListSource(file, _layout, top: null, reading);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ParseRows(RowScanner rows, ParsedChunk chunk)
    {
        var (columns, width, weights) = (_layout.Columns, _layout.Width, _layout.Weights);
        var (needed, numbered, annotated) = (columns.Needed, _layout.Numbered, _layout.Dictionary is not null || _layout.Direction >= 0);
        var runs = annotated || width < needed ? null : new EdgeRuns(_layout, rows, chunk);
        for (runs?.Add(); rows.Next(); runs?.Add())
        {
            var suspect = rows.IsComment || rows.Count != width || width < needed || rows.Lines != rows.Line || _layout.IsHeader(rows);
            if (!suspect || IsEdge(rows, chunk.Remarks))
            {
                var source = rows.Label(columns.Source);
                var target = rows.Label(columns.Target);
                var weight = weights is null ? 1 : weights.Parse(rows, columns.Weight);
                if (annotated)
                {
                    chunk.Add(source, target, _layout.Dictionary?.Parse(rows) ?? weight, GoesBothWays(rows, chunk.Remarks));
                }
                else
                {
                    chunk.Add(source, target, weight);
                }

                if (numbered && !(char.IsAsciiDigit((char)source[0]) && char.IsAsciiDigit((char)target[0])))
                {
                    chunk.Remarks.Add(rows.Line, "read as an edge, though other labels are numbers. Remove it if it is not one.");
                }
            }
        }
    }

    protected override IEnumerable<Block> Finish(long edges, BlockPool pool, CancellationToken cancellationToken)
    {
        _size?.Check(edges, Reading.Notes);
        _layout.Dictionary?.RequireKeyWasSeen(Reading);
        return [];
    }

    private static EdgeListSource Open(TextFile file, Sample sample, TableTop top, Reading reading) =>
        new(file, TableLayout.Choose(sample, top, reading), top, reading);

    private static string Fields(int count) => count == 1 ? "there is 1 field" : $"there are {count} fields";

    private bool GoesBothWays(RowScanner row, Remarks remarks)
    {
        var type = _layout.Direction < 0 ? [] : row[_layout.Direction];
        var twoWay = EdgeType.IsTwoWay(type);
        if (twoWay is null && !type.IsEmpty)
        {
            remarks.Add(row.Line, "its type is neither Directed nor Undirected, so it is read as directed.");
        }

        return twoWay == true;
    }

    private bool IsEdge(RowScanner row, Remarks remarks)
    {
        var (names, width, columns, delimiter) = (_layout.Names, _layout.Width, _layout.Columns, _layout.Dialect.Delimiter);
        if (row.IsComment)
        {
            if (row.MarkTouchesField && row.Count == width && _layout.Dialect.ChosenMarks is null)
            {
                remarks.Add(row.Line, "skipped as a comment. If it is an edge, pass --comment none, or quote its first label.");
            }

            return false;
        }

        if (_layout.IsHeader(row))
        {
            remarks.Add(row.Line, "skipped, since it repeats the header.");
            return false;
        }

        if (row.Lines != row.Line)
        {
            remarks.Add(row.Line, "a quoted field runs over several lines, which are read as one row.");
        }

        if (row.PaddedCount <= Math.Max(columns.Source, columns.Target))
        {
            throw row.Error($"{Fields(row.Count)} separated by {DelimiterDetector.Describe(delimiter)}, "
                + $"starting {LabelText.Quote(row[0])}, but an edge needs {columns.Needed}. "
                + $"Correct the line, or pass --delimiter. {_layout.RaggedAdvice}");
        }

        // A row too short for its weight is refused for that, which says more than its length does.
        var least = _layout.Dictionary is null ? width : width - 1;
        var ragged = row.Count > width
            || ((names is null || _layout.Dialect.IsSpaced) && row.PaddedCount < least && row.Count >= columns.Needed);
        if (ragged && !_layout.Ragged)
        {
            throw row.Error($"{Fields(row.Count)}, but {(names is null ? "the first row" : "the header")} has {width}. "
                + $"{_layout.RaggedAdvice} To ignore extra fields, pass --input-format edges. "
                + $"If labels hold {DelimiterDetector.Describe(delimiter)}, put them in double quotes or pass --delimiter.");
        }

        if (row.Count > Math.Max(width, columns.Needed))
        {
            remarks.Add(row.Line, "extra fields are ignored.");
        }

        return true;
    }
}
