using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Doubling;
using static System.FormattableString;

namespace OrleansWalks.Core.PageRank;

/// <summary>
/// The paper's PageRankOfGeneralGraphs. Doubling needs the stationary distribution that it is to compute, so it starts where that is
/// known, in the undirected closure, and moves to the directed graph and then to longer walks in small steps. Each stage translates
/// its walks into the next one's, and their visits are that one's budget. Only the last stage carries the error bound.
/// </summary>
internal sealed class Continuation(GraphShape shape, Allowance allowance, double damping, double walksPerVertex, ulong key)
{
    /// <summary>The paper needs σ to fall by at most 1/(2·balance) at a time.</summary>
    public const int SigmaStages = 2 * BalancedGraph.Balance;

    private const double FirstJump = 0.5;

    /// <summary>The reweighted counts have infinite variance once ε halves in a stage.</summary>
    private const double JumpRatio = 2.0 / 3;

    /// <summary>
    /// The jump probabilities of the damping stages, down to that at which a path's nodes together are damped like a vertex.
    /// </summary>
    public static List<double> Jumps(double damping, int pathLength)
    {
        var (jumps, last) = (new List<double> { FirstJump }, Math.Min(FirstJump * JumpRatio, 1 - Math.Pow(damping, 1.0 / pathLength)));
        while (jumps[^1] > last)
        {
            jumps.Add(Math.Max(last, jumps[^1] * JumpRatio));
        }

        return jumps;
    }

    /// <summary>The visits to the vertices of the job's graph, and the walks from each that made them.</summary>
    public async Task<(Visits Visits, double Walks)> RunAsync(IRounds rounds)
    {
        var graph = await BalancedGraph.BuildAsync(rounds, shape, allowance);
        var walksPerNode = Math.Ceiling(walksPerVertex / graph.PathLength);
        var chain = await graph.MixAsync(rounds, "undirected", sigma: 1);
        WalkOrder Order(string stage, Lengths lengths, double each) =>
            new(
                chain,
                allowance,
                new WalkSpec
                {
                    Starts = new Starts(StartKind.PerVertex, each),
                    Lengths = lengths,
                    Key = Draw.Key(key, stage),
                });

        var coarse = Math.Max(16, Math.Ceiling(walksPerNode / 8));
        var first = Order("undirected", Lengths.Geometric(1 - FirstJump), coarse);
        var occupancy = await new Survey(first).RunAsync(rounds, "undirected");
        var visits = await Visits.CountAsync(rounds, "undirected", first, new Doubler(occupancy), new Counting());
        occupancy = await visits.ToProfileAsync(rounds, "undirected", chain, blend: false);

        Task<Visits> TranslateAsync(string stage, double jump, Translation translation) =>
            Visits.CountAsync(
                rounds,
                stage,
                Order(stage, Lengths.Geometric(1 - jump), coarse),
                new Doubler(occupancy),
                new Counting(Translation: translation));
        for (var sixths = SigmaStages; sixths > 0; sixths--)
        {
            var (sigma, next) = ((double)sixths / SigmaStages, (sixths - 1.0) / SigmaStages);
            var stage = Invariant($"sigma {sigma:0.00} to {next:0.00}");
            visits = await TranslateAsync(stage, FirstJump, new Translation(OfSigma: true, sigma, next, graph.PathLength));
            chain = await graph.MixAsync(rounds, stage, next);
            occupancy = await visits.ToProfileAsync(rounds, stage, chain, blend: true);
            rounds.Advance(0.1 * (1 - next));
        }

        var jumps = Jumps(damping, graph.PathLength);
        for (var i = 1; i < jumps.Count; i++)
        {
            var stage = Invariant($"damping {1 - jumps[i - 1]:0.######} to {1 - jumps[i]:0.######}");
            visits = await TranslateAsync(stage, jumps[i - 1], new Translation(OfSigma: false, jumps[i - 1], jumps[i], graph.PathLength));
            occupancy = await visits.ToProfileAsync(rounds, stage, chain, blend: true);
            rounds.Advance(0.1 + (0.2 * jumps[^1] / jumps[i]));
        }

        // From any node of a vertex's path, every PathLength-th step is a step of the job's graph. Starting at all of them alike keeps
        // the walks spread over the paths as the budget has them.
        var last = Order("map-back", Lengths.Geometric(damping, graph.PathLength), walksPerNode);
        var counting = new Counting(Delivers: true, Stride: graph.PathLength);
        visits = await Visits.CountAsync(rounds, "map-back", last, new Doubler(occupancy), counting, done =>
            rounds.Advance(0.3 + (0.7 * done)));
        return (visits, walksPerNode * graph.PathLength);
    }
}
