using CsCheck;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Testers.Cycles;

namespace OrleansWalks.Core.Tests;

/// <summary>The verdicts of contraction are held against a search of the whole graph.</summary>
public class ExactTesterTests
{
    private const int Large = 20_001;

    private static readonly BipartiteRequest Bipartite = new() { Exact = true };
    private static readonly CycleRequest Cycle = new() { Exact = true };

    /// <summary>Forests, from paths to bushes, with a few more edges: any cycle is rare, and may be long.</summary>
    private static readonly Gen<Truth> NearForests =
        from vertices in Gen.Int[2, 400]
        from reach in Seeded.OneOf(1, 3, 400)
        from parents in Gen.Int[1, reach].Array[vertices]
        from extra in Gen.Select(Gen.Int[0, vertices - 1], Gen.Int[0, vertices - 1], Seeded.OneOf(0.0, 1, 1, 1)).Array[0, 3]
        from cuts in Gen.Int[0, vertices - 1].Array[0, 2]
        from undirected in Gen.Bool
        let forest = Enumerable.Range(1, vertices - 1).Except(cuts).Select(vertex => (vertex, Math.Max(0, vertex - parents[vertex]), 1.0))
        select new Truth(forest.Concat(extra), undirected, vertices);

    /// <summary>Many even cycles, among which one more edge may close an odd one.</summary>
    private static readonly Gen<Truth> NearBipartite =
        from seed in Gen.Int[0, 100_000]
        from edges in Gen.Int[100, 900]
        from hubs in Gen.Bool
        from extra in Gen.Select(Gen.Int[0, 199], Gen.Int[0, 199], Gen.Const(1.0))
        select new Truth(Planted.Bipartite(200, edges, seed, hubs).Edges.Append(extra), undirected: seed % 2 == 0, 200);

    private static readonly Dictionary<string, Func<Truth>> Shapes = new()
    {
        ["path"] = () => Truth.Of(Generators.Grid(1, Large)),
        ["ring"] = () => Truth.Of(Generators.Cycle(Large), undirected: false),
        ["star"] = () => Truth.Of(Generators.Star(Large)),
        ["inward star"] = () => Truth.Of(Generators.Star(Large).Select(edge => (edge.B, edge.A)), undirected: false),
        ["grid"] = () => Truth.Of(Generators.Grid(100, 100)),
        ["dense"] = () => Planted.CompleteBipartite(150),
        ["hubs"] = () => Planted.Bipartite(Large, 2 * Large, 1, hubs: true),
    };

    public static TheoryData<string> ShapeNames => [.. Shapes.Keys];

    [Fact]
    public void Every_verdict_is_right_and_every_witness_is_a_cycle() =>
        Array.ForEach([Seeded.Graphs, NearForests, NearBipartite], graphs =>
            Gen.Select(graphs, Seeded.Partitions, Gen.ULong).ForAll(100, test =>
            {
                var (truth, (ranges, hubLoad), seed) = test;
                var graph = new LocalGraph(truth, ranges, hubLoad);
                TesterTests.AssertRight(
                    truth,
                    graph.Run(Bipartite with { Seed = seed }).Report.Test!,
                    graph.Run(Cycle with { Seed = seed }).Report.Test!);
            }));

    [Fact]
    public void That_test_fails_if_the_arcs_of_one_direction_are_lost()
    {
        static Phase Lose(Phase phase) => phase is Contraction.DealEdges ? new Contraction.DealEdges(Directed: false) : phase;
        var graph = new LocalGraph(Truth.Of(Generators.Cycle(101), undirected: false));
        var (odd, any) = (graph.Run(Bipartite, tamper: Lose).Report.Test!, graph.Run(Cycle, tamper: Lose).Report.Test!);
        Assert.Throws<Xunit.Sdk.EqualException>(() => TesterTests.AssertRight(graph.Truth, odd, any));
    }

    [Theory]
    [MemberData(nameof(ShapeNames))]
    public void Large_graphs_take_few_rounds_and_no_more_memory_than_planned(string name)
    {
        const int Ranges = 8;
        var graph = new LocalGraph(Shapes[name](), Ranges);
        var planned = graph.Plan(Cycle).Estimates.Single();
        var tight = (long)planned.MemoryBytes;
        var (odd, any) = (graph.Run(Bipartite with { MemoryBytes = tight }).Report, graph.Run(Cycle with { MemoryBytes = tight }).Report);
        TesterTests.AssertRight(graph.Truth, odd.Test!, any.Test!);
        Assert.All([odd, any], report =>
        {
            Assert.InRange(report.Rounds, 2, 1.5 * planned.Rounds);
            Assert.InRange(report.PeakMemoryBytes, 1, tight);
            Assert.InRange(report.PeakGrainBytes, 1, graph.Shape.ResidentBytes.Max() + (tight / Ranges));
        });
        Assert.InRange(planned.Rounds, 2, 6 * Math.Log2(graph.Shape.Vertices));
    }

