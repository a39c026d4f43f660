using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Doubling;
using static System.FormattableString;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>
/// The paper's BipartitenessTester and, with <paramref name="anyCycle"/>, its reduction from finding any cycle: subdividing edges at
/// random makes each cycle odd with probability ½. A rejection always comes with a cycle, so the error is one-sided.
/// </summary>
internal sealed class OddCycleJob(JobRequest request, JobInput input, double epsilon, bool anyCycle) : Computation(request, input)
{
    /// <summary>The longest walks take 40·(ln n)²/ε³ steps in all, which below this is billions on any but a tiny graph.</summary>
    public const double SmallestEpsilon = 0.02;

    private const int FirstLength = 16;

    /// <summary>Every node starts walks of up to this many steps, over ε. Longer walks start at so few that they cost no more.</summary>
    private const double FullSteps = 8;

    /// <summary>But they start at this many, over ε: a share of ε/2 of the nodes is then missed with probability e^-10.</summary>
    private const double FewestStarts = 20;

    /// <summary>A small graph has few starts to be lucky from, so each gets more walks.</summary>
    private const int FewWalks = 4096;
    private const int MostWalksEach = 16;

    /// <summary>A small graph also has few cycles, which one subdivision may leave all even.</summary>
    private const int FewCycles = 20;

    private const int BytesPerArc = 140;

    public override IReadOnlyList<string> Methods => [Doubling];

    public override string? NamedMethod => Doubling;

    public override string Remedy => "Raise --epsilon, or use --exact.";

    public override Cost Estimate(string method, CostModel model)
    {
        var graphBytes = SimpleGraph.Bytes(Shape, BytesPerArc);
        Allowance.Require("The test's copies of the graph", graphBytes, Shape.ResidentBytes);
        return Orders(Shape, 0)
            .Aggregate(model.Rounds(11) + new Cost(0, 0, graphBytes.Sum(), 0), (sum, order) =>
                order.Seeds is null
                    ? sum + Doubler.EstimateProfiled(order, model)
                    : sum + model.Rounds(1, 0) + new Doubler().Estimate(order, model));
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
        var (verdicts, orders) = (new CycleVerdicts(Shape, anyCycle), new List<WalkOrder>());
        for (var attempt = 0ul; attempt < attempts; attempt++)
        {
            var key = Draw.At(Draw.Key(seed, "attempt"), attempt);
            var (graph, bounded) = await BoundedGraph.BuildAsync(rounds, simple, anyCycle, Draw.Key(key, "graph"));
            orders = Orders(bounded, key);
            if (await SearchAsync(rounds, orders) is { } closed)
            {
                var cycle = OddWalks.SimpleCycle(await graph.MapBackAsync(rounds, closed), graph.StepsBetween);
                return new Outcome(Test: await verdicts.RejectAsync(cycle, rounds.LabelsAsync));
            }
        }

        return new Outcome(Test: verdicts.Accept(Acceptance(verdicts, simple, orders)));
    }

    /// <summary>A closed walk of odd length, if one is found.</summary>
    private static async Task<long[]?> SearchAsync(IRounds rounds, List<WalkOrder> orders)
    {
        var method = new Doubler(await new Survey(orders[0]).RunAsync(rounds, "profile"));
        long[]? found = null;
        foreach (var (index, planned) in orders.Index().TakeWhile(_ => found is null))
        {
            var (stage, order) = ($"walks of {planned.Spec.Lengths.Steps}", planned);
            if (planned.Seeds is { } expected)
            {
                var draw = new DrawStarts(order.Shape.Derived, expected.Total / order.Shape.Vertices, Draw.Key(order.Spec.Key, "sample"));
                order = planned with { Seeds = new SeedTotals(await rounds.RunAsync(stage, draw), []) };

                // These starts are not those of the profile, and no later walks start everywhere.
                method = new Doubler();
            }

            await method.RunAsync(
                rounds,
                stage,
                order,
                async wave => found = (await rounds.RunAsync(stage, new FindOddWalk(wave)))
                    .Where(closed => closed.Length > 0)
                    .MinBy(closed => closed.Length),
                done => rounds.Advance((index + done) / orders.Count),
                enough: () => found is not null);
        }

        return found;
    }

