using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Doubts;

/// <summary>Recognises rows that Python printed, whose brackets and spaces would end up in labels.</summary>
internal static class PrintedValues
{
    private const string Remedy = @"Write the edges with csv.writer, or with networkx.write_edgelist(graph, FILE, delimiter='\t').";

    /// <summary>A vertex and the list of its neighbours, as in "1: [2, 3]".</summary>
    public static Doubt? Lists(Sample sample)
    {
        static bool EndsInList(SampleRow row) => row[1].StartsWith('[') && row.Text.TrimEnd(',', '}', '"').EndsWith(']');
        var rows = sample.Rows.Count > 1 ? sample.Rows[1..] : sample.Rows;
        return rows.TrueForAll(row => EndsInList(row) || (row[0].Contains(": [", StringComparison.Ordinal) && row.Text.EndsWith(']')))
            && sample.Rows.Find(row => row.Text.Contains(", ", StringComparison.Ordinal) && !row[0].StartsWith('[')) is { } listing
            ? new($"rows such as {LabelText.Quote(listing.Text)} hold printed lists, and not labels. {Remedy}", IsSure: true)
            : null;
    }

    /// <summary>Tuples or lists that the delimiter cuts in pieces.</summary>
    public static Doubt? Tuples(Sample sample)
    {
        static bool IsOpen(string field) => field is ['(' or '[', ..] && field.Count("([".Contains) > field.Count(")]".Contains);
        static bool IsCut(SampleRow row) =>
            row.Fields.Take(2).Any(IsOpen) && row.Fields.Skip(1).Any(field => field.AsSpan().ContainsAny(")]"));
        var rows = sample.Rows.Count > 1 ? sample.Rows[1..] : sample.Rows;
        return rows.TrueForAll(IsCut) || rows[0].Text.StartsWith("[(", StringComparison.Ordinal)
            ? new($"rows such as {LabelText.Quote(rows[0].Text)} hold printed tuples or lists, which are not read. {Remedy}", IsSure: true)
            : null;
    }

    /// <summary>"(0, 1)" beside a number, as SciPy prints a matrix and pandas a series of edges. It could be a vertex too.</summary>
    public static Doubt? Pairs(Sample sample)
    {
        static bool IsPair(string field) => field is ['(', .., ')'] && field.Contains(", ", StringComparison.Ordinal);
        var rows = sample.Rows.Skip(1).Where(row => row[0] != ":").ToList();
        return rows.Count > 0 && rows.TrueForAll(row => row.Count == 2 && row.Fields.Any(IsPair) && row.Fields.Any(Sample.IsNumber))
            ? new($"rows such as {LabelText.Quote(rows[0].Text)} hold printed tuples, and each is read as one vertex. If they are edges, "
                + "give their ends a column each, or save a sparse matrix with scipy.io.mmwrite.", IsSure: false)
            : null;
    }

    /// <summary>NetworkX does not quote the spaces in labels. Just one more word could be the key of a multigraph.</summary>
    public static Doubt? SpacedLabels(Sample sample)
    {
        return sample.Dialect.IsSpaced && sample.Rows.TrueForAll(row => row.Fields is [.., ['{', .., '}']])
            && sample.Rows.Find(row => row.Count > 3) is { } spaced
            ? new($"{LabelText.Quote(spaced.Text)} has more than two words before its attributes, so labels may hold spaces. {Remedy}",
                IsSure: spaced.Count > 4 || !Sample.IsTable(sample.Rows))
            : null;
    }
}
