using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Doubling;
using static System.FormattableString;

namespace OrleansWalks.Core.Testers.Expansion;

/// <summary>
/// The paper's ExpansionTester. Two walks from v end together with probability ‖P_v‖², which is 1/n once they have mixed and more if
/// they are trapped. So collisions summed over all starts, for each pair of walks, estimate the mean of n·‖P_v‖².
/// </summary>
internal sealed class ExpansionJob(ExpansionRequest test, JobInput input) : Computation(test, input)
{
    /// <summary>About an hour's work. Beyond it, the paper's length has to be asked for by number.</summary>
    private const double MostDefaultSteps = 5e10;

    /// <summary>Fully mixed walks exceed the threshold about once in a thousand runs at most.</summary>
    private const double LogOdds = 6.91;

    private const double Quantile99 = 2.576;
    private const int BytesPerArc = 80;

    public override IReadOnlyList<string> Methods => [Doubling];

    public override string? NamedMethod => Doubling;

    public override string Remedy => "Lower --length or --per-vertex, or raise --epsilon.";

    /// <summary>The fewest walks, to within a few percent, whose noise is below ε.</summary>
    private double Walks
    {
        get
        {
            var walks = 2.0;
            while (test.PerVertex is null && Noise(walks) > test.Epsilon)
            {
                walks = Math.Ceiling(1.02 * walks);
            }

            return test.PerVertex ?? walks;
        }
    }

    public override Cost Estimate(string method, CostModel model)
    {
        Allowance.Require("The test's copies of the graph", SimpleGraph.Bytes(Shape, BytesPerArc), Shape.ResidentBytes);

        // The degree without repeats is known only once the simple graph is built. Edges listed both ways are the usual repeats.
        var degree = Shape.MaxDegree * (1 - ((double)Shape.RepeatedArcs / (Shape.TotalArcs + 1)));
        return model.Rounds(5) + Doubler.EstimateProfiled(Order(Shape, Length(Math.Max(1, (long)degree)), 0), model);
    }

    public override Cost? PaperCost() => Paper.Expansion(Shape, PaperLength(Shape.MaxDegree), test.Epsilon);

    public override async Task<Outcome> RunAsync(IRounds rounds, string method, ulong seed)
    {
        var simple = await SimpleGraph.BuildAsync(rounds, Shape);
        var degree = Math.Max(1, simple.MaxDegree);
        var length = Length(degree);
        await rounds.RunAsync("regularize", new SendRegularGraph(degree));
        var build = new BuildSlice(new("regular"), simple.Layout, Weighted: true, MergeRepeats: false);
        var order = Order(await Census.DeriveAsync(rounds, "regularize", build, directed: false), length, Draw.Key(seed, "expansion"));
        var sampler = new Doubler(await new Survey(order, Stationary: true).RunAsync(rounds, "profile"));
        var collisions = Collisions.None;
        await sampler.RunAsync(
            rounds,
            "walks",
            order,
            async wave => collisions = collisions.Plus(await rounds.RunAsync("collisions", new Collisions.Count(wave))),
            rounds.Advance);

        var mixing = Estimate(collisions, await rounds.LabelsAsync([.. collisions.Worst.Select(start => start.Vertex)]));
        var accepted = mixing.Estimate <= mixing.Threshold;
        return new Outcome(
            Test: new TestResult
            {
                Accepted = accepted,
                Explanation = Explain(accepted, length, PaperLength(degree)),
                Mixing = mixing,
            });
    }

    private static double Pairs(double walks) => walks * (walks - 1) / 2;

    /// <summary>How far fully mixed walks stray: a Poisson tail for rare collisions, and a chi-square one for few vertices.</summary>
    private double Noise(double walks) =>
        Math.Sqrt(2 * LogOdds / Pairs(walks)) + (LogOdds / (3 * Pairs(walks))) + (2 * LogOdds / (Shape.Vertices * (walks - 1)));

    private double PaperLength(long degree) =>
        Math.Ceiling(32.0 * degree * degree * Math.Log(Shape.Vertices / test.Epsilon) / (test.Alpha * test.Alpha));

    private int Length(long degree)
    {
        var paper = PaperLength(degree);
        return test.Length
            ?? (
                paper <= Limits.WalkLength && paper * Walks * Shape.Vertices <= MostDefaultSteps
                    ? (int)paper
                    : throw new InvalidInputException(
                        Invariant(
                            $"With degrees up to {degree}, the paper's walks have {paper:G3} steps, which is infeasible here. Give a shorter --length, "
                        )
                            + "such as 1024. Acceptance then still shows that walks mix; rejection shows only that they do not mix in so few steps."
                    ));
    }

    private WalkOrder Order(GraphShape graph, int length, ulong key)
    {
        var spec = new WalkSpec
        {
            Starts = new Starts(StartKind.PerVertex, Walks, Grouped: true),
            Lengths = new Lengths(length),
            Endpoints = true,
            Key = key,
        };
        return Order(spec, graph: graph) with { RangeBytes = NodeCounter.BytesFor(Walks), NodeBytes = 16 };
    }

    private MixingEstimate Estimate(Collisions collisions, string[] worst)
    {
        // Starts are independent. Their spread around the mean includes how they differ, so it errs on the wide side.
        var pairs = Pairs(Walks);
        var variance = Math.Max(collisions.Pairs, collisions.Squares - (collisions.Pairs * collisions.Pairs / Shape.Vertices));
        var (estimate, margin) = (collisions.Pairs / pairs, Quantile99 * Math.Sqrt(Math.Max(1, variance)) / pairs);

        // The paper's ε-far graphs exceed 1 by 3ε²/8 or more, so there is no use in a threshold below half of that.
        var threshold = 1 + Math.Max(Noise(Walks), 3 * test.Epsilon * test.Epsilon / 16);
        var scores = collisions.Worst.Zip(worst, (start, label) => new VertexScore(label, start.Pairs * Shape.Vertices / pairs));
        return new MixingEstimate(estimate, Math.Max(0, estimate - margin), estimate + margin, threshold, [.. scores]);
    }

    private string Explain(bool accepted, int length, double paperLength) =>
        accepted
            ? $"Walks of {length} steps mix: their ends collide no more than the threshold allows, so no sparse cut traps a large "
                + "share of them. A small badly connected part can go unseen, so this does not prove that every set expands."
        : length >= paperLength
            ? Invariant($"Not a {test.Alpha}-vertex-expander: in one, walks of {length} steps would have mixed, and these have not.")
        : Invariant(
            $"Walks of {length} steps do not mix. The paper needs {paperLength:G3} steps to rule out vertex expansion {test.Alpha}, "
        ) + "so this shows slow mixing, and a sparse cut is the likely cause.";
}