    /// <summary>
    /// Ever longer walks, since short ones mostly suffice. In an ε-far graph a share of about ε of the edges lies on odd cycles of length
    /// up to (ln n)/ε, and a walk needs the square of a bare cycle's length to go round it. Few starts will do for that. Where the cycles
    /// are tangled instead, a start's chance to meet its own walks grows with the square of their length, so at equal cost
    /// fewer and longer walks find more.
    /// </summary>
    private List<WalkOrder> Orders(GraphShape graph, ulong key)
    {
        // No cycle is longer than the graph.
        var cycle = Math.Min(Math.Log(graph.Vertices) / epsilon, 2.0 * graph.Vertices);
        var longest = (int)Math.Ceiling(Math.Max(cycle * cycle, FirstLength));
        var orders = new List<WalkOrder>();
        foreach (var steps in LengthsUpTo(longest))
        {
            var starts = Math.Max(graph.Vertices * FullSteps / epsilon / steps, FewestStarts / epsilon);
            var few = steps <= FullSteps / epsilon ? FewWalks : (long)Math.Min(FewWalks, 2 * FewestStarts / epsilon);
            var walks = Math.Clamp(few / graph.Vertices, 2, MostWalksEach);
            var seeds = orders.Count == 0 || starts >= graph.Vertices ? null : SeedTotals.Guess(graph, starts);
            var spec = new WalkSpec
            {
                Starts = new Starts(seeds is null ? StartKind.PerVertex : StartKind.Seeds, walks, Grouped: true),
                Lengths = new Lengths(steps),
                Key = Draw.At(key, (ulong)steps),
            };
            orders.Add(
                Order(spec, seeds, graph) with
                {
                    RangeBytes = NodeCounter.BytesFor(Math.Min(graph.Vertices, (double)walks * steps)),
                });
        }

        return orders;
    }

    /// <summary>Once the starts thin out, every length costs as much as the longest, so few of those are tried.</summary>
    private IEnumerable<int> LengthsUpTo(int longest)
    {
        var length = FirstLength;
        for (; 2 * length <= longest && 4 * length <= FullSteps / epsilon; length *= 4)
        {
            yield return length;
        }

        for (var margin = 2; (long)margin * length <= longest; (length, margin) = (8 * length, 8))
        {
            yield return length;
        }

        yield return longest;
    }

    private string Acceptance(CycleVerdicts verdicts, GraphShape simple, List<WalkOrder> orders)
    {
        if (orders.Count == 0)
        {
            return $"No edge joins two vertices, so the graph is {verdicts.Property}. That is certain even without --exact.";
        }

        var sampled = orders[^1].Seeds is { } starts
            ? Invariant($", nor by walks of up to {orders[^1].Spec.Lengths.Steps} steps from about {starts.Total:0} random starts")
            : "";

        // A forest has fewer edges than vertices, and a count must not be contradicted by a sample.
        var surplus = anyCycle ? (simple.TotalArcs / 2) - (simple.Vertices - simple.DeadEnds - 1) : 0;
        var meaning = surplus > 0
            ? $"Yet the graph is not a forest: it has too many edges, and at least {surplus} of {simple.TotalArcs / 2} would have to go."
            : Invariant($"That is evidence, not proof, that removing less than {100 * epsilon:0.##}% of the edges would make the graph ")
                + $"{verdicts.Property}: a few cycles, or long ones, can be missed.";
        return $"No {verdicts.Sought} was found by walks of up to {orders.Last(order => order.Seeds is null).Spec.Lengths.Steps} steps "
            + $"from every vertex{sampled}. {meaning} Use --exact for a certain answer.";
    }
}