    [Fact]
    public void The_ranges_that_an_import_picks_for_the_smallest_grain_bound_are_enough()
    {
        var options = new ImportOptions { GrainBytes = Limits.SmallestGrainBytes };
        var graph = new LocalGraph(Truth.Of(Generators.Cycle(100_001), undirected: false), ranges: null, options: options);
        var report = graph.Run(Bipartite).Report;
        Assert.Equal(100_001, report.Test!.Witness!.Count);
        Assert.InRange(report.PeakGrainBytes, options.GrainBytes / 2, options.GrainBytes);
    }

    [Fact]
    public void A_small_epsilon_gets_the_exact_test()
    {
        var graph = new LocalGraph(Truth.Of(Generators.Cycle(2001)));
        Assert.All<JobRequest>([new BipartiteRequest { Epsilon = 0.019 }, new CycleRequest { Epsilon = 1e-9 }], request =>
            Assert.True(graph.Run(request).Report is { Method: "contraction", Test.Witness.Count: 2001 }));
    }

    [Fact]
    public void A_job_that_would_not_fit_is_refused()
    {
        var graph = new LocalGraph(Shapes["path"]());
        Assert.Contains("--memory", Assert.Throws<InvalidInputException>(() => graph.Run(Cycle with { MemoryBytes = 1 << 20 })).Message);
    }

    [Fact]
    public void An_acceptance_counts_the_edges_and_components() =>
        Assert.Contains(
            "edges: 3, connected components: 3",
            new LocalGraph(Truth.Parse("0 1, 1 0, 1 2, 1 2, 3 4, 5 5")).Run(Cycle).Report.Test!.Explanation);

    [Fact]
    public void Rebuilding_every_range_after_every_round_changes_nothing()
    {
        var graph = new LocalGraph(Planted.Petals(302, 101, 1, 1), ranges: 4, hubLoad: 4);
        Assert.All<JobRequest>([Bipartite, Cycle], request =>
        {
            var (steady, rebuilt) = (graph.Run(request).Report, graph.Run(request, machines: 2, forgetful: true).Report);
            Assert.Equal(101, steady.Test!.Witness!.Count);
            Assert.Equal(steady.Test.Witness, rebuilt.Test!.Witness);
            Assert.Equal(steady.Rounds, rebuilt.Rounds);
        });
    }

    [Fact]
    public void A_witness_with_an_edge_that_the_graph_lacks_is_not_shown()
    {
        static Phase Bend(Phase phase) => phase is not Unwinding.Undo { Step: 0 } ? phase : new AdHoc(range =>
        {
            foreach (ref var hook in Contraction.Held(range, 0))
            {
                hook = hook with { V = (hook.V + 1) % 101 };
            }

            phase.Run(range);
        });
        var graph = new LocalGraph(Truth.Of(Generators.Cycle(101)));
        Assert.Contains("did not pass its check", Assert.Throws<InvalidOperationException>(() => graph.Run(Cycle, tamper: Bend)).Message);
    }

    [Fact]
    public async Task Labels_are_fetched_in_ascending_order_and_left_out_if_no_message_could_hold_them()
    {
        var verdicts = new CycleVerdicts(new LocalGraph(Truth.Parse("0 1")).Shape, anyCycle: true);
        var (cycle, asked) = (Enumerable.Range(0, Large).Select(place => (uint)(place * 7919 % Large)).ToList(), new List<uint>());
        var shown = await verdicts.RejectAsync(cycle, vertices =>
        {
            asked.AddRange(vertices);
            return Task.FromResult(vertices.Select(vertex => $"v{vertex}").ToArray());
        });
        Assert.Equal(cycle.Select(vertex => $"v{vertex}"), shown.Witness);
        Assert.Equal(cycle.Order(), asked);

        var longest = new string('x', Limits.LabelBytes);
        var omitted = await verdicts.RejectAsync(cycle, vertices => Task.FromResult(vertices.Select(_ => longest).ToArray()));
        Assert.True(omitted is { Accepted: false, Witness: null });
        Assert.Contains($"cycle of {Large} vertices. Its labels take more than 64", omitted.Explanation);
    }

    [Fact]
    public void Exact_and_epsilon_exclude_each_other()
    {
        var graph = new LocalGraph(Truth.Parse("0 1"));
        Assert.All<JobRequest>([Bipartite with { Epsilon = 0.2 }, Cycle with { Epsilon = 0.2 }], request =>
            Assert.Contains("exclude", Assert.Throws<InvalidInputException>(() => graph.Run(request)).Message));
    }
}
