using CsCheck;
using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Tests;

public class SamplerTests
{
    private static readonly LocalGraph Skewed = new(Truth.Of(Generators.Rmat(9, 8, 1)), ranges: 4);

    [Fact]
    public void Any_walk_follows_edges_and_stops_only_at_a_dead_end() =>
        Gen.Select(Seeded.Graphs, Seeded.Partitions, Gen.Int[1, 70], Gen.Int[2, 5], Gen.Bool)
            .ForAll(300, test =>
            {
                var (truth, (ranges, hubLoad), length, radix, doubling) = test;
                var request = new SampleRequest
                {
                    Length = length,
                    PerVertex = 3,
                    Radix = radix,
                    Method = doubling ? WalkMethod.Doubling : WalkMethod.Stepping,
                };
                var run = new LocalGraph(truth, ranges, hubLoad).Run(request);
                var walks = run.Walks();
                Assert.Equal(Enumerable.Range(0, 3 * truth.Vertices).Select(walk => walk / 3), walks.Select(walk => walk[0]).Order());
                Assert.All(walks, walk => Assert.True(walk.Length == length + 1 || truth.Step(walk[^1]).Count == 0));
                Assert.All(walks.SelectMany(walk => walk.Zip(walk.Skip(1))), step =>
                    Assert.Contains(step.Second, truth.Step(step.First).Keys));
                Assert.Equal((walks.Count, walks.Sum(walk => walk.Length - 1L)), ((int)run.AnnouncedWalks, run.Report.Steps));
            });

    [Theory]
    [InlineData(0L)]
    [InlineData(long.MaxValue)]
    public void Starts_are_counted_by_edge_and_by_list(long hubLoad)
    {
        var graph = new LocalGraph(Truth.Parse("0 1 2, 0 2, 0 2, 1 2, 3 0, 3 1 0"), hubLoad: hubLoad);
        IEnumerable<int> Starts(SampleRequest request) =>
            graph.Run(request with { Method = WalkMethod.Doubling }).Walks().Select(walk => walk[0]).Order();
        Assert.Equal([0, 0, 0, 0, 0, 0, 1, 1, 3, 3], Starts(new SampleRequest { Length = 9, PerEdge = 2 }));
        Assert.Equal(
            [1, 1, 1, 1, 2, 2],
            Starts(
                new SampleRequest
                {
                    Length = 9,
                    PerVertex = 2,
                    Starts = ["1", "2", "1"],
                }));
        Assert.Equal(
            [0, 0, 0, 3],
            Starts(
                new SampleRequest
                {
                    Length = 9,
                    PerEdge = 1,
                    Starts = ["0", "2", "3"],
                }));
        Assert.Contains(
            "no vertex '04'",
            Assert.Throws<InvalidInputException>(() => Starts(new SampleRequest { Length = 1, Starts = ["04"] })).Message);
    }

    [Fact]
    public void Stepping_gives_the_same_bytes_on_any_machines_and_in_one_round_on_one()
    {
        var request = new SampleRequest
        {
            Length = 150,
            PerVertex = 2,
            Method = WalkMethod.Stepping,
        };
        var (apart, together) = (Skewed.Run(request), Skewed.Run(request, machines: 1));
        Assert.Equal(apart.Bytes, together.Bytes);
        Assert.Equal(apart.Bytes, Skewed.Run(request, machines: 2).Bytes);
        Assert.NotEqual(apart.Bytes, Skewed.Run(request with { Seed = 2 }).Bytes);
        Assert.Equal(2, together.Report.Rounds);
    }

    /// <summary>One machine has a kernel of its own, so each kernel is the other's check.</summary>
    [Fact]
    public void Stepping_on_one_machine_and_hopping_between_several_make_the_same_walks() =>
        Gen.Select(Seeded.Graphs, Seeded.Partitions, Seeded.OneOf(1, 2, 17, 128, 129, 300), Gen.Bool, Seeded.OneOf(1, 9, 100))
            .ForAll(200, test =>
            {
                var (truth, (ranges, hubLoad), length, endpoints, perVertex) = test;
                var graph = new LocalGraph(truth, ranges, hubLoad);
                var request = new SampleRequest
                {
                    Length = length,
                    PerVertex = perVertex,
                    Endpoints = endpoints,
                    Method = WalkMethod.Stepping,
                };
                var (together, apart) = (graph.Run(request, machines: 1), graph.Run(request, machines: 2));
                Assert.Equal(apart.Bytes, together.Bytes);
                Assert.All([together.Report, apart.Report], report => Assert.Equal(report.Steps, report.SampledSteps));
            });

