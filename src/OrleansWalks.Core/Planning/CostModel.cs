using OrleansWalks.Core.Walks.Doubling;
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
    private const double RemoteByteSeconds = 3e-9;
    private const double VisitSeconds = 5e-9;
    private const double ArcSeconds = 1.3e-9;
    private const double IndexArcSeconds = 14e-9;

    /// <summary>The share of steps that cross to another machine, real or simulated.</summary>
    public double Crossing => 1 - (1.0 / (roundDelay is null ? Silos : shape.Ranges));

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

    /// <summary>The time for so many like pieces of work, each of which sends some bytes to another range.</summary>
    public double Seconds(double count, double secondsEach, double bytesEach = 0) =>
        count * (secondsEach + (bytesEach * Remote * RemoteByteSeconds)) / Silos;

    /// <summary>Sampling walks, and one round a wave to use them.</summary>
    public Cost Walks(WalkOrder order, IWalkMethod method) => method.Estimate(order, this);

    /// <summary>Doubling, for an order whose profile is made apart from it.</summary>
    public Cost Doubled(WalkOrder order) => Walks(order, Doubler.Guessing(order));

    /// <summary>Counting the visits of walks, beside sampling them.</summary>
    public Cost Visits(WalkOrder order) =>
        Rounds(2) + new Cost(0, 0, 0, order.Walks.Sum() * order.Spec.Lengths.Mean * VisitSeconds / Silos);
}
