using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Testing.Algorithms;

/// <summary>Random graphs whose right verdicts are known by construction.</summary>
internal static class Planted
{
    public static Truth Regular(int vertices, int degree, int seed) => Truth.Of(Generators.Regular(vertices, degree, (ulong)seed));

    /// <summary>Even vertices on one side, odd ones on the other. With hubs, half the edges meet one of two vertices.</summary>
    public static Truth Bipartite(int vertices, int edges, int seed, bool hubs = false)
    {
        var random = new Random(seed);
        long Side(int parity, bool hub) => (hub ? 0 : 2 * random.Next(vertices / 2)) + parity;
        return Truth.Of(
            Enumerable.Range(0, edges).Select(edge => (Side(0, hubs && edge % 4 == 0), Side(1, hubs && edge % 4 == 1))),
            vertices: vertices);
    }

    /// <summary>A random forest. With hubs, half the vertices hang on the first.</summary>
    public static Truth Forest(int vertices, int seed, bool hubs = false)
    {
        var random = new Random(seed);
        return Truth.Of(
            Enumerable
                .Range(1, vertices - 1)
                .Where(_ => random.Next(20) > 0)
                .Select(vertex => ((long)vertex, hubs && vertex % 2 == 0 ? 0L : random.Next(vertex))),
            vertices: vertices);
    }

    /// <summary>
    /// Five layers in a ring, joined by random perfect matchings. It has no triangle, and each layer of matchings makes disjoint cycles
    /// of length 5, so a fifth of the edges must go to make it bipartite.
    /// </summary>
    public static Truth Pentagons(int vertices, int copies, int seed)
    {
        var (random, width) = (new Random(seed), vertices / 5);
        return Truth.Of(
            Enumerable
                .Range(0, copies)
                .SelectMany(_ =>
                {
                    var layers = Enumerable
                        .Range(0, 5)
                        .Select(layer => Enumerable.Range(layer * width, width).OrderBy(_ => random.Next()).ToList())
                        .ToList();
                    return layers.SelectMany((layer, index) => layer.Zip(layers[(index + 1) % 5], (a, b) => ((long)a, (long)b)));
                }));
    }

    /// <summary>Triangles or other odd cycles that share no edge, and all pass through one of a few hubs.</summary>
    public static Truth Petals(int vertices, int cycleLength, int hubs, int seed)
    {
        var random = new Random(seed);
        return Truth.Of(
            Enumerable
                .Range(hubs, vertices - hubs)
                .Chunk(cycleLength - 1)
                .Where(petal => petal.Length == cycleLength - 1)
                .SelectMany(petal =>
                {
                    int[] cycle = [random.Next(hubs), .. petal];
                    return cycle.Select((vertex, place) => ((long)vertex, (long)cycle[(place + 1) % cycleLength]));
                }));
    }

    /// <summary>
    /// Makes each edge a path of so many. That multiplies the girth, and for an odd number keeps every cycle's parity, while as many
    /// edges as before must go to remove all cycles, or the odd ones.
    /// </summary>
    public static Truth Subdivided(Truth graph, int parts) =>
        Truth.Of(graph.Edges.SelectMany((edge, index) =>
        {
            int[] path = [edge.A, .. Enumerable.Range(graph.Vertices + (index * (parts - 1)), parts - 1), edge.B];
            return path.Zip(path[1..], (a, b) => ((long)a, (long)b));
        }));

    public static Truth CompleteBipartite(int side) =>
        Truth.Of(from a in Enumerable.Range(0, side) from b in Enumerable.Range(side, side) select ((long)a, (long)b));

    /// <summary>Random regular clusters in a row, one edge between neighbours.</summary>
    public static Truth Bridged(int vertices, int clusters, int degree, int seed)
    {
        var size = vertices / clusters;
        return Truth.Of(
            Enumerable
                .Range(0, clusters)
                .SelectMany(cluster =>
                    Generators
                        .Regular(size, degree, (ulong)((seed * clusters) + cluster))
                        .Select(edge => (edge.A + (cluster * size), edge.B + (cluster * size)))
                        .Concat(cluster > 0 ? [(cluster * size, (cluster * size) - 1L)] : [])));
    }
}
