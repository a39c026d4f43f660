namespace OrleansWalks.Formats.Text;

/// <summary>Finds the columns of a list in which each label has a type. Both are words, so a header is told by its names.</summary>
internal static class TypeColumns
{
    /// <summary>Words that head a column of types, but could be types too. Earlier ones are surer.</summary>
    private static readonly string[] Kinds = ["kind", "class", "category", "group", "role", "mode", "labels"];

    public static ListColumns Choose(Sample sample, FileNotes notes)
    {
        var rows = sample.Rows;
        var header = Enumerable.Range(0, Math.Clamp(rows.Count - 1, 0, HeaderDetector.MostTitleRows))
            .FirstOrDefault(index => RowNames.Header(rows[index..]) is { Length: > 1 } || IsHeader(rows, index), -1);
        if (header < 0)
        {
            return new ListColumns(HeaderLine: 0, Width: 2, Label: 0, Value: 1, MayBeBare: true);
        }

        foreach (var row in rows[..(header + 1)])
        {
            notes.Add(row.Line, $"{row.Quoted} is skipped as a {(row == rows[header] ? "header" : "title")}.");
        }

        // An index holds the labels only if there is no other column for them.
        var indexed = RowNames.Header(rows[header..]);
        var (names, named) = (indexed ?? rows[header].Fields, FindType(indexed ?? rows[header].Fields));
        var others = Enumerable.Range(0, names.Length).Where(column => column != named).ToList();
        others = others.Count > (named < 0 ? 2 : 1) && ColumnNames.IsIndex(names[others[0]]) ? others[1..] : others;
        var label = others.Where(column => named >= 0 && ColumnNames.IsHeading(names[column])).FirstOrDefault(others[0]);
        var type = named < 0 ? others[1] : named;
        if (names.Length > 2)
        {
            notes.Add(rows[header].Line, $"labels come from column {label + 1} and types from column {type + 1}. Others are ignored.");
        }

        var mayBeBare = indexed is null && names.Length == 2 && label == 0;
        return new ListColumns(rows[header].Line, Math.Max(names.Length, rows[header].PaddedCount), label, type, mayBeBare);
    }

    /// <summary>Split at spaces, a title may have such names too, but not the length of a row.</summary>
    private static bool IsHeader(List<SampleRow> rows, int index)
    {
        var (row, body) = (rows[index], rows[(index + 1)..]);
        var type = FindType(row.Fields);
        var column = type < 0 ? 1 : type;
        if (row.Count < 2 || row.Fields.Any(Sample.IsNumber) || body.Any(other => other[column] == row[column])
            || !body.Any(other => other.PaddedCount == row.Count || other.Count == row.Count))
        {
            return false;
        }

        var hasLabels = row.Fields.Where((_, other) => other != column).Any(ColumnNames.IsHeading);
        return type >= 0
            ? hasLabels || (index == 0 && IsType(row[type]))
            : index == 0 && hasLabels && ColumnNames.StemOf(row[0]) == "";
    }

    private static bool IsType(string name) => ColumnNames.StemOf(name).EndsWith("type", StringComparison.Ordinal);

    /// <summary>The column that is named for types, or -1. Neo4j calls a type a label.</summary>
    private static int FindType(string[] names) => Kinds
        .Select(kind => Array.FindIndex(names, name => ColumnNames.StemOf(name) == kind))
        .Prepend(Array.FindIndex(names, name => IsType(name) || name == ":LABEL"))
        .FirstOrDefault(column => column >= 0, -1);
}
