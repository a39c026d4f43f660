using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>
/// Decides whether the graph has an odd cycle or, with <paramref name="anyCycle"/>, any cycle. The seed affects the number of steps and
/// which cycle is shown, never the verdict.
/// </summary>
internal sealed class ExactCycleJob(JobRequest request, JobInput input, bool anyCycle) : Computation(request, input)
{
    private const string Method = "contraction";

    /// <summary>Roughly the seconds on two cores, to deal and sort an edge, and to take a link through a step.</summary>
    private const double EdgeSeconds = 100e-9;
    private const double LinkSeconds = 250e-9;

    public override IReadOnlyList<string> Methods => [Method];

    public override string? NamedMethod => Method;

    public override string Remedy => "Lower --round-delay.";

    /// <summary>The cost of an acceptance. A cycle may be found at any step, and takes half as many rounds again to unwind.</summary>
    public override Cost Estimate(string method, CostModel model)
    {
        // Only this check keeps the bound on the sum, so it assumes the worst. Each range keeps its own bound as it runs.
        var bytes = Contraction.MostBytes(Shape, Allowance);
        var required = bytes.Sum() > Allowance.MemoryBytes ? bytes : Contraction.FirstBytes(Shape);
        Allowance.Require("The exact test", required, Shape.ResidentBytes);
        var (edges, links, steps) = (Contraction.MostEdges(Shape), 0.0, 0);
        for (var left = Math.Min(Shape.Vertices, 2 * edges); left >= 1; left *= Contraction.Shrink, steps++)
        {
            links += Math.Min(edges, left * Math.Min(Shape.Ranges, Math.Max(1, edges / Shape.Vertices)));
        }

        return model.Rounds(2 + (2 * steps)) + new Cost(0, edges + links, bytes.Sum(), (edges * EdgeSeconds) + (links * LinkSeconds));
    }

    public override async Task<Outcome> RunAsync(IRounds rounds, string method, ulong seed)
    {
        var verdicts = new CycleVerdicts(Shape, anyCycle);
        var contracted = await Contraction.RunAsync(rounds, Shape, anyCycle, Draw.Key(seed, Method));
        if (contracted.Finder is not null)
        {
            var cycle = await Unwinding.RunAsync(rounds, Shape, contracted, odd: !anyCycle);
            return new Outcome(Test: await verdicts.RejectAsync(cycle, rounds.LabelsAsync));
        }

        if (anyCycle && contracted.Edges != contracted.Hooks)
        {
            throw new InvalidOperationException("Contraction found no cycle, but its forest does not have all the edges.");
        }

        return new Outcome(Test: verdicts.Accept(
            $"The graph is {verdicts.Property}: it has no {verdicts.Sought}. This is certain, since every edge was checked "
            + $"(edges: {contracted.Edges}, connected components: {Shape.Vertices - contracted.Hooks})."));
    }
}
