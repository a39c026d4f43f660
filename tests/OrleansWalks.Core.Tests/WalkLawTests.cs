namespace OrleansWalks.Core.Tests;

/// <summary>Whole paths against their exact probabilities.</summary>
public class WalkLawTests
{
    private const string Lopsided = "0 1 1, 0 2 3, 1 2 0.5, 2 0 1, 2 3 2, 2 2 1, 1 0 2, 0 1 1";
    private const string Simple = "0 1, 1 2, 2 0, 2 3, 3 4, 1 3, 4 0, 0 3";

    [Theory]
    [InlineData(WalkMethod.Stepping, false, 0L, null)]
    [InlineData(WalkMethod.Stepping, true, 5L, null)]
    [InlineData(WalkMethod.Doubling, false, 0L, -0.5)]
    [InlineData(WalkMethod.Doubling, false, 5L, null)]
    [InlineData(WalkMethod.Doubling, true, 0L, 0.0)]
    [InlineData(WalkMethod.Doubling, true, long.MaxValue, -1.0)]
    [InlineData(WalkMethod.Balls, false, long.MaxValue, null)]
    public void Paths_have_their_law_with_weights_dead_ends_and_split_vertices(
        WalkMethod method,
        bool undirected,
        long hubLoad,
        double? slack)
    {
        var graph = new LocalGraph(Truth.Parse(Lopsided, undirected), hubLoad: hubLoad);
        var request = new SampleRequest
        {
            Length = 7,
            PerVertex = 20_000,
            Method = method,
            Radix = 2,
            Slack = slack,
            MemoryBytes = 4 << 20,
        };
        AssertPathLaw(graph, request, graph.Run(request).Walks());
    }

    [Theory]
    [InlineData(WalkMethod.Stepping, 13, null)]
    [InlineData(WalkMethod.Balls, 13, null)]
    [InlineData(WalkMethod.Doubling, 13, null)]
    [InlineData(WalkMethod.Doubling, 27, -0.4)]
    public void Endpoints_have_the_law_of_a_power_of_the_matrix(WalkMethod method, int length, double? slack)
    {
        var truth = Truth.Parse("0 1, 1 2, 2 3, 3 4, 4 5, 5 0 20, 5 6 1, 2 0 0.1");
        var request = new SampleRequest
        {
            Length = length,
            PerVertex = 20_000,
            Endpoints = true,
            Method = method,
            Radix = 2,
            Slack = slack,
        };
        var run = new LocalGraph(truth, hubLoad: method == WalkMethod.Balls ? null : 2).Run(request);
        var power = truth.Transitions(loops: true).Power(length);
        Assert.InRange(
            Law.PValue(
                run.Walks().Select(Law.Key),
                power.EnumerateIndexed().Select(cell => ($"{cell.Item1} {cell.Item2}", cell.Item3 / 7))),
            Law.Alarm,
            1);

        var meanSteps = Enumerable
            .Range(0, 7)
            .Sum(start => truth.Paths(start, length).Sum(walk => walk.Probability * (walk.Path.Length - 1)));
        Assert.Equal(1, run.Report.Steps / (20_000 * meanSteps), 0.005);
    }

    [Theory]
    [InlineData(Simple, true, long.MaxValue, 0.5, 2)]
    [InlineData(Simple, true, 6L, 0.1, 0.25)]
    [InlineData(Simple + ", 1 0, 3 0", false, long.MaxValue, 0.2, 3)]
    [InlineData(Simple + ", 1 0, 3 3", false, 0L, 4, 0.5)]
    [InlineData(Lopsided, true, 0L, 0.5, 2)]
    [InlineData(Lopsided, false, 5L, 3, 1)]
    public void Node2vec_has_its_law_on_any_number_of_machines(string edges, bool undirected, long hubLoad, double p, double q)
    {
        var graph = new LocalGraph(Truth.Parse(edges, undirected), hubLoad: hubLoad);
        var request = new SampleRequest
        {
            Length = 4,
            PerVertex = 20_000,
            P = p,
            Q = q,
        };
        var run = graph.Run(request);
        AssertPathLaw(graph, request, run.Walks());
        Assert.Equal(run.Bytes, graph.Run(request, machines: 1).Bytes);
        Assert.Equal(run.Bytes, graph.Run(request, machines: 2).Bytes);
        Assert.InRange(PathPValue(graph.Truth, request with { P = 1.2 * p }, run.Walks()), 0, Law.Alarm);
    }

    private static void AssertPathLaw(LocalGraph graph, SampleRequest request, List<int[]> walks)
    {
        Assert.Equal(
            Enumerable.Repeat(request.PerVertex!.Value, graph.Truth.Vertices),
            walks.CountBy(walk => walk[0]).Select(count => count.Value));
        Assert.InRange(PathPValue(graph.Truth, request, walks), Law.Alarm, 1);
    }

    private static double PathPValue(Truth truth, SampleRequest request, List<int[]> walks) =>
        Law.PValue(
            walks.Select(Law.Key),
            Enumerable
                .Range(0, truth.Vertices)
                .SelectMany(start => truth.Paths(start, request.Length, request.P, request.Q))
                .Select(walk => (Law.Key(walk.Path), walk.Probability / truth.Vertices)));
}
