using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Graphs;

/// <summary>Simple undirected graphs on the numbers from 0, each edge given once.</summary>
internal static class Generators
{
    /// <summary>A random graph is held whole while it is made.</summary>
    private const long MostRandomEdges = 1L << 30;

    public static IEnumerable<(long A, long B)> Cycle(long vertices) =>
        Upto(Within(vertices, 3, Limits.Vertices, "--vertices")).Select(vertex => (vertex, (vertex + 1) % vertices));

    public static IEnumerable<(long A, long B)> Star(long leaves) =>
        Upto(Within(leaves, 1, Limits.Vertices - 1, "--leaves")).Select(leaf => (0L, leaf + 1));

    public static IEnumerable<(long A, long B)> Grid(long rows, long columns)
    {
        var vertices = Within(
            Within(rows, 1, Limits.Vertices, "--rows") * Within(columns, 1, Limits.Vertices, "--columns"),
            2,
            Limits.Vertices,
            "--rows × --columns");
        return Upto(vertices - columns)
            .Select(vertex => (vertex, vertex + columns))
            .Concat(Upto(vertices).Where(vertex => (vertex + 1) % columns != 0).Select(vertex => (vertex, vertex + 1)));
    }

    /// <summary>
    /// A circulant graph, shuffled by ten switches for each edge. A switch keeps every degree and makes no loop or repeat.
    /// </summary>
    public static IEnumerable<(long A, long B)> Regular(long vertices, long degree, ulong seed)
    {
        Within(degree, 1, Within(vertices, 2, Limits.Vertices, "--vertices") - 1, "--degree");
        Within(vertices * degree / 2, 1, MostRandomEdges, "The number of edges");
        if (vertices * degree % 2 != 0)
        {
            throw new InvalidInputException("With an odd --degree, --vertices must be even.");
        }

        var edges = Upto(vertices)
            .SelectMany(vertex => Upto(degree / 2).Select(gap => Pack(vertex, (vertex + gap + 1) % vertices)))
            .Concat(Upto(degree % 2 * vertices / 2).Select(vertex => Pack(vertex, vertex + (vertices / 2))))
            .ToArray();
        var (present, key) = (edges.Select(Draw.Mix).ToHashSet(), Draw.Key(seed, "regular"));
        for (var turn = 0ul; turn < 10ul * (ulong)edges.Length; turn++)
        {
            var random = Draw.At(key, turn);
            var (first, second) = (Draw.Below(random, (uint)edges.Length), Draw.Below(Draw.At(random, 0), (uint)edges.Length));
            var ((a, b), (c, d)) = (Unpack(edges[first]), Unpack(edges[second]));
            (c, d) = random % 2 == 0 ? (c, d) : (d, c);
            if (a != c && b != d && !present.Contains(Draw.Mix(Pack(a, c))) && !present.Contains(Draw.Mix(Pack(b, d))))
            {
                present.Remove(Draw.Mix(edges[first]));
                present.Remove(Draw.Mix(edges[second]));
                present.Add(Draw.Mix(edges[first] = Pack(a, c)));
                present.Add(Draw.Mix(edges[second] = Pack(b, d)));
            }
        }

        return edges.Select(Unpack);
    }

    public static IEnumerable<(long A, long B)> Rmat(long scale, long edgeFactor, ulong seed)
    {
        var draws = Within(
            Within(edgeFactor, 1, 1024, "--edge-factor") << (int)Within(scale, 2, 28, "--scale"),
            1,
            MostRandomEdges,
            "The number of edges");
        return new Rmat((int)scale, draws, Draw.Key(seed, "rmat")).Edges();
    }

    private static ulong Pack(long a, long b) => (ulong)((Math.Min(a, b) << 32) | Math.Max(a, b));

    private static (long A, long B) Unpack(ulong edge) => ((long)(edge >> 32), (uint)edge);

    private static IEnumerable<long> Upto(long count) => Enumerable.Range(0, (int)count).Select(value => (long)value);

    private static long Within(long value, long least, long most, string what) =>
        value >= least && value <= most ? value : throw new InvalidInputException($"{what} must be from {least} to {most}, not {value}.");
}
