using CsCheck;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.PageRank;

namespace OrleansWalks.Core.Tests;

/// <summary>Expected scores come from a linear solve.</summary>
public class PageRankTests
{
    private const string Uneven = "0 1 1, 0 2 3, 1 2 0.5, 2 0 1, 2 3 2, 2 2 1, 4 2, 5 2, 6 2, 7 2, 7 4 0, 3 8";

    [Fact]
    public void Power_keeps_its_bound_on_every_vertex() =>
        Gen.Select(
                Seeded.Graphs,
                Seeded.Partitions,
                Seeded.OneOf(0, 0.5, 0.85, 0.99),
                Gen.Enum<DanglingRule>(),
                Seeded.OneOf(0.3, 1e-3, 1e-9))
            .ForAll(300, test =>
            {
                var (truth, (ranges, hubLoad), damping, dangling, error) = test;
                var run = new LocalGraph(truth, ranges, hubLoad).Run(
                    new PageRankRequest
                    {
                        Method = PageRankMethod.Power,
                        Damping = damping,
                        Dangling = dangling,
                        Error = error,
                    });
                Assert.InRange(run.Report.Error!.Bound, 0, error);
                Assert.InRange(WorstRelative(run.Scores(), truth.PageRank(damping, dangling)), 0, run.Report.Error.Bound + 1e-13);
                Assert.Equal(1, run.Scores().Sum(), 1e-14);
            });

    /// <summary>Long rows, short rows, and several tiles in a range. Each leaf has (1 + d/k)/((k + 1)(1 + d)).</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void Power_certifies_a_large_star(int ranges)
    {
        const int Leaves = 70_000;
        var scores = new LocalGraph(Truth.Of(Generators.Star(Leaves)), ranges).Run(new PageRankRequest { Error = 1e-10 }).Scores();
        var leaf = (1 + (0.85 / Leaves)) / ((Leaves + 1) * 1.85);
        Assert.InRange(WorstRelative(scores, [1 - (Leaves * leaf), .. Enumerable.Repeat(leaf, Leaves)]), 0, 1e-10);
    }

    /// <summary>Several tiles and buckets, and rows of all lengths. It is too large for a solve, but not for products arc by arc.</summary>
    [Theory]
    [InlineData(1, long.MaxValue, false)]
    [InlineData(1, long.MaxValue, true)]
    [InlineData(3, 1500L, false)]
    [InlineData(3, 1500L, true)]
    public void Iterations_on_a_large_skewed_graph_are_plain_products_and_come_best_first(int ranges, long hubLoad, bool weighted)
    {
        var edges = Generators.Rmat(16, 4, 1).Select((edge, index) => ((int)edge.A, (int)edge.B, weighted ? 1.0 + (index % 7) : 1));
        var truth = new Truth(edges, undirected: !weighted, vertices: 110_000);
        var expected = Enumerable.Repeat(1.0 / truth.Vertices, truth.Vertices).ToArray();
        for (var iteration = 0; iteration < 2; iteration++)
        {
            var inflow = new double[truth.Vertices];
            foreach (var (from, (to, probability)) in expected.SelectMany((_, from) => truth.Step(from).Select(step => (from, step))))
            {
                inflow[to] += 0.85 * expected[from] * probability;
            }

            var restart = (1 - inflow.Sum()) / truth.Vertices;
            expected = [.. inflow.Select(mass => mass + restart)];
        }

        var run = new LocalGraph(truth, ranges, hubLoad).Run(new PageRankRequest { Iterations = 2 }, forgetful: true);
        Assert.InRange(WorstRelative(run.Scores(), expected), 0, 1e-10);
        var chunks = run.Chunks.Select(chunk => EmitScores.Unpack(chunk).Select(score => score.Score).ToList());
        Assert.All(chunks, scores => Assert.Equal(scores.OrderDescending(), scores));
    }

    [Fact]
    public void Iterations_are_synchronous_from_the_uniform_vector()
    {
        // Vertex 2 is a dead end. After one iteration, each vertex has (1 - d + d/3)/3 and what its in-neighbours pass on.
        var graph = new LocalGraph(Truth.Parse("0 1, 0 2, 1 2"));
        Assert.Equal([2.0 / 9, 11.0 / 36, 17.0 / 36], graph.Run(new PageRankRequest { Iterations = 1, Damping = 0.5 }).Scores(), (a, b) =>
            Math.Abs(a - b) < 1e-15);
        Assert.All(graph.Run(new PageRankRequest { Iterations = 0 }).Scores(), score => Assert.Equal(1.0 / 3, score, 1e-15));
    }

