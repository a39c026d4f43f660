using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.PageRank;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Tests;

/// <summary>The leaps of <c>power</c>, and its products in pieces. Expected scores come from a linear solve.</summary>
public class ExtrapolationTests
{
    private static readonly Dictionary<string, Truth> Slow = new()
    {
        ["grid"] = Truth.Of(Generators.Grid(12, 17)),
        ["path"] = Truth.Of(Generators.Grid(1, 200), undirected: false),
        ["acyclic"] = Truth.Of(Generators.Grid(14, 14), undirected: false),
        ["lasso"] = Truth.Of(Generators.Grid(1, 150).Append((149, 53)), undirected: false),
        ["skewed"] = Truth.Of(Generators.Rmat(8, 2, 1).Concat(Generators.Cycle(40)), undirected: false),
    };

    public static IEnumerable<object[]> Cases =>
        Slow.Keys.SelectMany(name => new object[][] { [name, 0.85, false], [name, 0.85, true], [name, 0.99, false], [name, 0.99, true] });

    [Theory]
    [MemberData(nameof(Cases))]
    public void Leaps_keep_the_bound_and_never_cost_much(string name, double damping, bool seeded)
    {
        var graph = new LocalGraph(Slow[name], hubLoad: 12);
        var request = Power(seeded) with { Damping = damping };
        var run = graph.Run(request, forgetful: damping < 0.9);
        Assert.InRange(Error(run), 0, run.Report.Error!.Bound);
        Assert.InRange(run.Scores().Min(), 0, 1);
        Assert.InRange(run.Report.Rounds, 1, 10 + (1.1 * graph.Run(request, tamper: WithoutLeaps).Report.Rounds));
    }

    [Fact]
    public void Leaps_save_most_rounds_on_a_graph_that_mixes_slowly()
    {
        var (graph, request) = (new LocalGraph(Slow["grid"]), Power(seeded: false) with { Damping = 0.99 });
        Assert.InRange(graph.Run(request).Report.Rounds, 1, graph.Run(request, tamper: WithoutLeaps).Report.Rounds / 4);
    }

    /// <summary>The certificate does not ask how the scores were reached.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Wrong_weights_cost_rounds_and_not_accuracy(bool seeded)
    {
        var run = new LocalGraph(Slow["grid"]).Run(Power(seeded), tamper: phase =>
            phase is Iterate { Step.Mix: { } mix } it ? it with { Step = it.Step with { Mix = [.. Enumerable.Reverse(mix)] } } : phase);
        Assert.InRange(Error(run), 0, run.Report.Error!.Bound);
    }

    [Theory]
    [InlineData(long.MaxValue, false)]
    [InlineData(900L, false)]
    [InlineData(900L, true)]
    public void Without_room_for_an_index_products_go_in_pieces(long hubLoad, bool weighted)
    {
        var edges = Generators.Rmat(11, weighted ? 32 : 256, 1)
            .Select((edge, index) => ((int)edge.A, (int)edge.B, weighted ? 1.0 + (index % 7) : 1));
        var graph = new LocalGraph(new Truth(edges, undirected: true), ranges: 4, hubLoad);
        var (request, pieces) = (new PageRankRequest { Error = 1e-8, Damping = 0.2, MemoryBytes = 1 << 20 }, 0);
        var run = graph.Run(request, forgetful: weighted, tamper: phase =>
        {
            pieces += phase is Scatter ? 1 : 0;
            return phase;
        });
        Assert.InRange(pieces, run.Report.Rounds / 2, run.Report.Rounds);
        Assert.InRange(run.Report.PeakMemoryBytes, 1, request.MemoryBytes);
        Assert.InRange(Error(run), 0, 1e-8);
    }

    [Fact]
    public void A_plan_without_an_index_names_a_memory_that_has_room_for_one()
    {
        var graph = new LocalGraph(Truth.Of(Generators.Rmat(13, 48, 1)), ranges: 8);
        var request = new PageRankRequest { Iterations = 3, MemoryBytes = 1 << 20 };
        Assert.True(ByteSize.TryParse(graph.Plan(request).Note!.Split(' ')[^1].TrimEnd('.'), out var bytes));
        var advised = request with { MemoryBytes = bytes };
        Assert.Null(graph.Plan(advised).Note);
        Assert.True(graph.Run(advised).Report.Rounds < graph.Run(request).Report.Rounds);
    }

    /// <summary>From an index that is begun and dropped, over one that is built in turns, to one that surely fits.</summary>
    [Fact]
    public void Every_memory_that_holds_the_vectors_gives_the_scores()
    {
        var (graph, ways) = (new LocalGraph(Truth.Of(Generators.Rmat(13, 16, 1)), ranges: 8), new HashSet<(bool Begun, bool InPieces)>());
        var roomy = graph.Run(new PageRankRequest { Iterations = 3 }).Scores();
        for (var bytes = 1L << 20; bytes < 16 << 20; bytes += bytes / 4)
        {
            var way = (Begun: false, InPieces: false);
            var run = graph.Run(new PageRankRequest { Iterations = 3, MemoryBytes = bytes }, tamper: phase =>
            {
                way = (way.Begun || phase is ProductRoom.BuildIndex, way.InPieces || phase is Scatter);
                return phase;
            });
            ways.Add(way);
            Assert.InRange(run.Report.PeakMemoryBytes, 1, bytes);
            Assert.InRange(PageRankTests.WorstRelative(run.Scores(), roomy), 0, 1e-13);
        }

        Assert.Equal([(false, false), (true, false), (true, true)], ways.Order());
    }

    private static PageRankRequest Power(bool seeded) =>
        new() { Method = PageRankMethod.Power, Personalization = seeded ? [new("3", 1)] : null };

    private static Phase WithoutLeaps(Phase phase) => phase is Iterate iterate ? iterate with { Step = null } : phase;

    private static double Error(LocalRun run)
    {
        var request = (PageRankRequest)run.Request;
        var exact = run.Graph.Truth.PageRank(request.Damping, seeds: request.Personalization);
        return request.Personalization is null
            ? PageRankTests.WorstRelative(run.Scores(), exact)
            : run.Scores().Zip(exact, (score, truth) => Math.Abs(score - truth)).Max();
    }
}
