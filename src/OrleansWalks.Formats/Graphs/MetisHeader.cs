using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>The first line of a METIS file, "n m [fmt [ncon]]".</summary>
/// <param name="Row">The line.</param>
/// <param name="Vertices">The number of vertices.</param>
/// <param name="Edges">The number of edges, each of which is listed at both its ends.</param>
/// <param name="VertexFields">The fields before a vertex's neighbours: its size and its weights.</param>
/// <param name="Stride">The fields for each neighbour: 2 if edges have weights, or else 1.</param>
internal sealed record MetisHeader(SampleRow Row, long Vertices, long Edges, int VertexFields, int Stride)
{
    public static MetisHeader? Of(Sample sample)
    {
        if (sample.Rows is not [{ Count: >= 2 and <= 4 } row, ..] || row.Fields.Any(field => Sample.Whole(field) < 0))
        {
            return null;
        }

        var (format, constraints) = (Math.Max(0, Sample.Whole(row[2])), Math.Max(1, Sample.Whole(row[3])));
        var vertexFields = (format / 100) + (format / 10 % 10 * constraints);
        return format is 0 or 1 or 10 or 11 or 100 or 101 or 110 or 111 && constraints < Sample.MostFields
            ? new(row, Sample.Whole(row[0]), Sample.Whole(row[1]), (int)vertexFields, (int)(format % 10) + 1)
            : null;
    }

    /// <summary>Rows of one length could be edges, so their name must say METIS too. With it, a damaged file is METIS still.</summary>
    public static bool Matches(Sample sample, string extension)
    {
        var isNamed = extension is ".graph" or ".metis" or ".mgraph";
        return (isNamed || !Sample.IsTable(sample.Rows)) && Of(sample) is { } header
            && (extension == ".metis" || header.Fits(sample) || (isNamed && sample.Rows.Count > 1 && !Sample.IsTable(sample.Rows[1..])));
    }

    /// <summary>Whether the sampled lines list each other as they must, and add up to the header's counts.</summary>
    public bool Fits(Sample sample)
    {
        if (sample.Rows.Count - 1 > Vertices)
        {
            return false;
        }

        var lists = sample.Rows.Skip(1).ToDictionary(
            row => (long)(row.Line - row.CommentLines - (Row.Line - Row.CommentLines)),
            row => row.Fields.Skip(VertexFields).Where((_, field) => field % Stride == 0).Select(Sample.Whole).ToList());
        var (last, isCut) = (lists.Keys.LastOrDefault(), sample.Rows.Exists(row => row.Count == Sample.MostFields));
        bool ListsBack(long vertex, long other) =>
            isCut || (other > last && !sample.IsWhole) || lists.GetValueOrDefault(other, []).Contains(vertex);
        var (entries, loops) = (lists.Sum(list => list.Value.Count), lists.Sum(list => list.Value.Count(list.Key.Equals)));
        return last > 0 && last <= Vertices
            && lists.All(list => list.Value.TrueForAll(other => other >= 1 && other <= Vertices && ListsBack(list.Key, other)))
            && (isCut || !sample.IsWhole || Counts(entries, loops));
    }

    /// <summary>A loop is listed once, and writers differ on whether that is an edge or half of one.</summary>
    public bool Counts(long entries, long loops) => entries + loops == 2 * Edges || entries / 2 == Edges;
}
