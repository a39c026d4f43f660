using CsCheck;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Testers;
using OrleansWalks.Core.Testers.Cycles;

namespace OrleansWalks.Core.Tests;

public class TesterTests
{
    /// <summary>Graphs this small are searched through, so an acceptance must be right too.</summary>
    [Fact]
    public void Small_graphs_get_the_right_verdict_and_a_valid_witness() =>
        Gen.Select(Seeded.Graphs, Seeded.Partitions, Gen.ULong)
            .ForAll(150, test =>
            {
                var (truth, (ranges, hubLoad), seed) = test;
                var graph = new LocalGraph(truth, ranges, hubLoad);
                AssertRight(
                    truth,
                    graph.Run(new BipartiteRequest { Seed = seed, Epsilon = 0.2 }).Report.Test!,
                    graph.Run(new CycleRequest { Seed = seed, Epsilon = 0.2 }).Report.Test!);
            });

    /// <summary>The first is 0.102-far from a forest, with no cycle shorter than 36. The second is 0.022-far from bipartite.</summary>
    [Fact]
    public void Far_graphs_with_only_long_cycles_are_rejected()
    {
        var tangled = new LocalGraph(Planted.Subdivided(Planted.CompleteBipartite(25), 9));
        var odd = new LocalGraph(Planted.Subdivided(Planted.Pentagons(100, 2, 1), 9));
        for (var seed = 0ul; seed < 2; seed++)
        {
            Assert.True(tangled.Truth.HasCycle(tangled.Run(new CycleRequest { Seed = seed }).Report.Test!.Witness!));
            Assert.True(odd.Truth.HasCycle(odd.Run(new BipartiteRequest { Seed = seed, Epsilon = 0.02 }).Report.Test!.Witness!));
        }

        // Walks of about 100 steps are not enough.
        Assert.True(tangled.Run(new CycleRequest { Epsilon = 0.9 }).Report.Test!.Accepted);
    }

    [Fact]
    public void The_longest_walks_have_the_square_of_a_cycles_length_and_start_at_few_vertices()
    {
        // (ln 2000 / 0.25)² = 924.4, and 20/0.25 starts.
        var graph = new LocalGraph(Truth.Of(Generators.Cycle(2000)));
        var report = graph.Run(new BipartiteRequest { Epsilon = 0.25 }).Report;
        Assert.Contains("from every vertex, nor by walks of up to 925 steps from about 80 random starts", report.Test!.Explanation);
        Assert.InRange(report.Steps, 2 * 925 * 50, 2000 * 925 / 4);

        var (small, request) = (new LocalGraph(Truth.Of(Generators.Cycle(100))), new BipartiteRequest { Epsilon = 0.5 });
        Assert.Equal(small.Run(request).Report.SampledSteps, small.Run(request, forgetful: true).Report.SampledSteps);
    }

    [Fact]
    public void An_acceptance_does_not_contradict_the_count_of_edges() =>
        Assert.Contains(
            "not a forest: it has too many edges, and at least 1 of 2000",
            new LocalGraph(Truth.Of(Generators.Cycle(2000))).Run(new CycleRequest { Epsilon = 0.5 }).Report.Test!.Explanation);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Verdicts_say_what_they_made_of_the_graph(bool exact)
    {
        foreach (var request in new JobRequest[] { new CycleRequest { Exact = exact }, new BipartiteRequest { Exact = exact } })
        {
            TestResult Of(string edges, bool undirected = false) =>
                new LocalGraph(Truth.Parse(edges, undirected)).Run(request).Report.Test!;
            var (open, loops) = (Of("0 1, 1 2, 2 0 0"), Of("0 1, 1 0, 1 1"));
            Assert.True(open.Accepted && loops.Accepted && !Of("0 1, 1 2, 2 0 1e-300").Accepted);
            Assert.Contains("weight zero counts as absent", open.Explanation);
            Assert.Contains("Self-loops (1)", loops.Explanation);
            Assert.All([open, loops, Of("0 0")], accepted => Assert.Contains(exact ? "certain" : "--exact", accepted.Explanation));
            Assert.All([open, Of("0 1, 1 2, 0 2")], directed => Assert.Contains("ignores the direction", directed.Explanation));
            Assert.All(["0 1", "0 1, 1 2, 0 2"], edges => Assert.DoesNotContain("direction", Of(edges, undirected: true).Explanation));
        }
    }

