using OrleansWalks.Formats.Graphs;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Doubts;

/// <summary>Notes the signs that the first two columns of a table are not its sources and targets.</summary>
internal static class ColumnDoubts
{
    public static void Check(TableTop top, EdgeColumns columns, Reading reading)
    {
        var body = top.Body;
        if (reading.ChoosesEnds || columns is not (0, 1, not 2) || body.Count < 2 || body[0].Count < 3
            || (top.Names is { } names && ColumnNames.IsUsualHeader(names)))
        {
            return;
        }

        var counts = RowNames.AreConsecutive(body, from: 0) || RowNames.AreConsecutive(body, from: 1);
        if (counts && body.Count > 2 && !RowNames.FormPath(body)
            && body.All(row => row[2] is [not '{', ..] && AreAlike(row[1], row[2])))
        {
            reading.Notes.Add("Column 1 counts the rows, as an index from pandas or R does. If it is one, pass --source 2 --target 3.");
        }
        else if (HasRelations(body))
        {
            reading.Notes.Add($"Column 2 is read as targets, but {LabelText.Quote(body[0][1])} could be a relation, as in triples or SIF. "
                + "If it is, pass --source 1 --target 3.");
        }
    }

    /// <summary>What to try with a file whose rows differ in length.</summary>
    public static string RaggedAdvice(IReadOnlyList<SampleRow> body) =>
        body.All(row => row.Count != 2) && HasRelations([.. body.Where(row => row.Count > 2)])
            ? "If each line is a source, a relation and its targets, pass --input-format sif."
            : "If each line is a vertex and its neighbours, pass --input-format adjacency."
                + (body is [{ Count: 2 or 3 } first, ..] && Sample.Whole(first[0]) >= body.Count - 1 && Sample.Whole(first[1]) > 0
                    ? " If the first line has the numbers of vertices and edges, pass --input-format metis instead."
                    : "");

    private static bool AreAlike(string one, string other) =>
        Sample.IsNumber(one) == Sample.IsNumber(other) && (Sample.Whole(one) < 0) == (Sample.Whole(other) < 0);

    /// <summary>The middle column holds words that are no vertices, and the third is more like the first than that is.</summary>
    private static bool HasRelations(IReadOnlyList<SampleRow> body)
    {
        HashSet<string> Column(int column) => [.. body.Select(row => row[column])];
        var (sources, relations, targets) = (Column(0), Column(1), Column(2));
        if (relations.Any(Sample.IsNumber) || relations.Overlaps(sources) || targets.Any(target => target is "" or ['{', ..]))
        {
            return false;
        }

        return targets.All(Sample.IsNumber)
            ? sources.All(Sample.IsNumber) && relations.Count < targets.Count && targets.All(target => Sample.Whole(target) >= 0)
            : targets.Overlaps(sources) || 2 * relations.Count < targets.Count;
    }
}
