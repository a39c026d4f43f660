using OrleansWalks.Formats.Doubts;

namespace OrleansWalks.Formats.Text;

/// <summary>The top of a table.</summary>
/// <param name="Names">The header's fields, if there is a header.</param>
/// <param name="SkippedLines">Rows on these first lines are titles or the header.</param>
/// <param name="Body">The sampled rows below them.</param>
internal sealed record TableTop(string[]? Names, int SkippedLines, IReadOnlyList<SampleRow> Body)
{
    /// <summary>A first row that counts the edges, or seems to.</summary>
    public SizeLine? Size { get; init; }
}

/// <summary>
/// Tells titles and a header from the first edges. What it decides on weak evidence gets a note, and a toss-up is refused.
/// </summary>
internal sealed class HeaderDetector(Sample sample, GraphFileOptions options, FileNotes notes)
{
    public const int MostTitleRows = 20;

    private readonly List<SampleRow> _rows = sample.Rows;

    public TableTop Detect()
    {
        if (options.HasHeader == false || _rows.Count == 0)
        {
            return Headerless(0);
        }

        if (RowNamesHeader() is { } indexed)
        {
            return indexed;
        }

        // A column asked for by name shows that there is a header, and where.
        string[] asked = [.. new[] { options.SourceColumn, options.TargetColumn, options.WeightColumn }.OfType<string>().Where(IsName)];
        bool IsHeader(SampleRow row) =>
            asked.Length > 0 ? asked.All(name => ColumnNames.Find(row.Fields, name) >= 0) : ColumnNames.IsUsualHeader(row.Fields);
        var sure = options.HasHeader == true || asked.Length > 0;

        // Split at spaces, a title such as "Links from A to B" has the usual names too, but not the length of a row.
        bool Fits(SampleRow row) => !sample.Dialect.IsSpaced || row.Count == _rows[^1].Count
            || row.Count == _rows.Find(next => next.Line > row.Line)?.Count;
        var named = _rows.FindIndex(0, Math.Min(_rows.Count, MostTitleRows), row => row.Count > 1 && IsHeader(row) && Fits(row));
        if (named >= 0)
        {
            return sure ? HeaderAt(named) : WeighUsualNames(named);
        }

        if (options.HasHeader is null && sample.Comments is [.., var comment] && comment.Count == _rows[0].Count && IsHeader(comment))
        {
            return new TableTop(comment.Fields, comment.Line, _rows);
        }

        if (sure && asked.Length == 0 && _rows is [var sizes, var below, ..] && sizes.Count != below.Count && HasNumericEnds(sizes))
        {
            return Headerless(1);
        }

        var size = sure || options.DefaultWeight is not null ? null : SizeLine.Find(sample);
        if (size is { IsSure: true })
        {
            notes.Add(size.Row.Line, $"{size.Row.Quoted} is skipped as a size line. To add vertices without edges, pass --vertices.");
            return new TableTop(null, size.Row.Line, _rows[size.Rows..]) { Size = size };
        }

        return sure ? HeaderAt(LoneCells()) : (WordsAboveNumbers() ?? WeighUnknownNames(LoneCells())) with { Size = size };
    }

    private static bool IsName(string column) => !int.TryParse(column, out _);

    private static bool HasNumericEnds(SampleRow row) => Sample.IsNumber(row[0]) && (row.Count == 1 || Sample.IsNumber(row[1]));

    private static bool Recurs(string label, IEnumerable<SampleRow> body) => body.Any(row => row.Fields.Contains(label));

    private TableTop? RowNamesHeader()
    {
        var rows = _rows[LoneCells()..];
        var first = rows[0];
        if (RowNames.Header(rows) is not { Length: > 2 } names)
        {
            return null;
        }

        if (names.Length > first.Count)
        {
            // Unquoted, this could be a title, or a header that leaves out its last column.
            var body = rows[1..];
            var counts = body.Count > 2 && (RowNames.AreConsecutive(body, from: 1) || RowNames.AreConsecutive(body, from: 0));
            var isHeader = options.HasHeader == true || first.Counts || ColumnNames.IsUsualHeader(names) || counts;
            var isPath = sample.Dialect.IsSpaced && first is { Count: 2, Counts: false } && body.Count > 1 && RowNames.FormPath(body);
            if (!RowNames.IsQuoted(first) && (!isHeader || isPath || options.Format == GraphFormat.Edges))
            {
                return null;
            }

            notes.Add(first.Line, "the header has one name fewer than the rows have fields, so column 1 is read as row names. "
                + "If it holds the sources, pass --source 1 --target 2.");
        }

        return HeaderAt(LoneCells()) with { Names = names };
    }

    /// <summary>The number of rows of one cell at the top. Where only delimiters split a line, they are titles.</summary>
    private int LoneCells() =>
        !sample.Dialect.IsSpaced && _rows.FindIndex(row => row.Count > 1) is > 0 and < MostTitleRows and var count ? count : 0;