    [Theory]
    [InlineData(PageRankMethod.Stepping, DanglingRule.Restart, false, 0L)]
    [InlineData(PageRankMethod.Stepping, DanglingRule.SelfLoop, false, long.MaxValue)]
    [InlineData(PageRankMethod.Doubling, DanglingRule.Restart, true, 5L)]
    [InlineData(PageRankMethod.Doubling, DanglingRule.SelfLoop, false, 0L)]
    [InlineData(PageRankMethod.Continuation, DanglingRule.Restart, false, 0L)]
    [InlineData(PageRankMethod.Continuation, DanglingRule.SelfLoop, false, 3L)]
    [InlineData(PageRankMethod.Continuation, DanglingRule.Restart, true, long.MaxValue)]
    public void Sampling_is_unbiased_with_weights_dead_ends_and_split_vertices(
        PageRankMethod method,
        DanglingRule dangling,
        bool undirected,
        long hubLoad)
    {
        var truth = Truth.Parse(Uneven, undirected);
        var run = new LocalGraph(truth, hubLoad: hubLoad).Run(
            new PageRankRequest
            {
                Method = method,
                Dangling = dangling,
                Error = 0.04,
                MemoryBytes = 32 << 20,
            });
        Assert.InRange(WorstRelative(run.Scores(), truth.PageRank(dangling: dangling)), 0, 0.015);
    }

    [Theory]
    [InlineData(PageRankMethod.Power, DanglingRule.Restart, 1e-9)]
    [InlineData(PageRankMethod.Power, DanglingRule.SelfLoop, 1e-9)]
    [InlineData(PageRankMethod.Stepping, DanglingRule.SelfLoop, 0.03)]
    [InlineData(PageRankMethod.Doubling, DanglingRule.Restart, 0.03)]
    public void Personalized_error_is_additive_and_unreachable_vertices_score_zero(
        PageRankMethod method,
        DanglingRule dangling,
        double error)
    {
        var truth = Truth.Parse(Uneven);
        VertexScore[] seeds = [new("2", 1), new("4", 2.5), new("2", 0.5), new("5", 0)];
        var run = new LocalGraph(truth, hubLoad: 3).Run(
            new PageRankRequest
            {
                Method = method,
                Dangling = dangling,
                Error = error,
                Personalization = seeds,
            });
        Assert.False(run.Report.Error!.Relative);
        Assert.Equal(truth.PageRank(dangling: dangling, seeds: seeds), run.Scores(), (a, b) =>
            Math.Abs(a - b) <= error / (method == PageRankMethod.Power ? 1 : 8));
        Assert.Equal([0, 0, 0], run.Scores()[5..8]);
    }

    [Fact]
    public void Continuation_goes_through_every_stage_and_its_acceptance_is_the_formulas()
    {
        var stages = new LocalGraph(Truth.Parse(Uneven).Copies(100))
            .Run(new PageRankRequest { Method = PageRankMethod.Continuation, Error = 0.5 })
            .Report.Stages;
        Assert.Equal(
            ["balance", "undirected", "sigma", "damping", "map-back", "scores"],
            stages.Select(stage => stage.Name.Split(' ')[0]).Distinct());

        // At σ = 1 each transition survives with s = 3/4, so a walk with ε = 1/2 does with ε·s/(1 - (1 - ε)·s). A damping stage keeps
        // r·ε'/ε.
        Assert.Equal(0.6, stages[2].Acceptance!.Value, 0.01);
        Assert.Equal(0.5, stages[8].Acceptance!.Value, 0.01);
        Assert.All(stages.Skip(2).SkipLast(1), stage => Assert.True(stage.UsedSegments > 0 && stage.Starvation < 0.5, stage.ToString()));
    }

    [Fact]
    public void The_sample_size_is_the_least_that_the_bound_allows()
    {
        // For a relative error a on one vertex of many, K ≈ ln(2(n + 1)/δ)/(√(1 + a) - 1)², whatever the damping.
        var walks = SampleSize.PerVertex(10_000_000, 0.999, deadEnds: false, error: 0.21, confidence: 0.99);
        Assert.Equal(Math.Log(2e7 / 0.01) / 0.01, walks, 5.0);
        Assert.True(
            SampleSize.PerVertex(10, 0.999, deadEnds: true, 0.2, 0.99) > 2 * SampleSize.PerVertex(10, 0.999, deadEnds: false, 0.2, 0.99));
    }

    [Theory]
    [InlineData(WalkMethod.Stepping)]
    [InlineData(WalkMethod.Doubling)]
    public void Related_vertices_are_the_top_of_personalized_PageRank(WalkMethod method)
    {
        var truth = Truth.Parse(Uneven);
        var related = new LocalGraph(truth, hubLoad: 3)
            .Run(
                new RelatedRequest
                {
                    Top = 3,
                    PerVertex = 50_000,
                    Method = method,
                    MemoryBytes = 64 << 20,
                })
            .Related();
        for (var start = 0; start < truth.Vertices; start++)
        {
            var exact = truth.PageRank(seeds: [new(LocalGraph.Label(start), 1)]);
            var best = exact.Where((score, vertex) => vertex != start && score > 1e-12).OrderDescending().Take(3);
            Assert.Equal(best, related[start].Select(row => row.Score), (a, b) => Math.Abs(a - b) < 0.005);
            Assert.All(related[start], row => Assert.Equal(exact[row.Vertex], row.Score, 0.005));
        }
    }

    internal static double WorstRelative(double[] scores, double[] exact)
    {
        Assert.Equal(exact.Length, scores.Length);
        return scores.Zip(exact, (score, truth) => Math.Abs(score - truth) / truth).Max();
    }
}