    [Fact]
    public void Bipartite_graphs_and_forests_are_always_accepted() =>
        Gen.Select(Gen.Int[0, 1000], Gen.Bool, Seeded.OneOf(50L, long.MaxValue))
            .ForAll(12, test =>
            {
                var (seed, hubs, hubLoad) = test;
                Assert.True(
                    new LocalGraph(Planted.Bipartite(300, 900, seed, hubs), hubLoad: hubLoad)
                        .Run(new BipartiteRequest { Seed = (ulong)seed, Epsilon = 0.25 })
                        .Report.Test!.Accepted);
                Assert.True(
                    new LocalGraph(Planted.Forest(400, seed, hubs), hubLoad: hubLoad)
                        .Run(new CycleRequest { Seed = (ulong)seed, Epsilon = 0.25 })
                        .Report.Test!.Accepted);
            });

    [Fact]
    public void Witnesses_are_mapped_back_through_expanders_and_sparsifying() =>
        Gen.Int[0, 1000]
            .ForAll(10, seed =>
            {
                var dense = Truth.Of(from a in Enumerable.Range(0, 70) from b in Enumerable.Range(0, a) select ((long)a, (long)b));
                foreach (
                    var (truth, epsilon) in new[]
                    {
                        (Planted.Petals(1200, 5, 2, seed), 0.1),
                        (Planted.Pentagons(1000, 2, seed), 0.1),
                        (dense, 0.45),
                    })
                {
                    var graph = new LocalGraph(truth, hubLoad: 100);
                    var report = graph.Run(new BipartiteRequest { Seed = (ulong)seed, Epsilon = epsilon }).Report;
                    Assert.True(truth.HasCycle(report.Test!.Witness!) && report.Test.Witness!.Count % 2 == 1);
                    Assert.Equal(truth == dense, report.Stages.Any(stage => stage.Name == "sparsify"));
                    Assert.True(
                        truth.HasCycle(graph.Run(new CycleRequest { Seed = (ulong)seed, Epsilon = epsilon }).Report.Test!.Witness!));
                }
            });

    [Fact]
    public void The_check_of_a_witness_fails_on_a_false_one()
    {
        var square = Truth.Parse("0 1, 1 2, 2 3, 3 0");
        Assert.True(square.HasCycle(["0", "3", "2", "1"]));
        Assert.All(new string[][] { ["0", "1", "2"], ["0", "1"], ["0", "1", "2", "1"] }, witness => Assert.False(square.HasCycle(witness)));
    }

    [Fact]
    public void Expanders_keep_bipartiteness_components_and_the_degree_bound() =>
        Gen.Select(Gen.Int[0, 1000], Gen.Bool, Seeded.Partitions)
            .ForAll(30, test =>
            {
                var (seed, bipartite, (ranges, hubLoad)) = test;
                var truth = bipartite ? Planted.Bipartite(200, 500, seed, hubs: true) : Planted.Petals(200, 3, 2, seed);
                var graph = new LocalGraph(truth, ranges, Math.Max(hubLoad, 30));
                var rounds = graph.Rounds();
                var (bounded, shape) = BoundedGraph
                    .BuildAsync(rounds, SimpleGraph.BuildAsync(rounds, graph.Shape).Result, subdivide: false, (ulong)seed)
                    .Result;
                var arcs = rounds
                    .Inspect(range => range.SliceOf(shape.Derived))
                    .SelectMany(slice =>
                        Enumerable
                            .Range(0, slice.Count)
                            .SelectMany(local => slice.TargetsOf(local).ToArray().Select(to => (A: (int)slice.NodeAt(local), B: (int)to))))
                    .ToList();
                Assert.InRange(graph.Shape.MaxDegree, 4 * bounded.Bound, long.MaxValue);
                Assert.InRange(shape.MaxDegree, 1, 2 * bounded.Bound);
                Assert.Equal(arcs.Order(), arcs.Select(arc => (arc.B, arc.A)).Order());
                Assert.Equal(Colour(SimpleEdges(truth)), Colour(arcs));
            });

