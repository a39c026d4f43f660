using CsCheck;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.PageRank;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Tests;

/// <summary>Weights from the least double to the greatest allowed, and split hubs, against solves that do not round.</summary>
public class PrecisionTests
{
    private const int Cases = 150;

    /// <summary>Weights of one magnitude, so that all of a list or a vertex may be tiny or huge, or of all magnitudes at once.</summary>
    private static readonly Gen<Gen<double>> Palettes = Seeded.OneOf(
        Seeded.OneOf(double.Epsilon, 3 * double.Epsilon, 1e-320, 1e-310),
        Seeded.OneOf(Limits.Weight, 3e289, 7e280),
        Seeded.OneOf(1, 0.1, 1e-8, 1e-13, 1e-16, 3e-17),
        Seeded.OneOf(double.Epsilon, 1e-310, 1e-200, 1e-16, 0.3, 1, 1e16, 1e200, Limits.Weight));

    private static readonly Gen<(LocalGraph Graph, PageRankRequest Request)> Jobs =
        from vertices in Gen.Int[2, 6]
        from undirected in Gen.Bool
        from weights in Palettes
        from edges in Gen.Select(Gen.Int[0, vertices - 1], Gen.Int[0, vertices - 1], weights).Array[1, 16]
        from seedWeights in Palettes
        from seeds in Gen.Select(Gen.Int[0, vertices - 1].Select(LocalGraph.Label), seedWeights).Array[1, 4]
        from personalized in Gen.Bool
        from partition in Seeded.Partitions
        from damping in Seeded.OneOf(0, 1e-310, 0.5, 0.85, 0.85, 0.95)
        from dangling in Gen.Enum<DanglingRule>()
        select (
            new LocalGraph(new Truth(edges, undirected, vertices), partition.Ranges, partition.HubLoad),
            new PageRankRequest
            {
                Damping = damping,
                Dangling = dangling,
                Personalization = personalized ? [.. seeds.Select(seed => new VertexScore(seed.Item1, seed.Item2))] : null,
            });

    [Fact]
    public void Power_keeps_the_smallest_bound_that_it_offers() => Jobs.ForAll(Cases, job => Assert.True(KeepsBound(Tightest(job))));

    [Theory]
    [InlineData(PageRankMethod.Stepping)]
    [InlineData(PageRankMethod.Doubling)]
    [InlineData(PageRankMethod.Continuation)]
    public void Sampling_keeps_its_bound(PageRankMethod method) =>
        Jobs.ForAll(20, job => Assert.True(KeepsBound((job.Graph, job.Request with
        {
            Method = method,
            Error = 0.2,
            Personalization = method == PageRankMethod.Continuation ? null : job.Request.Personalization,
        }))));

    [Fact]
    public void That_test_fails_if_a_part_in_a_trillion_of_one_range_is_lost()
    {
        static Phase Lose(Phase phase) => phase is not EmitScores ? phase : new AdHoc(range =>
        {
            foreach (ref var score in range.Index == 0 ? range.State.Get(EmitScores.Scores) : [])
            {
                score *= 1 - 1e-12;
            }

            phase.Run(range);
        });
        var broken = 0;
        Jobs.ForAll(20, job => broken += KeepsBound(Tightest(job), Lose) ? 0 : 1);
        Assert.InRange(broken, 10, 20);
    }

    [Fact]
    public void Without_rescaling_a_tiny_seed_weight_fails_the_job_and_emits_nothing()
    {
        var graph = new LocalGraph(Truth.Parse("0 1, 1 0"));
        var request = new PageRankRequest { Iterations = 3, Personalization = [new("0", 1e-310)] };
        Assert.Equal(1, graph.Run(request).Scores().Sum(), 1e-15);
        var failure = Assert.Throws<InvalidOperationException>(() =>
            graph.Run(request, tamper: phase => phase is LoadSeeds.Rescale ? new LoadSeeds.Rescale(0) : phase));
        Assert.Contains("no probability", failure.Message);
    }

