using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Related;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Tests;

/// <summary>The promise of <c>related --error</c>, against linear solves.</summary>
public class RelatedTests
{
    private static readonly Crew Alone = new(0, _ => { });

    private static readonly Dictionary<string, Truth> Hostile = new()
    {
        ["ties"] = Truth.Of(from a in Enumerable.Range(0, 15) from b in Enumerable.Range(15, 25) select ((long)a, (long)b)),
        ["hub"] = Truth.Of(Generators.Star(90).Concat(Generators.Cycle(30))),
        ["path"] = Truth.Of(Generators.Grid(1, 120)),
        ["one-way path"] = Truth.Of(Generators.Grid(1, 120), undirected: false),
        ["few reached"] = Truth.Parse("0 1, 1 0, 2 2, 3 4, 4 5, 5 3, 6 7, 8 6, 8 8, 9 0, 9 3, 9 3, 11 7"),
        ["dead ends"] = Truth.Of(Generators.Rmat(7, 3, 1), undirected: false),
        ["weights"] = Weighed(undirected: true, spread: 3),
        ["wild weights"] = Weighed(undirected: true, spread: 250),
        ["one-way weights"] = Weighed(undirected: false, spread: 6),
    };

    public static TheoryData<string> Names => [.. Hostile.Keys];