    [Fact]
    public void Node2vec_on_one_machine_and_between_several_makes_the_same_walks() =>
        Gen.Select(Seeded.Graphs, Gen.Int[2, 5], Seeded.OneOf(0.2, 1, 3), Seeded.OneOf(0.3, 1, 4), Seeded.OneOf(1, 200)).ForAll(200, test =>
        {
            var (truth, ranges, p, q, perVertex) = test;
            var graph = new LocalGraph(truth, ranges);
            var request = new SampleRequest { Length = 9, PerVertex = perVertex, P = p, Q = q, Method = WalkMethod.Stepping };
            var (together, apart) = (graph.Run(request, machines: 1), graph.Run(request));
            Assert.Equal(together.Report.Steps, together.Report.SampledSteps);
            Assert.Equal(apart.Bytes, together.Bytes);
        });

    /// <summary>Its first nodes have sure bits in the filters.</summary>
    [Theory]
    [InlineData(true, 4.0)]
    [InlineData(false, 4.0)]
    [InlineData(true, 0.25)]
    public void Node2vec_on_a_skewed_graph_is_the_same_on_any_machines(bool undirected, double q)
    {
        var graph = new LocalGraph(Truth.Of(Generators.Rmat(12, 16, 1), undirected));
        Assert.All(graph.Parts, part => Assert.InRange(part.Slice.Filter.Places.FirstNodes, 64u, (uint)part.Slice.Count / 2));
        var request = new SampleRequest { Length = 12, PerVertex = 2, P = 0.25, Q = q };
        Assert.Equal(graph.Run(request).Bytes, graph.Run(request, machines: 1).Bytes);
    }

    [Theory]
    [InlineData(false, 1.0)]
    [InlineData(false, 2.0)]
    [InlineData(true, 1.0)]
    public void Waves_stepped_in_parts_on_one_machine_give_the_same_bytes(bool endpoints, double q)
    {
        var graph = new LocalGraph(Skewed.Truth, hubLoad: 300, options: new() { GrainBytes = 4 << 20 });
        var request = new SampleRequest
        {
            Length = 20,
            PerVertex = endpoints ? 300 : 100,
            Endpoints = endpoints,
            Q = q,
            Method = WalkMethod.Stepping,
        };
        var (whole, parts) = (graph.Run(request), graph.Run(request, machines: 1));
        Assert.InRange(parts.Report.Stages[^1].Rounds, whole.Report.Stages[^1].Rounds + (endpoints ? 0 : 1), 100);
        Assert.Equal(whole.Bytes, parts.Bytes);
    }

    [Fact]
    public void Balls_take_the_steps_of_stepping_several_at_a_time()
    {
        var grid = new LocalGraph(Truth.Of(Generators.Grid(30, 30)), ranges: 8);
        var request = new SampleRequest
        {
            Length = 48,
            PerVertex = 2,
            Method = WalkMethod.Balls,
            MemoryBytes = 64 << 20,
        };
        var run = grid.Run(request);
        Assert.Equal(grid.Run(request with { Method = WalkMethod.Stepping }).Bytes, run.Bytes);
        Assert.Equal([("balls", 5), ("walk", 12), ("assemble", 1L)], run.Report.Stages.Select(stage => (stage.Name, stage.Rounds)));
        Assert.Contains("degree is too high", Assert.Throws<InvalidInputException>(() => Skewed.Run(request)).Message);
    }

    [Theory]
    [InlineData(WalkMethod.Stepping)]
    [InlineData(WalkMethod.Doubling)]
    public void A_job_larger_than_its_memory_runs_in_waves(WalkMethod method)
    {
        var run = Skewed.Run(
            new SampleRequest
            {
                Length = 60,
                PerVertex = 120,
                Method = method,
                MemoryBytes = 2 << 20,
            });
        Assert.InRange(run.Report.Stages[^1].Rounds, 5, 1000);
        Assert.InRange(run.Report.PeakMemoryBytes, 1 << 19, 2 << 20);
        Assert.All(run.Walks().CountBy(walk => walk[0]), count => Assert.Equal(120, count.Value));
    }

    /// <summary>No vertex of the tree has a large degree, so none is split, and yet every walk ends up at its root.</summary>
    [Theory]
    [InlineData(WalkMethod.Stepping)]
    [InlineData(WalkMethod.Doubling)]
    public void Walks_that_crowd_into_one_range_keep_the_grain_bound(WalkMethod method)
    {
        var funnel = Enumerable.Range(1, 8191).Select(vertex => ((long)vertex, vertex / 2L)).Append((0, 1));
        var graph = new LocalGraph(Truth.Of(funnel, undirected: false), ranges: 16, options: new() { GrainBytes = 2 << 20 });
        var run = graph.Run(
            new SampleRequest
            {
                Length = 30,
                PerVertex = 12,
                Method = method,
            });
        Assert.InRange(run.Report.PeakGrainBytes, 1 << 18, 2 << 20);
        Assert.Equal(
            8192 * 12,
            run.Walks()
                .Count(walk =>
                    walk.Length == 31 && walk.Zip(walk.Skip(1)).All(step => step.Second == (step.First == 0 ? 1 : step.First / 2))));
    }
}
