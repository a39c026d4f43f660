using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Jobs;

/// <summary>What the paper's algorithms would draw and hold with their constants as printed, at 4 bytes an edge.</summary>
internal static class Paper
{
    /// <summary>RandomWalks with C = 6·(1 + 2), for a failure probability of n^-2, repeated until every vertex has its walks.</summary>
    public static Cost Walks(GraphShape shape, double length, double perVertex)
    {
        var levels = Math.Ceiling(Math.Log2(Math.Max(length, 1)));
        var perArc = Math.Max(18 * LogN(shape), perVertex / 64);
        return Of(levels + 1, shape.TotalArcs * perArc * Math.Pow(2, levels + 6) * (levels + 6));
    }

    /// <summary>⌈9 ln n / (ε α²)⌉ walks of length ⌈9 ln n / ε⌉ from each vertex.</summary>
    public static Cost UndirectedPageRank(GraphShape shape, double jump, double error) =>
        Walks(shape, Math.Ceiling(9 * LogN(shape) / jump), Math.Ceiling(9 * LogN(shape) / (jump * error * error)));

    /// <summary>
    /// A lower bound for the directed pipeline: only its last stage, with ε' = 1/(4ℓ) and C = 28/(α ε')² in the balanced graph.
    /// Its rounds count six σ stages and the halvings of ε too.
    /// </summary>
    public static Cost Directed(GraphShape shape, double jump, double error)
    {
        var pathLength = Math.Ceiling(LogN(shape) / Math.Log(2));
        var length = pathLength * Math.Ceiling(9 * LogN(shape) / jump);
        var levels = Math.Ceiling(Math.Log2(length));
        var walks = 28 * Math.Pow(4 * length / error, 2) * shape.Vertices * pathLength * LogN(shape);
        return Of(levels * (7 + Math.Log2(2 * length)), walks * Math.Pow(2 + (4 * Math.Min(error, 0.25)), levels));
    }

    /// <summary>20 log³n / ε⁶ pairs of walks from each vertex.</summary>
    public static Cost Expansion(GraphShape shape, double length, double epsilon) =>
        Walks(shape, length, 40 * Math.Pow(LogN(shape), 3) / Math.Pow(epsilon, 6));

    private static double LogN(GraphShape shape) => Math.Log(Math.Max(shape.Vertices, 2));

    private static Cost Of(double rounds, double edges) => new(Math.Ceiling(rounds), edges, 4 * edges, 0);
}