    /// <summary>All vertices go eight at a time, and a list of them one by one.</summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void Pushing_keeps_the_promise(string name)
    {
        var random = new Random(1);
        for (var seed = 0; seed < 12; seed++)
        {
            var graph = new LocalGraph(Hostile[name], ranges: 1 + (seed % 4), hubLoad: seed % 3 == 0 ? 4 : null);
            var request = new RelatedRequest
            {
                Top = random.GetItems([1, 3, 10, 1000], 1)[0],
                Error = random.GetItems([0.9, 0.3, 0.05, 1e-6], 1)[0],
                Damping = random.GetItems([0, 0.3, 0.85, 0.85, 0.98], 1)[0],
                Starts = seed % 2 == 0 ? null : SomeStarts(graph, random, 20),
                Seed = (ulong)seed,
            };
            var run = graph.Run(request, machines: 1);
            Assert.Equal("push", run.Report.Method);
            Assert.Empty(Breaches(graph, request, run.Results<RelatedVertices>()));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Iterating_keeps_the_promise(string name)
    {
        var random = new Random(1);
        foreach (var (hubLoad, top, error, damping) in new[] { (4, 10, 0.05, 0.85), (1000, 2, 0.8, 0.5), (0, 500, 0.01, 0.0) })
        {
            var graph = new LocalGraph(Hostile[name], hubLoad: hubLoad);
            var request = new RelatedRequest { Top = top, Error = error, Damping = damping, Starts = SomeStarts(graph, random, 5) };
            Assert.Empty(Breaches(graph, request, graph.Run(request, method: "power").Results<RelatedVertices>()));
        }
    }

    [Fact]
    public void A_job_that_has_no_room_for_copies_iterates_within_its_bounds()
    {
        var graph = new LocalGraph(Truth.Of(Generators.Rmat(10, 100, 1)), ranges: 4);
        var request = new RelatedRequest { Error = 0.1, Starts = ["0", "1", "2", "3"], MemoryBytes = 1 << 20 };
        var run = graph.Run(request, forgetful: true);
        Assert.Equal("power", run.Report.Method);
        Assert.Contains("--memory", graph.Plan(request).Note);
        Assert.InRange(run.Report.PeakMemoryBytes, 1, request.MemoryBytes);
        Assert.Empty(Breaches(graph, request, run.Results<RelatedVertices>()));
    }

    [Theory]
    [InlineData("dead ends")]
    [InlineData("weights")]
    public void Copies_by_mail_and_restarts_change_no_byte(string name)
    {
        var graph = new LocalGraph(Hostile[name].Copies(12), ranges: 4, hubLoad: 25);
        var request = new RelatedRequest { Top = 30, Error = 0.2, MemoryBytes = 2 << 20 };
        Assert.Equal("push", graph.Plan(request).Method);
        var (near, far) = (graph.Run(request, machines: 1), graph.Run(request, forgetful: true));
        Assert.Equal(near.Bytes, far.Bytes);
        Assert.Equal(near.Bytes, graph.Run(request, machines: 2).Bytes);
        Assert.InRange(near.Report.Stages.Single(stage => stage.Name == "top").Rounds, 2, 100);
        Assert.InRange(far.Report.PeakMemoryBytes, 1, graph.Plan(request).Estimates[0].MemoryBytes);
        Assert.Equal(graph.Truth.Vertices, far.Results<RelatedVertices>().Count);
    }

    /// <summary>A graph that mixes fast is where a push would sweep everything, and walks finish it.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Walks_finish_a_push_and_a_query_gives_what_a_job_gives(bool weighted)
    {
        var edges = Generators.Rmat(13, 40, 1).Select((edge, index) => ((int)edge.A, (int)edge.B, weighted ? 1.0 + (index % 9) : 1));
        var graph = new LocalGraph(new Truth(edges, undirected: true), ranges: 4, hubLoad: 9000);
        var queries = new RelatedQueries(graph.Shape, graph.Parts);
        var request = new RelatedRequest { Error = 0.25, Starts = SomeStarts(graph, new Random(1), 6), Seed = 1 };
        var answers = Enumerable.Range(1, 6).Select(seed => request with { Seed = (ulong)seed })
            .Select(seeded => queries.Answer(graph.Parts, seeded, Alone)!).ToList();
        Assert.Empty(Breaches(graph, request, answers.SelectMany(answer => answer)));
        Assert.NotEqual(answers[0].SelectMany(start => start.Related), answers[1].SelectMany(start => start.Related));

        var job = graph.Run(request, machines: 1);
        Assert.Equal(answers[0].SelectMany(start => start.Related), job.Results<RelatedVertices>().SelectMany(start => start.Related));
        Assert.Equal(0.99, job.Report.Error!.Confidence);
    }

    /// <summary>At this damping, the first push alone would take days.</summary>
    [Fact]
    public void A_push_gives_up_at_its_limit_and_leaves_its_space_clean()
    {
        var graph = new LocalGraph(Hostile["path"]);
        var slices = Array.ConvertAll(graph.Parts, part => part.Slice);
        var (gauge, rows) = (new Gauge(graph.Shape, slices), new List<RelatedRow>());
        var space = GC.AllocateArray<byte>((int)PushKernel<OneLane>.BytesFor(gauge.Units.Length), pinned: true);
        var pusher = new Pusher<OneLane>(slices, gauge, new Promise(3, 0.1, 1 - 1e-12, graph.Shape.Vertices), space, default);
        foreach (var limit in new[] { 1, 30, 10_000 })
        {
            Assert.False(pusher.Answer([graph.Shape.Layout.NodeAt(0, 0)], rows, limit));
            Assert.InRange(pusher.Kernel.Work, limit, limit + 1000);
            Assert.All([.. pusher.Kernel.Residuals, .. pusher.Kernel.Settled], (OneLane lane) => Assert.Equal(default, lane));
        }

        Assert.Empty(rows);
        GC.KeepAlive(space);
    }

    /// <summary>The faults: a push that stops too soon, and a directed graph taken for one whose walks can be reversed.</summary>
    [Fact]
    public void The_judge_sees_planted_faults()
    {
        var (graph, request) = (new LocalGraph(Hostile["dead ends"]), new RelatedRequest { Error = 0.05 });
        foreach (var fault in new Func<PushStarts, Phase>[]
        {
            push => push with { Promise = push.Promise with { Error = 0.5 } },
            push => push with { Shape = push.Shape with { Directed = false } },
        })
        {
            var run = graph.Run(request, machines: 1, tamper: phase => phase is PushStarts push ? fault(push) : phase);
            Assert.NotEmpty(Breaches(graph, request, run.Results<RelatedVertices>()));
        }
    }

    /// <summary>Twenty walks cannot find the ten heaviest of a hundred arcs by counting.</summary>
    [Fact]
    public void The_estimate_takes_the_first_step_exactly()
    {
        var graph = new LocalGraph(new Truth(Enumerable.Range(1, 100).Select(leaf => (0, leaf, 1000.0 + leaf)), undirected: true));
        var related = graph.Run(new RelatedRequest { Starts = ["0"], PerVertex = 20 }).Related();
        Assert.Equal(Enumerable.Range(91, 10).Reverse(), related[0].Select(row => row.Vertex));
    }

    private static Truth Weighed(bool undirected, double spread)
    {
        var random = new Random(1);
        return new(
            Generators.Rmat(7, 4, 2).Select(edge => ((int)edge.A, (int)edge.B, Math.Pow(10, spread * (random.NextDouble() - 0.5)))),
            undirected);
    }

    private static string[] SomeStarts(LocalGraph graph, Random random, int count) =>
        [.. random.GetItems(graph.Numbers, count).Select(LocalGraph.Label)];

    private static IEnumerable<string> Breaches(LocalGraph graph, RelatedRequest request, IEnumerable<RelatedVertices> results)
    {
        var (error, floor, byStart) = (request.Error!.Value, 1.0 / graph.Truth.Vertices, results.ToLookup(result => result.Start));
        Assert.Equal((request.Starts ?? graph.Numbers.Select(LocalGraph.Label)).Distinct().Order(), byStart.Select(at => at.Key).Order());
        var solve = graph.Truth.Personalized(request.Damping);
        foreach (var answers in byStart)
        {
            var truth = solve(LocalGraph.Number(answers.Key));
            truth[LocalGraph.Number(answers.Key)] = 0;
            var best = truth.OrderDescending().Take(request.Top).ToList();
            foreach (var (start, rows) in answers)
            {
                Assert.Equal(rows.OrderByDescending(row => row.Score), rows.DistinctBy(row => row.Vertex));
                if (rows.Count < best.Count(score => score >= floor) || rows.Count > request.Top || rows.Any(row => row.Vertex == start))
                {
                    yield return $"{start} has the wrong rows for {request}";
                }

                foreach (var ((vertex, score), due) in rows.Zip(best))
                {
                    var exact = truth[LocalGraph.Number(vertex)];
                    if (!(Math.Abs(score - exact) <= error * Math.Max(exact, floor)) || (due >= floor && exact < (1 - error) * due))
                    {
                        yield return $"From {start}, {vertex} has {exact}, is given {score}, and has the place of {due}, for {request}";
                    }
                }
            }
        }
    }
}
