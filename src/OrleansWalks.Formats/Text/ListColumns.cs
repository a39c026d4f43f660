namespace OrleansWalks.Formats.Text;

/// <summary>Where a list of vertices keeps its labels, and their weights or types.</summary>
/// <param name="HeaderLine">Rows up to this line are titles or the header.</param>
/// <param name="Width">The most fields that a row may have.</param>
/// <param name="Label">The column of labels, from 0.</param>
/// <param name="Value">The column of weights or types, or -1.</param>
/// <param name="MayBeBare">Whether the header leaves open that a space is part of a label.</param>
internal sealed record ListColumns(int HeaderLine, int Width, int Label, int Value, bool MayBeBare)
{
    public static ListColumns Choose(Sample sample, bool weighted, FileNotes notes)
    {
        var rows = sample.Rows;
        var indexed = IndexedHeader(rows);
        var header = indexed is null ? FindHeader(rows) : 0;
        foreach (var row in rows[..(header + 1)])
        {
            notes.Add(row.Line, $"{row.Quoted} is skipped as a {(row == rows[header] ? "header" : "title")}.");
        }

        if (header < 0 && CouldBeFromPandas(sample) is { } doubt)
        {
            notes.Add(rows[0].Line, doubt);
        }

        var (line, names) = header < 0 ? (0, []) : (rows[header].Line, indexed ?? rows[header].Fields);
        var first = indexed is null || HoldsLabels(names, rows[1..]) ? 0 : 1;
        var label = Math.Max(first, Array.FindIndex(names, first, ColumnNames.IsHeading));
        var weight = !weighted ? -1 : names.Length > first + 2 ? ColumnNames.FindWeight(names) : label == first ? first + 1 : first;
        weight = weight == names.Length && first > 0 ? -1 : weight;
        if (names.Length > (weight < 0 ? 1 : 2))
        {
            var column = names[label] == "" ? "the first column" : $"the column {LabelText.Quote(names[label])}";
            notes.Add(line, $"labels come from {column}, and other columns are ignored.");
        }

        var width = Math.Max(names.Length, header < 0 ? 1 : rows[header].PaddedCount);
        return new ListColumns(line, width, label, weight, indexed is null && names.Length <= 2);
    }

    /// <summary>The names, if the first column is the index of pandas or the row names of R.</summary>
    private static string[]? IndexedHeader(List<SampleRow> rows)
    {
        if (rows is [{ Count: > 1 } named, _, ..] && named[0] != "" && ColumnNames.IsIndex(named[0]))
        {
            return named.Fields;
        }

        // One word above "1 0.5" and "2 0.5" is as likely a label without a weight.
        var names = RowNames.Header(rows);
        var isFromR = names is [_, "x" or "V1"] && RowNames.AreConsecutive(rows[1..], from: 1);
        return names is not null
            && (rows[0][0] == "" || RowNames.IsQuoted(rows[0]) || isFromR || (names.Length > 2 && IsColumnName(names[1])))
            ? names
            : null;
    }

    /// <summary>With only its header or only its index, a series looks like a plain list. Returns a note, or null.</summary>
    private static string? CouldBeFromPandas(Sample sample)
    {
        if (sample.Rows is not [var first, _, _, ..] rows)
        {
            return null;
        }

        var isSorted = rows.Zip(rows.Skip(1)).All(pair => Sample.Whole(pair.First[0]) <= Sample.Whole(pair.Second[0]));
        return first.Counts && !isSorted && (first.Count == 1 || sample.Delimiter == ",")
            ? $"{first.Quoted} is read as a vertex. If it is the header that pandas writes, save the list with header=False."
            : sample.Delimiter == "," && RowNames.AreConsecutive(rows, from: 0) && rows.TrueForAll(row => Sample.Whole(row[1]) >= 0)
                && rows.DistinctBy(row => row[1]).Count() == rows.Count
            ? "column 1 is read as labels, but counts the rows. If it is the index that pandas writes, save the list with index=False."
            : null;
    }

    /// <summary>A series of weights has its labels in the index. Otherwise the index only numbers the rows.</summary>
    private static bool HoldsLabels(string[] names, List<SampleRow> body) =>
        !names.Skip(1).Any(ColumnNames.IsHeading) && body.All(row => Sample.IsNumber(row[1]))
        && (IsColumnName(names[1]) || body.Any(row => Sample.Whole(row[0]) < 0)
            || (names.Length == 2 && body.Any(row => Sample.Whole(row[1]) < 0 && !row[1].EndsWith(".0", StringComparison.Ordinal))));

    /// <summary>
    /// A heading is a header on the first row. Lower down it could well be a label, unless the rows around it say otherwise.
    /// </summary>
    private static int FindHeader(List<SampleRow> rows)
    {
        // R calls a vector x, and the columns of a matrix V1 and V2.
        if (rows is [{ Fields: ["x"] or ["V1"] or ["V1", "V2"] } first, _, ..] && RowNames.IsQuoted(first))
        {
            return 0;
        }

        var index = rows.FindIndex(row => row.Fields.Any(ColumnNames.IsHeading) && !row.Fields.Any(Sample.IsNumber)
            && (row.Count == 1 || row.Fields.Skip(1).Any(IsColumnName) || rows.Any(other => other.Fields.Any(Sample.IsNumber))
                || (ColumnNames.IsHeading(row[0]) && ColumnNames.StemOf(row[0]) == "" && !row.Text.Contains(' '))));
        if (index < 0 || index == rows.Count - 1 || index >= HeaderDetector.MostTitleRows)
        {
            return -1;
        }

        var standsOut = rows[(index + 1)..].All(row => Sample.IsNumber(row[0])) || rows[index].Fields.Skip(1).Any(IsColumnName);
        return index == 0 || (standsOut && !rows[..index].Any(row => Sample.IsNumber(row[0]))) ? index : -1;
    }

    private static bool IsColumnName(string name) =>
        ColumnNames.IsHeading(name) || ColumnNames.FindWeight([name]) == 0 || name.Equals("score", StringComparison.OrdinalIgnoreCase);
}