    /// <summary>In a small graph the restart hides a share's lost digits, so they are looked at directly.</summary>
    [Fact]
    public void A_small_share_of_a_hub_keeps_its_digits()
    {
        var layout = new Layout([1, 1, 1, 1], [new Hub(0, Replicated: false, [1, 1e-17, 0, 3e-200])]);
        Assert.Equal([1, 1e-17, 0, 3e-200], Enumerable.Range(0, 4).Select(range => layout.Share(range, 0)));
    }

    /// <summary>The hub holds nearly all rank, and each of eight leaves has (1 - d)/n and d·10⁻¹⁶ of the hub's.</summary>
    [Fact]
    public void Tiny_shares_of_a_split_hub_reach_their_targets()
    {
        const int Leaves = 30_000;
        var edges = Enumerable.Range(1, Leaves).SelectMany(leaf => new[] { (leaf, 0, 1), (0, leaf, leaf <= 8 ? 1e-16 : 1e-200) });
        var graph = new LocalGraph(new Truth(edges.Append((0, 0, 1)), undirected: false), ranges: 8);
        var run = graph.Run(new PageRankRequest { Error = 1e-12 });
        var least = (1 - 0.85) / (Leaves + 1);
        var leaf = least + (0.85 * 1e-16 * (1 - (Leaves * least)));
        Assert.InRange(PageRankTests.WorstRelative(run.Scores()[1..9], [.. Enumerable.Repeat(leaf, 8)]), 0, run.Report.Error!.Bound);
    }

    [Fact]
    public void Many_small_sums_are_not_lost_beside_a_large_one()
    {
        const int Sums = 100_000;
        new LocalGraph(Truth.Parse("0 1"), ranges: 1).Rounds().Inspect(range =>
        {
            var targets = Enumerable.Range(0, Sums + 3).Select(index => index < Sums ? 1 : 0).ToArray();
            SpreadSlots.Assign(range.State, targets, nodes: 2);
            var inflow = new double[2 + SpreadSlots.Count(range.State)];
            foreach (var (index, target) in targets.Index())
            {
                inflow[target] += index is 0 or >= Sums ? 1 : 1e-16;
            }

            Assert.Equal([3, 1 + (Sums * 1e-16)], SpreadSlots.Fold(range.State, inflow).ToArray(), (a, b) => Math.Abs(a - b) < 4e-15);
            return inflow;
        });
    }

    [Fact]
    public void A_vertex_that_is_listed_very_often_gets_the_sum_of_its_weights()
    {
        VertexScore[] seeds = [new("0", 1), new("1", 1), .. Enumerable.Repeat(new VertexScore("0", 1e-16), 20_000)];
        Assert.True(KeepsBound(Tightest((new LocalGraph(Truth.Parse("0 0, 1 1")), new PageRankRequest { Personalization = seeds }))));
    }

    [Fact]
    public void A_damping_next_to_one_gives_no_negative_score() =>
        Jobs.ForAll(Cases, job => Assert.All(
            job.Graph.Run(job.Request with { Damping = Math.BitDecrement(1.0), Iterations = 8 }).Scores(),
            score => Assert.InRange(score, 0, 1)));

    private static (LocalGraph, PageRankRequest) Tightest((LocalGraph Graph, PageRankRequest Request) job) =>
        (job.Graph, job.Request with
        {
            Method = PageRankMethod.Power,
            Error = PowerIteration.SmallestError(job.Graph.Shape, job.Request.Damping),
        });

    private static bool KeepsBound((LocalGraph Graph, PageRankRequest Request) job, Func<Phase, Phase>? tamper = null)
    {
        var run = job.Graph.Run(job.Request, tamper: tamper);
        return run.Report.Error!.Bound <= job.Request.Error
            && new RationalRanks(job.Graph.Truth, job.Request).Keep(run.Scores(), run.Report.Error);
    }
}
