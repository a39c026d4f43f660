using OrleansWalks.Core.Community;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Tests;

/// <summary>Scores against a linear solve, and cuts against a count of the edges of every prefix.</summary>
public class CommunityTests
{
    private const string Triangles = "0 1, 1 2, 2 0, 3 4, 4 5, 5 3, 2 3";

    private static readonly Dictionary<string, Truth> Graphs = new()
    {
        ["clusters"] = Planted.Bridged(120, 4, 4, 1),
        ["weights, loops and dead ends"] = new(
            Generators.Rmat(7, 3, 2).Select((edge, i) => ((int)edge.A, (int)(i % 9 == 0 ? edge.A : edge.B), 0.1 + (i % 7))),
            undirected: false),
        ["a path"] = Truth.Of(Enumerable.Range(0, 30).Select(vertex => ((long)vertex, vertex + 1L))),
        ["components"] = Truth.Parse($"{Triangles}, 6 7 2, 7 8, 8 8 3, 8 9, 9 6 0.5, 9 10", undirected: true).Copies(3),
        ["a star with a tail"] = Truth.Of(Enumerable.Range(1, 60).Select(leaf => (leaf < 50 ? 0L : leaf - 1, (long)leaf))),
    };

    public static TheoryData<string> Names => [.. Graphs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_promise_holds_with_any_hubs_and_seeds(string name)
    {
        var truth = Graphs[name];
        var (ends, random) = (truth.Edges.ConvertAll(edge => edge.A), new Random(1));
        foreach (var hubLoad in new[] { 0, 6, long.MaxValue })
        {
            var graph = new LocalGraph(truth, hubLoad: hubLoad);
            for (var count = 1; count <= 3; count++)
            {
                var request = new CommunityRequest
                {
                    Personalization = [.. random.GetItems([.. ends], count).Select((seed, i) => new VertexScore($"{seed}", 1 + (2 * i)))],
                    MaxSize = count == 1 ? 1000 : 20 * count,
                    Error = count == 2 ? 0.5 : 0.02,
                };
                Assert.Empty(Breaches(graph.Run(request)));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_small_error_gives_the_cut_of_the_exact_sweep(string name)
    {
        var truth = Graphs[name];
        var request = Around(truth.Edges[3].A) with { Error = 1e-9, MaxSize = 25, Damping = 0.7 };
        var scores = Scores(truth, request);
        var order = Enumerable.Range(0, truth.Vertices).Where(v => scores[v] > 1e-13).OrderByDescending(v => scores[v]).Take(25).ToList();
        var least = Enumerable.Range(1, order.Count).Min(size => Conductance(truth, order[..size]));
        Assert.Equal(least, new LocalGraph(truth, hubLoad: 6).Run(request).Report.Community!.Conductance, 1e-12);
    }

    [Fact]
    public void A_push_that_stops_early_or_a_wrong_volume_is_caught()
    {
        var (graph, request) = (new LocalGraph(Graphs["clusters"]), Around(5));
        Phase Hasty(Phase phase) => phase is Push push ? push with { Tolerance = 10 * push.Tolerance } : phase;
        Phase Small(Phase phase) => phase is Sweep.Choose ? new Sweep.Choose(Total: 200) : phase;
        Assert.Contains("score", Breaches(graph.Run(request, tamper: Hasty)));
        Assert.Contains("conductance", Breaches(graph.Run(request, tamper: Small)));
    }

    [Fact]
    public void The_work_and_the_memory_do_not_grow_with_the_graph()
    {
        JobReport Run(int clusters) =>
            new LocalGraph(Planted.Bridged(50 * clusters, clusters, 6, 1)).Run(Around(7) with { MaxSize = 80 }).Report;
        var (small, large) = (Run(10), Run(300));
        Assert.Equal((50, 50), (small.Community!.Size, large.Community!.Size));
        Assert.InRange(large.BytesExchanged, 1, 1.5 * small.BytesExchanged);
        Assert.InRange(large.PeakMemoryBytes, 1, 1.5 * small.PeakMemoryBytes);
    }

    [Fact]
    public void Checkpoints_and_machines_change_nothing()
    {
        var (graph, request) = (new LocalGraph(Graphs["weights, loops and dead ends"], hubLoad: 8), Around(0) with { MaxSize = 30 });
        var (steady, rebuilt) = (graph.Run(request), graph.Run(request, machines: 2, forgetful: true));
        Assert.NotEmpty(steady.Bytes);
        Assert.Equal(steady.Bytes, rebuilt.Bytes);
        Assert.Equivalent(steady.Report.Community, rebuilt.Report.Community);
        Assert.Contains("taken as undirected", graph.Plan(request).Note);
    }

    [Fact]
    public void Little_memory_costs_rounds_and_too_little_is_refused()
    {
        var graph = new LocalGraph(Planted.Regular(300, 100, 1));
        var request = Around(0) with { MaxSize = 20, Damping = 0.5 };
        var (ample, tight) = (graph.Run(request), graph.Run(request with { MemoryBytes = 1 << 20 }));
        Assert.Empty(Breaches(tight));
        Assert.True(tight.Report.Rounds > ample.Report.Rounds && tight.Report.PeakMemoryBytes < 1 << 20);

        var wide = new LocalGraph(Planted.Regular(30_000, 4, 1));
        var refusal = Assert.Throws<InvalidInputException>(() => wide.Run(request with { Error = 1e-9, MemoryBytes = 1 << 20 }));
        Assert.Contains("Raise --memory", refusal.Message);
    }

    [Theory]
    [InlineData(Triangles, 1000, 3, 1.0 / 7)]
    [InlineData(Triangles, 2, 2, 0.5)]
    [InlineData("0 1 0.1, 1 2 0.7, 2 0 0.3, 3 4", 1000, 3, 0)]
    [InlineData("0 1 1e20, 1 2 1, 2 3 1", 1000, 2, 1.0 / 3)]
    [InlineData("0 1", 1000, 1, 1)]
    [InlineData("0 0", 1000, 1, 0)]
    public void Small_cuts_are_those_found_by_hand(string edges, int maxSize, int size, double conductance)
    {
        var found = new LocalGraph(Truth.Parse(edges, undirected: true)).Run(Around(0) with { MaxSize = maxSize }).Report.Community!;
        Assert.Equal(size, found.Size);
        Assert.Equal(conductance, found.Conductance, 1e-15 * conductance);
    }

    [Fact]
    public void Seeds_without_edges_are_left_out_and_a_full_community_is_noted()
    {
        var graph = new LocalGraph(Truth.Parse($"{Triangles}, 6 7 0", undirected: true));
        var run = graph.Run(new CommunityRequest { Personalization = [new("6", 5), new("0", 1)] });
        Assert.Equal(graph.Run(Around(0)).Bytes, run.Bytes);
        Assert.Contains("such as '6'", Assert.Single(run.Report.Notes));
        Assert.Contains("--max-size", Assert.Single(graph.Run(Around(0) with { MaxSize = 2 }).Report.Notes));
        Assert.Contains("No seed has an edge", Assert.Throws<InvalidInputException>(() => graph.Run(Around(7))).Message);
        Assert.Contains("no vertex '8'", Assert.Throws<InvalidInputException>(() => graph.Run(Around(8))).Message);
    }

    private static CommunityRequest Around(int seed) => new() { Personalization = [new($"{seed}", 1)] };

    private static double[] Scores(Truth truth, CommunityRequest request)
    {
        var undirected = new Truth(truth.Edges, undirected: true, truth.Vertices);
        var degrees = undirected.Arcs().ToLookup(arc => arc.A, arc => arc.Weight);
        var ranks = undirected.PageRank(request.Damping, seeds: request.Personalization);
        return [.. ranks.Select((rank, v) => rank / degrees[v].DefaultIfEmpty(1).Sum())];
    }

    private static double Conductance(Truth truth, List<int> members)
    {
        var (inside, cut, volumes) = (members.ToHashSet(), 0.0, new double[2]);
        foreach (var (a, b, weight) in truth.Edges)
        {
            cut += inside.Contains(a) == inside.Contains(b) ? 0 : weight;
            volumes[inside.Contains(a) ? 0 : 1] += weight;
            volumes[inside.Contains(b) ? 0 : 1] += a == b ? 0 : weight;
        }

        return volumes.Min() > 0 ? cut / volumes.Min() : double.PositiveInfinity;
    }

    /// <summary>The parts of the promise that a run has broken.</summary>
    private static List<string> Breaches(LocalRun run)
    {
        const double Rounding = 1e-14;
        var (truth, request, found, report) = (run.Graph.Truth, (CommunityRequest)run.Request, run.Results<VertexScore>(), run.Report);
        var (scores, bound) = (Scores(truth, request), report.Error!.Bound);
        var members = found.ConvertAll(row => LocalGraph.Number(row.Vertex));
        var (community, prefixes) = (report.Community!, members.Select((_, last) => Conductance(truth, members[..(last + 1)])).ToList());
        var holds = new Dictionary<string, bool>
        {
            ["size"] = members.Distinct().Count() == community.Size && community.Size <= request.MaxSize,
            ["order"] = found.Zip(found.Skip(1)).All(pair => pair.First.Score >= pair.Second.Score),
            ["bound"] = bound <= request.Error * found[^1].Score,
            ["score"] = members.Zip(found, (v, row) => scores[v] - row.Score).All(lack => lack >= -Rounding && lack <= bound + Rounding),
            ["outsider"] = scores.Where((_, v) => !members.Contains(v)).All(score => score <= found[^1].Score + bound + Rounding),
            ["conductance"] = Math.Abs(prefixes[^1] - community.Conductance) < Rounding,
            ["least"] = prefixes.Concat(community.Sweep.Select(point => point.Conductance)).Min() > community.Conductance - Rounding,
            ["sweep"] = community.Sweep.Contains(new SweepPoint(community.Size, community.Conductance))
                && community.Sweep.TakeWhile(point => point.Size <= members.Count)
                    .All(point => Math.Abs(prefixes[point.Size - 1] - point.Conductance) < Rounding),
        };
        return [.. holds.Where(part => !part.Value).Select(part => part.Key)];
    }
}