    private TableTop WeighUsualNames(int index)
    {
        var header = _rows[index];
        var (source, target) = ColumnNames.FindEnds(header.Fields);
        var others = _rows.FindAll(row => !row.Fields.SequenceEqual(header.Fields));
        var body = others.FindAll(row => row.Line > header.Line);
        var otherNames = header.Count > 2 && !header.Fields.Any(Sample.IsNumber) && NumericColumns(body).Any();
        if (header[source] is [.. var stem, '1'] && !otherNames
            && others.Any(row => row[source].StartsWith(stem, StringComparison.Ordinal)))
        {
            notes.Add(header.Line, $"{header.Quoted} is read as an edge, like the rows around it. If it is a header, pass --header.");
            return Headerless(0);
        }

        var edgesAbove = _rows.Take(index).Any(row => row.Count == header.Count && (HasNumericEnds(row) || !body.All(HasNumericEnds)));
        var namesRecur = !otherNames && (Recurs(header[source], body) || Recurs(header[target], body));
        return edgesAbove || namesRecur || header.Fields.Any(Sample.IsNumber) ? throw Ambiguous(header) : HeaderAt(index);
    }

    /// <summary>
    /// Lines of words above nothing but numeric labels: the last is a header if it fits the columns, and the rest are titles.
    /// </summary>
    private TableTop? WordsAboveNumbers()
    {
        var first = _rows.FindIndex(HasNumericEnds);
        if (first is < 1 or > MostTitleRows || !_rows.Skip(first).All(HasNumericEnds))
        {
            return null;
        }

        var (above, columns) = (_rows[first - 1], _rows[first].Count);
        bool CouldBeEdge(SampleRow row) => row.Count == columns && (row != above || Sample.IsNumber(row[0]) || Sample.IsNumber(row[1]));
        if (_rows.Take(first).Any(CouldBeEdge))
        {
            return null;
        }

        var fits = above.Count == columns || (above.Count > 1 && !sample.Dialect.IsSpaced);
        return fits ? GuessedHeaderAt(first - 1) : Headerless(first);
    }

    private TableTop WeighUnknownNames(int index)
    {
        var row = _rows[index];
        var body = _rows[(index + 1)..];
        if (body.Count == 0 || row.Count < 2)
        {
            return Headerless(0);
        }

        var recurs = Recurs(row[0], body) || Recurs(row[1], body);
        if (recurs || row.Fields.Any(Sample.IsNumber))
        {
            // pandas numbers the columns that have no names.
            return !recurs && row.Counts && sample.Delimiter == "," && !body.Any(other => Sample.IsNumber(other[0])) ? throw Ambiguous(row)
                : FirstRow.NumbersColumns(row, body, sample.Delimiter) ? DoubtedEdge(row)
                : Headerless(0);
        }

        var numeric = NumericColumns(body).Where(column => row[column] != "").ToList();
        if (numeric.Any(column => column > 1) || ColumnNames.FindWeight(row.Fields) > 1)
        {
            return GuessedHeaderAt(index);
        }

        if (numeric.Count > 0 || (ColumnNames.IsHeading(row[0]) && ColumnNames.IsHeading(row[1])))
        {
            throw Ambiguous(row);
        }

        // Labels such as p1 and c2 are of a kind with those below them, and need no remark.
        var allNumbered = body.Append(row).All(other => (other[0] + other[1]).Any(char.IsAsciiDigit));
        return !allNumbered || FirstRow.IsUnlike(row, body) ? DoubtedEdge(row) : Headerless(0);
    }

    private TableTop DoubtedEdge(SampleRow row)
    {
        notes.Add(row.Line, $"{row.Quoted} is read as an edge. If it names the columns, pass --header.");
        return Headerless(0);
    }

    private static IEnumerable<int> NumericColumns(List<SampleRow> body) => Enumerable.Range(0, body.Count > 0 ? body[0].Count : 0)
        .Where(column => Sample.IsNumber(body[0][column]) && body.All(row => row[column] == "" || Sample.IsNumber(row[column])));

    private TableTop GuessedHeaderAt(int index)
    {
        var top = HeaderAt(index);
        notes.Add(_rows[index].Line, $"{_rows[index].Quoted} is read as a header. If it is an edge, pass --no-header.");
        return top;
    }

    private TableTop HeaderAt(int index)
    {
        NoteTitles(index);
        return new TableTop(_rows[index].Fields, _rows[index].Line, _rows[(index + 1)..]);
    }

    private TableTop Headerless(int titles)
    {
        NoteTitles(titles);
        return new TableTop(null, titles == 0 ? 0 : _rows[titles - 1].Line, _rows[titles..]);
    }

    private void NoteTitles(int count) => _rows[..count].ForEach(title => notes.Add(title.Line, $"{title.Quoted} is skipped as a title."));

    private InvalidInputException Ambiguous(SampleRow row) =>
        new LineException(row.Line, $"{row.Quoted} could be a header or an edge. Say which with --header or --no-header.").In(notes.File);
}
