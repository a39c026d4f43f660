namespace OrleansWalks.Formats.Text;

/// <summary>Recognises the header of a table whose rows pandas or R has numbered.</summary>
internal static class RowNames
{
    /// <summary>The names of all columns, the first of them empty, if the first row is such a header.</summary>
    public static string[]? Header(List<SampleRow> rows)
    {
        if (rows is not [var first, _, ..])
        {
            return null;
        }

        // No edge starts with an empty label, so this is a header whatever else it holds.
        var body = rows[1..];
        if (first[0] == "")
        {
            return body.All(row => row[0] != "" && row.Count <= first.Count) ? first.Fields : null;
        }

        // After reset_index, the columns of an array are index, 0 and 1.
        if (first.Fields is [var index, "0", "1", ..] && ColumnNames.IsIndex(index) && body.All(row => Sample.Whole(row[0]) >= 0))
        {
            return ["", .. first.Fields[1..]];
        }

        // R's write.table leaves the cell out instead, and between spaces that of pandas cannot be seen.
        var isShort = first.PaddedCount == first.Count && body.All(row => row.PaddedCount == first.Count + 1)
            && body.Any(row => row.Count > first.Count) && body.DistinctBy(row => row[0]).Count() == body.Count;
        var isNamed = !first.Fields.Any(Sample.IsNumber) || (first is { Counts: true, Count: > 1 } && AreConsecutive(body, from: 0));
        return isShort && isNamed && (AreAscending(body) || (IsQuoted(first) && body.All(IsQuoted))) ? ["", .. first.Fields] : null;
    }

    public static bool IsQuoted(SampleRow row) => row.Text.StartsWith('"');

    public static bool AreConsecutive(IReadOnlyList<SampleRow> rows, int from) =>
        rows.Index().All(row => Sample.Whole(row.Item[0]) == from + row.Index);

    /// <summary>Whether the second column is the first plus one, as on a path or a cycle, whose sources count the rows too.</summary>
    public static bool FormPath(IReadOnlyList<SampleRow> rows) =>
        rows.SkipLast(1).All(row => Sample.Whole(row[1]) == Sample.Whole(row[0]) + 1);

    private static bool AreAscending(List<SampleRow> rows) =>
        Sample.Whole(rows[0][0]) >= 0 && rows.Zip(rows.Skip(1)).All(pair => Sample.Whole(pair.First[0]) < Sample.Whole(pair.Second[0]));
}
