namespace OrleansWalks.Cluster.Tests;

/// <summary>Tiny graphs, by name. They follow from arithmetic alone, so that stored fixtures stay comparable.</summary>
internal static class Graphs
{
    /// <summary>Directed and weighted, with dead ends.</summary>
    public const string Web = "web";

    /// <summary>Undirected and of small degree, with odd cycles.</summary>
    public const string Ring = "ring";

    /// <summary>Undirected and weighted, with a hub that is split over the ranges.</summary>
    public const string Star = "star";

    /// <summary>The ring in the smallest grains, whose results come in small chunks.</summary>
    public const string Tight = "tight";

    public static IEnumerable<Edge> Edges(string graph) => graph switch
    {
        Web => from v in Enumerable.Range(0, 56) from k in Enumerable.Range(1, 3) select Between(v, ((v * v) + (19 * k)) % 60, k),
        Ring or Tight =>
            from v in Enumerable.Range(0, 41) from k in Enumerable.Range(1, 2) select Between(v, (v + (k * k)) % 41, 1),
        _ => Enumerable.Range(1, 1500).Select(leaf => Between(0, leaf, 1 + (leaf % 3))),
    };

    public static ImportOptions Options(string graph) =>
        new() { Undirected = graph != Web, GrainBytes = graph == Tight ? 2 << 20 : 1 << 30 };

    public static Task<GraphInfo> ImportAsync(this WalksClient client, string graph, string? name = null) =>
        client.ImportEdgesAsync(name ?? graph, Edges(graph).ToAsyncEnumerable(), Options(graph));

    public static async Task ImportAllAsync(this WalksClient client)
    {
        foreach (var graph in new[] { Web, Ring, Star, Tight })
        {
            await client.ImportAsync(graph);
        }
    }

    public static string NewName() => $"{Guid.NewGuid():N}";

    private static Edge Between(int source, int target, int weight) => new($"v{source}", $"v{target}", weight);
}
