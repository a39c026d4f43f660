using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.PageRank;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Doubling;

namespace OrleansWalks.Core.Tests;

/// <summary>
/// Translated walks against the exact law of their target. In this graph every inflow is at most 2, so it is its own balanced graph,
/// and out-arcs are from a third to all of a vertex's weight.
/// </summary>
public class TranslationTests
{
    private const int Longest = 2;

    private static readonly Truth Uneven = Truth.Parse("0 1, 1 2 3, 1 3 1, 2 1 1, 2 0 1, 3 2, 4 1 1, 4 3 1");
    private static readonly LocalGraph Graph = new(Uneven);

    [Theory]
    [InlineData(true, 1, 5.0 / 6)]
    [InlineData(true, 4.0 / 6, 3.0 / 6)]
    [InlineData(true, 3.0 / 6, 2.0 / 6)]
    [InlineData(true, 2.0 / 6, 1.0 / 6)]
    [InlineData(true, 1.0 / 6, 0)]
    [InlineData(false, 0.5, 1.0 / 3)]
    public async Task Survivors_have_the_law_of_the_target(bool ofSigma, double from, double to)
    {
        var translation = new Translation(ofSigma, from, to, PathLength: 1);
        Assert.InRange(PValue(await SampleAsync(translation, translate: true), translation), Law.Alarm, 1);
    }

    [Theory]
    [InlineData(1, 5.0 / 6)]
    [InlineData(4.0 / 6, 3.0 / 6)]
    public async Task That_test_fails_on_the_papers_version(double from, double to)
    {
        // As printed: an undirected step is relabelled with probability ρ(v), a jump fails with β(v), and nothing evens β out.
        var (translation, random) = (new Translation(OfSigma: true, from, to, PathLength: 1), new Random(1));
        var survivors = (await SampleAsync(translation, translate: false))
            .Where(walk => random.NextDouble() >= translation.Beta(OutShare(walk[^1].Vertex)))
            .Select(walk =>
                walk.Select(
                        (step, i) =>
                            i == 0
                            || step.How == Transition.Directed
                            || random.NextDouble() >= translation.Rho(OutShare(walk[i - 1].Vertex))
                                ? step
                                : (step.Vertex, How: step.How == Transition.Forward ? Transition.Directed : Transition.Failed))
                    .ToArray())
            .Where(walk => walk.All(step => step.How != Transition.Failed));
        Assert.InRange(PValue(survivors, translation), 0, Law.Alarm);
    }

    [Fact]
    public async Task The_balanced_graph_is_3_balanced_and_leads_where_the_graph_does()
    {
        var truth = Truth.Of(Generators.Star(40).Select(edge => (edge.B, edge.A)).Append((1, 2)).Append((1, 41)), undirected: false);
        var graph = new LocalGraph(truth, hubLoad: 20);
        var rounds = graph.Rounds();
        var balanced = await BalancedGraph.BuildAsync(rounds, graph.Shape, graph.Allowance);
        var closure = await balanced.MixAsync(rounds, "closure", sigma: 1);
        var arcs = rounds
            .Inspect(range => range.SliceOf(closure.Derived))
            .SelectMany(slice =>
                Enumerable
                    .Range(0, slice.Count)
                    .Where(slice.OwnsArcs)
                    .SelectMany(local =>
                        Enumerable
                            .Range((int)slice.Offsets[local], slice.Degree(local))
                            .Select(arc =>
                                (From: slice.Layout.Canonical(slice.NodeAt(local)), To: slice.Targets[arc], Weight: slice.Weight(arc)))))
            .ToLookup(arc => arc.From);

        // Into vertex 0 flow 39 whole leaves, a third of another, and its own loop.
        Assert.Equal((6, 6 * 42), (balanced.PathLength, arcs.Count));
        Assert.All(arcs, node =>
            Assert.InRange(
                node.Where(arc => Node.TagOf(arc.To) == (int)Transition.Forward).Sum(arc => arc.Weight) / node.Sum(arc => arc.Weight),
                1.0 / 3,
                1));
    }

    private static double OutShare(int vertex) =>
        1 / (1 + Enumerable.Range(0, Uneven.Vertices).Sum(from => Uneven.Step(from).GetValueOrDefault(vertex)));

    private static async Task<List<(int Vertex, Transition How)[]>> SampleAsync(Translation translation, bool translate)
    {
        var (rounds, walks) = (Graph.Rounds(), new List<(int, Transition)[]>());
        var balanced = await BalancedGraph.BuildAsync(rounds, Graph.Shape, Graph.Allowance);
        Assert.Equal(1, balanced.PathLength);
        var chain = await balanced.MixAsync(rounds, "mix", translation.OfSigma ? translation.From : 0);
        var spec = new WalkSpec
        {
            Starts = new Starts(StartKind.PerVertex, 60_000),
            Lengths = Lengths.Geometric(0.5),
            Key = 1,
        };
        var order = new WalkOrder(chain, Graph.Allowance with { MemoryBytes = 8 << 20 }, spec);
        await new Doubler().RunAsync(
            rounds,
            "walks",
            order,
            async wave =>
            {
                await (translate ? translation.RunAsync(rounds, "translate", wave) : Task.CompletedTask);
                rounds.Inspect(range =>
                {
                    Arena.Collect(range);
                    for (var rows = new RowCursor(range, wave.Spec); rows.MoveNext();)
                    {
                        walks.AddRange(
                            rows.IsRejected
                                ? []
                                :
                                [
                                    [
                                        .. rows
                                            .Row.ToArray()
                                            .Select(node => (Graph.Numbers[chain.Layout.Vertex(node)], (Transition)Node.TagOf(node))),
                                    ],
                                ]);
                    }

                    return 0;
                });
            });
        return walks;
    }

    /// <summary>
    /// A survivor of t steps has the target's probability times Survival^(t+1). Longer walks than we list count as one outcome.
    /// </summary>
    private static double PValue(IEnumerable<(int Vertex, Transition How)[]> survivors, Translation translation)
    {
        var (sigma, damping) = translation.OfSigma ? (translation.To, 0.5) : (0, 1 - translation.To);
        IEnumerable<((int, Transition) Step, double Probability)> Steps(int at) =>
            Enumerable
                .Range(0, Uneven.Vertices)
                .SelectMany(to =>
                    new[]
                    {
                        ((to, Transition.Directed), (1 - sigma) * Uneven.Step(at).GetValueOrDefault(to)),
                        ((to, Transition.Forward), sigma * OutShare(at) * Uneven.Step(at).GetValueOrDefault(to)),
                        ((to, Transition.Backward), sigma * OutShare(at) * Uneven.Step(to).GetValueOrDefault(at)),
                    });
        var goesOn = damping * translation.Survival();
        var paths = Enumerable
            .Range(0, Uneven.Vertices)
            .Select(start => (Path: new[] { (Vertex: start, Transition.Directed) }, Probability: 1.0 / Uneven.Vertices))
            .ToList();
        var law = new List<(string, double)> { ("longer", Math.Pow(goesOn, Longest + 1)) };
        for (var length = 0; length <= Longest; length++)
        {
            law.AddRange(paths.Select(walk => (string.Join(' ', walk.Path), walk.Probability * Math.Pow(goesOn, length) * (1 - goesOn))));
            paths =
            [
                .. paths.SelectMany(
                    walk => Steps(walk.Path[^1].Vertex),
                    (walk, next) => (walk.Path.Append(next.Step).ToArray(), walk.Probability * next.Probability)),
            ];
        }

        return Law.PValue(survivors.Select(walk => walk.Length > Longest + 1 ? "longer" : string.Join(' ', walk)), law);
    }
}
