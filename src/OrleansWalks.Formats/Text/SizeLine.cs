namespace OrleansWalks.Formats.Text;

/// <summary>Counts that open a file of numbered edges: "n m", "n n m", "n", or n and m on a line each.</summary>
/// <param name="Row">The last of its rows.</param>
/// <param name="Rows">How many rows it has.</param>
/// <param name="Edges">The edges it declares, or -1.</param>
/// <param name="IsSure">Whether it is too long or too short for an edge. Otherwise only the whole file can bear it out.</param>
internal sealed record SizeLine(SampleRow Row, int Rows, long Edges, bool IsSure)
{
    public static SizeLine? Find(Sample sample)
    {
        var count = sample.Rows is [{ Count: 1 }, { Count: 1 }, ..] ? 2 : 1;
        var sizes = Array.ConvertAll([.. sample.Rows.Take(count).SelectMany(row => row.Fields)], Sample.Whole);
        var body = sample.Rows.Skip(count).ToList();
        var ids = body.SelectMany(row => row.Fields.Take(2)).ToHashSet();
        if (sizes is not ([>= 0] or [>= 0, >= 0] or [>= 0, >= 0, >= 0]) || body.Count < 2 || !Sample.IsTable(body)
            || ids.Any(id => Sample.Whole(id) < 0))
        {
            return null;
        }

        var isSure = sample.Rows[0].Count != body[0].Count;
        bool Counts(long edges) => sample.IsWhole ? edges == body.Count : edges > body.Count;
        bool Covers(long vertices) => ids.Count <= vertices && ids.All(id => Sample.Whole(id) <= vertices);
        long? declared = sizes switch
        {
            [var only] => Covers(only) || Counts(only) ? -1 : null,
            [var rows, var columns, var edges] when Counts(edges) && Covers(Math.Max(rows, columns)) && (isSure || rows == columns) =>
                edges,
            [var vertices, var edges, ..] when Counts(edges) && Covers(vertices) && (isSure || sizes.Length == 2) => edges,
            _ => null,
        };
        return declared is { } found ? new SizeLine(sample.Rows[count - 1], count, found, isSure) : null;
    }

    /// <summary>Holds the line against the number of rows that were read as edges.</summary>
    public void Check(long edges, FileNotes notes)
    {
        if (IsSure && Edges >= 0 && edges != Edges)
        {
            throw new LineException(
                Row.Line,
                $"{Row.Quoted} looks like a size line that declares {Edges} edges, but the file has {edges}. "
                + "Fetch it again, or pass --header to skip the line unread.").In(notes.File);
        }

        if (!IsSure && edges == Edges + 1)
        {
            notes.Add(Row.Line, $"{Row.Quoted} is read as an edge, but could be a size line: {Edges} rows follow it. "
                + "Pass --header to skip it, or --no-header if it is an edge. For a METIS file, pass --input-format metis.");
        }
    }
}
