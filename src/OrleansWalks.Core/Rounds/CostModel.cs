using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Rounds;

/// <summary>
/// Predicts costs from a graph's shape, the number of silos and the round delay, and from nothing else about the machine.
/// The constants are wall-clock seconds on two cores, fitted to the runs in docs/performance.md.
/// </summary>
internal sealed class CostModel(GraphShape shape, int silos, TimeSpan? roundDelay, bool copies = false)
{
    private const double RoundSeconds = 1e-3;
    private const double ParcelSeconds = 50e-6;
    private const double RemoteParcelSeconds = 150e-6;
    private const double RemoteByteSeconds = 3e-9;

    public GraphShape Shape => shape;

    /// <summary>The share of steps that cross to another machine, real or simulated. None does if each has a copy of the graph.</summary>
    public double Crossing => copies ? 0 : 1 - (1.0 / (roundDelay is null ? Silos : shape.Ranges));

    private int Silos => Math.Clamp(silos, 1, shape.Ranges);

    private double Remote => 1 - (1.0 / Silos);

    /// <summary>Rounds in each of which about so many records travel.</summary>
    public Cost Rounds(double rounds, double records = double.MaxValue)
    {
        var parcels = Math.Min(records, shape.Ranges * (shape.Ranges - 1.0));
        var seconds = RoundSeconds + (roundDelay?.TotalSeconds ?? 0) + (parcels * (ParcelSeconds + (Remote * RemoteParcelSeconds)) / Silos);
        return new Cost(rounds, 0, 0, rounds * seconds);
    }

    /// <summary>The time for so many like pieces of work, each of which sends some bytes to another range.</summary>
    public double Seconds(double count, double secondsEach, double bytesEach = 0) =>
        count * (secondsEach + (bytesEach * Remote * RemoteByteSeconds)) / Silos;
}
