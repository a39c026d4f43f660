using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Tests;

public class PlannerTests
{
    private static readonly LocalGraph Graph = new(Truth.Of(Generators.Rmat(12, 16, 1)), ranges: 8);

    private static readonly Dictionary<string, (JobRequest Request, string Naming)> Impossible = new()
    {
        ["no steps"] = (new SampleRequest { Length = 0 }, "--length"),
        ["both counts"] = (
            new SampleRequest
            {
                Length = 1,
                PerVertex = 1,
                PerEdge = 1,
            },
            "--per-edge"),
        ["doubled node2vec"] = (
            new SampleRequest
            {
                Length = 9,
                P = 2,
                Method = WalkMethod.Doubling,
            },
            "step before it"),
        ["a walk larger than memory"] = (new SampleRequest { Length = 10_000_000, MemoryBytes = 1 << 24 }, "--memory"),
        ["endless walks"] = (new SampleRequest { Length = 10_000_000, PerVertex = int.MaxValue }, "--length"),
        ["damping 1"] = (new PageRankRequest { Damping = 1 }, "--damping"),
        ["damping NaN"] = (new RelatedRequest { Top = 1, Damping = double.NaN }, "--damping"),
        ["endless sampling"] = (new PageRankRequest { Method = PageRankMethod.Stepping, Error = 1e-6 }, "--error"),
        ["an error below rounding"] = (new PageRankRequest { Error = 1e-15 }, "double precision"),
        ["personalized continuation"] = (
            new PageRankRequest { Method = PageRankMethod.Continuation, Personalization = [new("1", 1)] },
            "personalized"),
        ["epsilon 0"] = (new BipartiteRequest { Epsilon = 0 }, "--epsilon"),
        ["a tiny epsilon for expansion"] = (
            new ExpansionRequest
            {
                Alpha = 1,
                Epsilon = 1e-12,
                Length = 9,
            },
            "--epsilon"),
        ["alpha 2"] = (new ExpansionRequest { Alpha = 2 }, "--alpha"),
    };

    public static TheoryData<string> Names => [.. Impossible.Keys];

    /// <summary>The sums for hubs go to every range, so here they are most of the mail.</summary>
    [Fact]
    public void PageRank_holds_no_more_than_planned_where_hubs_are_many()
    {
        var edges = Enumerable.Range(0, 200).SelectMany(hub => Enumerable.Range(200, 400).Select(leaf => ((long)hub, (long)leaf)));
        var graph = new LocalGraph(Truth.Of(edges), ranges: 64, hubLoad: 600);
        var request = new PageRankRequest { Iterations = 2, MemoryBytes = 64 << 20 };
        var planned = Planner.Admit(graph.Plan(request)).MemoryBytes;
        Assert.InRange(graph.Run(request).Report.PeakMemoryBytes, planned / 4, planned);
    }

    [Fact]
    public void PageRank_is_refused_by_the_number_of_vertices_only_if_it_would_be_later()
    {
        var (graph, request) = (new LocalGraph(Truth.Of(Generators.Cycle(30_000))), new PageRankRequest { MemoryBytes = 1 << 20 });
        Assert.Contains("--memory", Assert.Throws<InvalidInputException>(() => JobKinds.Of(request).RequireRoom(request, 30_000)).Message);
        Assert.Contains("--memory", Assert.Throws<InvalidInputException>(() => graph.Run(request)).Message);
        request = request with { MemoryBytes = 2 << 20, Iterations = 1 };
        JobKinds.Of(request).RequireRoom(request, 30_000);
        Assert.InRange(graph.Run(request).Report.PeakMemoryBytes, 1, 2 << 20);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void An_impossible_job_is_refused_before_any_round_with_the_option_to_change(string name)
    {
        var error = Assert.Throws<InvalidInputException>(() =>
            Graph.Run(Impossible[name].Request, tamper: _ => throw new InvalidOperationException("It ran.")));
        Assert.Contains(Impossible[name].Naming, error.Message);
    }

    [Fact]
    public void Auto_weighs_rounds_against_work()
    {
        var (walks, dear) = (new SampleRequest { Length = 1024, PerVertex = 2 }, TimeSpan.FromMilliseconds(20));
        Assert.Equal("stepping", Graph.Plan(walks).Method);
        Assert.Equal("doubling", Graph.Plan(walks with { RoundDelay = dear }).Method);
        Assert.Equal("stepping", Graph.Plan(walks with { RoundDelay = dear, Q = 2 }).Method);
        Assert.Equal("power", Graph.Plan(new PageRankRequest { RoundDelay = dear }).Method);
        var rough = new PageRankRequest { Damping = 0.999, Error = 0.5, RoundDelay = 50 * dear };
        Assert.Equal("doubling", new LocalGraph(Truth.Of(Generators.Cycle(100))).Plan(rough).Method);
    }

    [Theory]
    [InlineData(WalkMethod.Doubling)]
    [InlineData(WalkMethod.Stepping)]
    public void Predicted_rounds_work_and_memory_are_near_the_real_ones(WalkMethod method)
    {
        var request = new SampleRequest
        {
            Length = 200,
            PerVertex = 4,
            Method = method,
            RoundDelay = TimeSpan.Zero,
        };
        var (plan, report) = (Graph.Plan(request), Graph.Run(request).Report);
        var estimate = plan.Estimates.Single(estimate => estimate.Method == report.Method);
        Assert.InRange(estimate.Rounds / report.Rounds, 0.6, 1.6);
        Assert.InRange(estimate.Work / report.SampledSteps, 0.6, 1.6);
        Assert.InRange(estimate.MemoryBytes / report.PeakMemoryBytes, 1, 6);
        Assert.True(plan.Paper!.Work > 1000 * estimate.Work);
    }

    [Theory]
    [InlineData("512MB", 512L << 20)]
    [InlineData("1.5g", 3L << 29)]
    [InlineData("4 GiB", 4L << 30)]
    [InlineData("1000", 1000L)]
    [InlineData("-1GB", null)]
    [InlineData("GB", null)]
    [InlineData("1,5GB", null)]
    [InlineData("99EB", null)]
    public void Sizes_are_read_as_people_write_them(string text, long? bytes) =>
        Assert.Equal(bytes, ByteSize.TryParse(text, out var read) ? read : null);
}
