using OrleansWalks.Core.Walks.Doubling;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Planning;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Testers;
using OrleansWalks.Core.Walks;
using static System.FormattableString;

namespace OrleansWalks.Core.Jobs;

/// <summary>
/// The paper's BipartitenessTester and, with <paramref name="anyCycle"/>, its reduction from finding any cycle: subdividing edges at
/// random makes each cycle odd with probability ½. A rejection always comes with a cycle, so the error is one-sided.
/// </summary>
internal sealed class OddCycleJob(JobRequest request, GraphShape shape, long grainBytes, double epsilon, bool anyCycle)
    : Computation(request, shape, grainBytes)
{
    private const int FirstLength = 16;
    private const int LongestLength = 1 << 22;

    /// <summary>A small graph has few starts to be lucky from, so each gets more walks.</summary>
    private const int FewWalks = 4096;
    private const int MostWalksEach = 16;

    /// <summary>A small graph also has few cycles, which one subdivision may leave all even.</summary>
    private const int FewCycles = 20;

    private const int BytesPerArc = 140;

    public override IReadOnlyList<string> Methods => [Doubling];

    public override string? NamedMethod => Doubling;

    public override string Remedy => "Raise --epsilon.";

    public override Cost Estimate(string method, CostModel model)
    {
        var graphBytes = SimpleGraph.Bytes(Shape, BytesPerArc);
        Allowance.Require("The test's copies of the graph", graphBytes, Shape.ResidentBytes);
        return Orders(Shape, 0)
            .Aggregate(model.Rounds(6) + model.Products(4, graphBytes.Sum()), (sum, order) =>
                sum + model.Doubled(order));
    }

    public override async Task<Outcome> RunAsync(IRounds rounds, string method, ulong seed)
    {
        var simple = await SimpleGraph.SparsifyAsync(
            rounds,
            await SimpleGraph.BuildAsync(rounds, Shape),
            epsilon,
            Draw.Key(seed, "sparsify"));

        // An ε-far graph has ε·m independent cycles or more, and a subdivision leaves them all even with probability 2^-(ε·m).
        var attempts =
            simple.TotalArcs == 0 ? 0
            : anyCycle ? Math.Ceiling(FewCycles / Math.Max(1, epsilon * simple.TotalArcs / 2))
            : 1;
        var longest = 0;
        for (var attempt = 0ul; attempt < attempts; attempt++)
        {
            var key = Draw.At(Draw.Key(seed, "attempt"), attempt);
            var (graph, bounded) = await BoundedGraph.BuildAsync(rounds, simple, anyCycle, Draw.Key(key, "graph"));
            var orders = Orders(bounded, key);
            longest = orders[^1].Spec.Lengths.Steps;
            if (await SearchAsync(rounds, orders) is { } closed)
            {
                var witness = await rounds.LabelsAsync(OddWalks.SimpleCycle(await graph.MapBackAsync(rounds, closed), graph.StepsBetween));
                var finding = anyCycle ? "Not a forest: it has a cycle" : "Not bipartite: it has an odd cycle";
                return new Outcome(Test: new TestResult { Explanation = $"{finding} of {witness.Length} vertices.", Witness = witness });
            }
        }

        return new Outcome(Test: new TestResult { Accepted = true, Explanation = Acceptance(longest) });
    }

    /// <summary>A closed walk of odd length, if one is found.</summary>
    private static async Task<long[]?> SearchAsync(IRounds rounds, List<WalkOrder> orders)
    {
        var method = new Doubler(await new Survey(orders[0]).RunAsync(rounds, "profile"));
        double[]? found = null;
        foreach (var order in orders.TakeWhile(_ => found is null))
        {
            var stage = $"walks of {order.Spec.Lengths.Steps}";
            await order.RunAsync(
                rounds,
                stage,
                method,
                async wave =>
                    found = (await rounds.RunAsync(stage, new FindOddWalk(wave)))
                        .Rows.Where(row => row.Length > 0)
                        .MinBy(row => row.Length),
                done => rounds.Advance(done * order.Spec.Lengths.Steps / orders[^1].Spec.Lengths.Steps),
                enough: () => found is not null);
        }

        return found?.Select(number => (long)number).ToArray();
    }

    /// <summary>
    /// Ever longer walks, since short ones mostly suffice. An ε-far graph has many odd cycles of length about (ln n)/ε,
    /// and a walk needs the square of a bare cycle's length to go round it.
    /// </summary>
    private List<WalkOrder> Orders(GraphShape graph, ulong key)
    {
        var longest = Math.Ceiling(Math.Max(FirstLength, Math.Max(Math.Log(graph.Vertices) / epsilon, 1 / (epsilon * epsilon))));
        if (longest > LongestLength)
        {
            throw new InvalidInputException($"The test's walks would be longer than {LongestLength} steps. {Remedy}");
        }

        var (orders, walks) = (new List<WalkOrder>(), Math.Clamp(FewWalks / graph.Vertices, 2, MostWalksEach));
        for (var length = FirstLength; orders.Count == 0 || orders[^1].Spec.Lengths.Steps < longest; length *= 4)
        {
            var steps = 2 * length > longest ? (int)longest : length;
            var spec = new WalkSpec
            {
                Starts = new Starts(StartKind.PerVertex, walks, Grouped: true),
                Lengths = new Lengths(steps),
                Key = Draw.At(key, (ulong)steps),
            };
            orders.Add(
                Order(spec, graph: graph) with
                {
                    RangeBytes = NodeCounter.BytesFor(Math.Min(graph.Vertices, (double)walks * steps)),
                });
        }

        return orders;
    }

    private string Acceptance(int length)
    {
        var (cycle, property) = anyCycle ? ("cycle", "a forest") : ("odd cycle", "bipartite");
        var loops =
            Shape.SelfLoops == 0
                ? ""
                : $" Self-loops ({Shape.SelfLoops}) were set aside; counted as cycles, they alone make it not {property}.";
        return length == 0
            ? $"No edge joins two vertices, so the graph is {property}.{loops}"
            : Invariant(
                $"No {cycle} was found by walks of up to {length} steps from every vertex. That is strong evidence that removing less than "
            )
                + Invariant(
                    $"{100 * epsilon:0.##}% of the edges would make the graph {property}. It does not prove that the graph is {property}: ")
                + $"a few cycles, or long ones, can be missed.{loops}";
    }
}
