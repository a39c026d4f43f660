using OrleansWalks.Core.Budgets;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Planning;

/// <summary>A prediction. Stages that follow one another add up, but for their memory.</summary>
internal readonly record struct Cost(double Rounds, double Work, double MemoryBytes, double Seconds)
{
    public static Cost operator +(Cost a, Cost b) =>
        new(a.Rounds + b.Rounds, a.Work + b.Work, Math.Max(a.MemoryBytes, b.MemoryBytes), a.Seconds + b.Seconds);
}

/// <summary>
/// Predicts costs from a graph's shape, the number of silos and the round delay, and from nothing else about the machine.
/// The constants are wall-clock seconds on two cores, fitted to the runs in docs/performance.md.
/// </summary>
internal sealed class CostModel(GraphShape shape, int silos, TimeSpan? roundDelay)
{
    private const double RoundSeconds = 1e-3;
    private const double ParcelSeconds = 50e-6;
    private const double RemoteParcelSeconds = 150e-6;
    private const double StepSeconds = 15e-9;
    private const double HopSeconds = 70e-9;
    private const double DoubledStepSeconds = 65e-9;
    private const double RemoteByteSeconds = 3e-9;
    private const double VisitSeconds = 5e-9;
    private const double ArcSeconds = 1.3e-9;
    private const double IndexArcSeconds = 14e-9;

    /// <summary>The share of steps that cross to another machine, real or simulated.</summary>
    private double Crossing => 1 - (1.0 / (roundDelay is null ? Silos : shape.Ranges));

    private int Silos => Math.Clamp(silos, 1, shape.Ranges);

    private double Remote => 1 - (1.0 / Silos);

    /// <summary>Rounds in each of which about so many records travel.</summary>
    public Cost Rounds(double rounds, double records = double.MaxValue)
    {
        var parcels = Math.Min(records, shape.Ranges * (shape.Ranges - 1.0));
        var seconds = RoundSeconds + (roundDelay?.TotalSeconds ?? 0) + (parcels * (ParcelSeconds + (Remote * RemoteParcelSeconds)) / Silos);
        return new Cost(rounds, 0, 0, rounds * seconds);
    }

    /// <summary>Products with the transition matrix, and the index that they need.</summary>
    public Cost Products(double count, double memoryBytes)
    {
        var sums = Math.Min(shape.TotalArcs, (double)shape.Vertices * shape.Ranges);
        var seconds = (shape.TotalArcs * (IndexArcSeconds + (count * ArcSeconds))) + (count * sums * 8 * Remote * RemoteByteSeconds);
        return Rounds(count + 1) + new Cost(0, count * shape.TotalArcs, memoryBytes, seconds / Silos);
    }

    /// <summary>Sampling walks, and one round a wave to use them.</summary>
    public Cost Walks(WalkOrder order, IWalkMethod method)
    {
        method = method.FittedTo(order);
        var (spec, memoryBytes) = order.Plan(method);
        var (walks, lengths) = (order.Walks.Sum(), spec.Lengths);
        var (steps, perWave) = (walks * lengths.Mean, walks / spec.Waves);
        if (method is Doubling doubling)
        {
            var levels = doubling.LevelsOf(spec);
            var budget = doubling.BudgetFor(order, levels, perWave);
            var longest = (int)Math.Min(lengths.Longest(perWave), Limits.WalkLength);

            // A level whose pools are too sparse to stock is no help: its steps are left to the levels below it.
            var stocked = Enumerable
                .Range(1, levels.Pools)
                .TakeWhile(level => budget.Supply(level, 1.0 / order.Shape.Vertices) > 0)
                .Count();
            var rounds = (levels with { Steps = levels.Steps[..(stocked + 1)] }).Pieces(longest).Sum() + (Doubling.RepairRounds * levels.Pools) + 1;
            var drawn = steps * Math.Max(1, budget.Work);
            return Rounds(spec.Waves * rounds)
                + new Cost(0, drawn, memoryBytes, drawn * (DoubledStepSeconds + (30 * Remote * RemoteByteSeconds)) / Silos);
        }

        var (bias, radius) = (((Stepping)method).Bias, ((Stepping)method).Radius);
        var trials = bias is null ? 1 : 1 + bias.Trials;
        var hops = radius is null ? Crossing * trials : 1.0 / radius.Value;
        var stepSeconds = radius is not null
            ? (4 * StepSeconds) + (hops * HopSeconds)
            : (StepSeconds * (bias is null ? 1 : 3 * bias.Trials)) + (hops * HopSeconds) + (15 * Remote * RemoteByteSeconds);

        // Rounds wait for the unluckiest walk, which crosses at nearly every step.
        var crossings = (hops == 0 ? 0 : Math.Max(hops, radius is null ? 1 : 0)) * lengths.Longest(perWave);
        return Rounds(spec.Waves * (1 + Math.Max(1, Math.Ceiling(crossings))), hops * perWave)
            + new Cost(0, steps, memoryBytes, steps * stepSeconds / Silos);
    }

    /// <summary>Doubling, before any profile is known.</summary>
    public Cost Doubled(WalkOrder order) => Walks(order, new Doubling(Occupancy.Guess(order.Shape)));

    /// <summary>Counting the visits of walks, beside sampling them.</summary>
    public Cost Visits(WalkOrder order) =>
        Rounds(2) + new Cost(0, 0, 0, order.Walks.Sum() * order.Spec.Lengths.Mean * VisitSeconds / Silos);
}
