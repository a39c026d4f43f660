using CsCheck;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Walks.Doubling;

namespace OrleansWalks.Core.Tests.Doubling;

/// <summary>Rounds, work and bounds; and that joined pieces fit together.</summary>
public class DoublingTests
{
    private static readonly Lazy<LocalGraph> Regular = new(() => new LocalGraph(Planted.Regular(200, 8, 1), ranges: 8));
    private static readonly Lazy<LocalGraph> Skewed = new(() => new LocalGraph(Truth.Of(Generators.Rmat(11, 8, 1)), ranges: 8));

    /// <summary>A replay that strayed from its segment would jump where the next one begins.</summary>
    [Fact]
    public void Any_ladder_gives_whole_walks_and_the_same_bytes_from_checkpoints() =>
        Gen.Select(Seeded.Graphs, Seeded.Partitions, Gen.Int[2, 6], Gen.Int[0, 3], Gen.Int[1, 40], Seeded.OneOf(-1, -0.5, 0, 2), Gen.Bool)
            .ForAll(150, test =>
            {
                var (truth, (ranges, hubLoad), lowest, levels, more, slack, restocks) = test;
                var ladder = levels == 0
                    ? new Ladder(Keeping.Tickets, [lowest])
                    : new Ladder(Keeping.Paths, [.. Enumerable.Range(0, levels).Select(level => lowest << level)]);
                var graph = new LocalGraph(truth, ranges, hubLoad);
                var request = new SampleRequest { Length = ladder.Levels[^1] + more, PerVertex = 3 };
                var sampler = new Doubler(Slack: slack) { Ladder = ladder, Patience = restocks ? 0 : 1 };
                var run = graph.Sample(request, sampler);
                AssertWhole(run, 3);
                Assert.Equal(run.Bytes, graph.Sample(request, sampler, forgetful: true).Bytes);
            });

    [Fact]
    public void With_the_papers_starts_and_ample_slack_a_level_takes_radix_rounds()
    {
        var request = new SampleRequest { Length = 256, PerEdge = 4, Method = WalkMethod.Doubling, Slack = 6 };
        var stages = Regular.Value.Run(request).Report.Stages;
        Assert.Equal(
            [("profile", 1), ("level 4", 4), ("level 16", 4), ("level 64", 4), ("level 256", 4), ("assemble", 1L)],
            stages.Select(stage => (stage.Name, stage.Rounds)));
        Assert.All(stages, stage => Assert.Equal(0, stage.Starvation));
    }

    [Theory]
    [InlineData(false, 16)]
    [InlineData(true, 45)]
    public void Sixteen_times_the_length_costs_a_few_more_rounds(bool endpoints, int mostMore)
    {
        long Rounds(int length) =>
            Regular.Value.Run(new SampleRequest { Length = length, PerVertex = 8, Endpoints = endpoints, Method = WalkMethod.Doubling })
                .Report.Rounds;
        Assert.InRange(Rounds(4096) - Rounds(256), 1, mostMore);
    }

    [Theory]
    [InlineData(true, 45)]
    [InlineData(false, 90)]
    public void Long_walks_take_few_rounds_and_bounded_work(bool undirected, int mostRounds)
    {
        // The ring keeps directed walks alive, and the skewed arcs make their stationary distribution unlike the degrees.
        var graph = new LocalGraph(Truth.Of(Generators.Rmat(9, 4, 1).Concat(Generators.Cycle(400)), undirected), ranges: 8);
        var report = graph.Run(new SampleRequest { Length = 1024, PerVertex = 2, Method = WalkMethod.Doubling }).Report;
        Assert.InRange(report.Rounds, 10, mostRounds);
        Assert.InRange(report.SampledSteps, report.Steps, 6 * report.Steps);
    }

    [Theory]
    [InlineData(0.5, 260)]
    [InlineData(1.5, 140)]
    public void A_result_that_fills_memory_is_replayed_in_few_rounds(double memoryPerResult, int mostRounds)
    {
        var memory = (long)(memoryPerResult * 4 * 1025 * 2 * Skewed.Value.Shape.Vertices);
        var request = new SampleRequest { Length = 1024, PerVertex = 2, Method = WalkMethod.Doubling, MemoryBytes = memory };
        var (plan, run) = (Skewed.Value.Plan(request), Skewed.Value.Run(request));
        Assert.Contains(run.Report.Stages, stage => stage.Name == "replay");
        Assert.InRange(run.Report.Rounds, 1, mostRounds);
        Assert.InRange(plan.Estimates.Single(estimate => estimate.Method == "doubling").Rounds / run.Report.Rounds, 1 / 1.5, 1.5);
        Assert.InRange(run.Report.PeakMemoryBytes, memory / 2, memory);
        Assert.Null(plan.Note);
        AssertWhole(run, 2);

        // Progress moves in nearly every round, and is never far from the share of the rounds.
        var progress = run.Rounds.Progress;
        Assert.InRange(progress.Distinct().Count(), 0.9 * progress.Count, progress.Count);
        Assert.All(progress.Index(), round => Assert.Equal((round.Index + 1.0) / progress.Count, round.Item, 0.15));
    }