    /// <summary>The exact value is the sum of the squares of the lazy matrix's power.</summary>
    [Theory]
    [InlineData(0L)]
    [InlineData(long.MaxValue)]
    public void The_mixing_interval_covers_the_exact_value(long hubLoad)
    {
        var truth = new Truth(Truth.Parse("0 1 5, 1 0, 1 2, 2 0, 2 3, 3 4, 4 4, 5 6").Edges, undirected: false, vertices: 8);
        var (edges, degrees) = (SimpleEdges(truth), new[] { 2, 2, 3, 2, 1, 1, 1, 0 });
        var lazy = new Truth(
            [.. edges.Select(edge => (edge.A, edge.B, 1.0)), .. degrees.Select((degree, vertex) => (vertex, vertex, 6.0 - degree))],
            undirected: true);
        var exact = Math.Pow(lazy.Transitions(loops: false).Power(20).FrobeniusNorm(), 2);
        var mixing = new LocalGraph(truth, hubLoad: hubLoad)
            .Run(
                new ExpansionRequest
                {
                    Alpha = 0.5,
                    Length = 20,
                    PerVertex = 5000,
                })
            .Report.Test!.Mixing!;
        Assert.Equal(exact, mixing.Estimate, 0.01);
        Assert.InRange(exact, mixing.Lower, mixing.Upper);
        Assert.Equal(new VertexScore("7", 8), mixing.Worst[0]);
    }

    [Fact]
    public void Expanders_are_accepted_and_bridged_clusters_rejected() =>
        Gen.Int[0, 1000]
            .ForAll(5, seed =>
            {
                var request = new ExpansionRequest
                {
                    Alpha = 0.3,
                    Length = 128,
                    Seed = (ulong)seed,
                };
                Assert.True(new LocalGraph(Planted.Regular(200, 6, seed)).Run(request).Report.Test!.Accepted);
                Assert.False(new LocalGraph(Planted.Bridged(200, 2, 6, seed)).Run(request).Report.Test!.Accepted);
            });

    [Fact]
    public void The_default_length_is_the_papers_unless_a_hub_makes_it_infeasible()
    {
        // 32·3²·ln(20/0.1)/0.5² = 6103.7
        Assert.StartsWith(
            "Walks of 6104 steps mix",
            new LocalGraph(Planted.Regular(20, 3, 1)).Run(new ExpansionRequest { Alpha = 0.5 }).Report.Test!.Explanation);
        var star = new LocalGraph(Truth.Of(Generators.Star(500)));
        Assert.Contains("--length", Assert.Throws<InvalidInputException>(() => star.Run(new ExpansionRequest { Alpha = 0.5 })).Message);
    }

    /// <summary>Holds the verdicts of <c>bipartite</c> and <c>cycle</c> against a two-colouring and a count of edges.</summary>
    internal static void AssertRight(Truth truth, TestResult odd, TestResult any)
    {
        var edges = SimpleEdges(truth);
        var (bipartite, components) = Colour(edges);
        Assert.Equal(bipartite, odd.Accepted);
        Assert.Equal(edges.Count == edges.SelectMany(edge => new[] { edge.A, edge.B }).Distinct().Count() - components, any.Accepted);
        Assert.True(odd.Accepted ? odd.Witness is null : truth.HasCycle(odd.Witness!) && odd.Witness!.Count % 2 == 1);
        Assert.True(any.Accepted ? any.Witness is null : truth.HasCycle(any.Witness!));
    }

    private static List<(int A, int B)> SimpleEdges(Truth truth) =>
        [.. truth.Arcs().Where(arc => arc.A != arc.B).Select(arc => (Math.Min(arc.A, arc.B), Math.Max(arc.A, arc.B))).Distinct()];

    private static (bool Bipartite, int Components) Colour(List<(int A, int B)> edges)
    {
        var neighbours = edges.Concat(edges.Select(edge => (A: edge.B, B: edge.A))).ToLookup(edge => edge.A, edge => edge.B);
        var (sides, components) = (new Dictionary<int, bool>(), 0);
        foreach (var root in neighbours.Select(vertex => vertex.Key).Where(vertex => sides.TryAdd(vertex, true)))
        {
            components++;
            for (var stack = new Stack<int>([root]); stack.TryPop(out var vertex);)
            {
                neighbours[vertex].Where(next => sides.TryAdd(next, !sides[vertex])).ToList().ForEach(stack.Push);
            }
        }

        return (edges.All(edge => sides[edge.A] != sides[edge.B]), components);
    }
}