    /// <summary>The scouts get 16 steps along the way in, so there are no pools for the clique in which all walks end up.</summary>
    [Fact]
    public void Restocking_saves_walks_that_go_where_the_profile_has_nothing()
    {
        var way = Enumerable.Range(0, 24).Select(vertex => ((long)vertex, vertex + 1L));
        var clique = Enumerable.Range(24, 40).SelectMany(_ => Enumerable.Range(24, 40), (a, b) => ((long)a, (long)b));
        var graph = new LocalGraph(Truth.Of(way.Concat(clique), undirected: false), ranges: 16);
        var report = graph.Run(new SampleRequest { Length = 2000, PerVertex = 200, Starts = ["0"], Method = WalkMethod.Doubling }).Report;
        Assert.Contains(report.Stages, stage => stage.Name == "restock");
        Assert.InRange(report.Rounds, 1, 400);
        Assert.InRange(report.SampledSteps, report.Steps, 8 * report.Steps);
    }

    [Fact]
    public void Walks_from_one_start_of_a_grid_find_pools_far_beyond_the_scouts_bulk()
    {
        var graph = new LocalGraph(Truth.Of(Generators.Grid(150, 150)), ranges: 16);
        var request = new SampleRequest { Length = 900, PerVertex = 1000, Starts = ["11325"], Method = WalkMethod.Doubling };
        var report = graph.Run(request).Report;
        Assert.InRange(report.Rounds, 1, 450);
        Assert.InRange(report.SampledSteps, report.Steps, 8 * report.Steps);
    }

    [Fact]
    public void Walks_too_few_to_meet_take_no_more_rounds_than_stepping_and_the_plan_says_so()
    {
        var request = new SampleRequest { Length = 80, PerVertex = 8, Starts = ["1"], Method = WalkMethod.Doubling };
        var graph = new LocalGraph(Planted.Regular(20_000, 4, 1), ranges: 64);
        Assert.Contains("will save few rounds", graph.Plan(request).Note);
        Assert.InRange(graph.Run(request).Report.Rounds, 60, 1 + 80 + 1);
    }

    /// <summary>
    /// Every walk ends up going round the root, so the mail is between a few ranges, and far beyond an even share of a quota.
    /// </summary>
    [Fact]
    public void Walks_that_crowd_into_a_tight_grain_take_no_more_rounds_than_stepping()
    {
        var funnel = Enumerable.Range(1, 16_383).Select(vertex => ((long)vertex, vertex / 2L)).Append((0, 1));
        var graph = new LocalGraph(Truth.Of(funnel, undirected: false), ranges: 32, options: new() { GrainBytes = 2 << 20 });
        var request = new SampleRequest { Length = 200, PerVertex = 1, Method = WalkMethod.Stepping };
        var run = graph.Run(request with { Method = WalkMethod.Doubling });
        Assert.InRange(run.Report.Rounds, 1, graph.Run(request).Report.Rounds);
        AssertWhole(run, 1);
    }

    [Fact]
    public void Crowding_never_gets_a_job_refused_that_stepping_can_run()
    {
        var sink = Truth.Of(Enumerable.Range(0, 300).Select(vertex => ((long)vertex, 0L)), undirected: false);
        var graph = new LocalGraph(sink, ranges: 32, options: new() { GrainBytes = 2 << 20 });
        var related = graph.Run(new RelatedRequest { Top = 5, Method = WalkMethod.Doubling }).Related();
        Assert.Equal(0.85, related[7].Single().Score, 0.02);
    }

    private static void AssertWhole(LocalRun run, int each)
    {
        var (truth, walks, length) = (run.Graph.Truth, run.Walks(), ((SampleRequest)run.Request).Length);
        Assert.Equal(Enumerable.Range(0, each * truth.Vertices).Select(walk => walk / each), walks.Select(walk => walk[0]).Order());
        Assert.DoesNotContain(walks, walk => walk.Length <= length && truth.Step(walk[^1]).Count > 0);
        Assert.DoesNotContain(walks, walk => walk.Zip(walk.Skip(1)).Any(step => !truth.Step(step.First).ContainsKey(step.Second)));
    }
}
