using System.Numerics;
using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>So many nodes of a range, each of which gets this share of all claims.</summary>
internal readonly record struct Bucket(float Share, int Nodes);

/// <summary>The nodes with one share: in all, in the range with the most claims, and in the one whose pools need the most slack.</summary>
internal readonly record struct Band(double Share, double Nodes, double Heaviest, double Widest);

/// <summary>An orchestrator's summary of the ranges' <see cref="Profile"/>: enough to total any budget without seeing a vertex.</summary>
/// <param name="Bands">A histogram of the profile.</param>
/// <param name="Survival">
/// At index k, the share of walks that have met no dead end in 2^k steps. The last entry holds from there on.
/// </param>
internal sealed record Occupancy(Band[] Bands, double[] Survival)
{
    /// <summary>No profile at all: no pool is stocked.</summary>
    public static Occupancy Unknown { get; } = new([], [1]);

    /// <summary>The share of all claims that one range gets at most.</summary>
    public double Crowding { get; } =
        Bands.Sum(band => band.Heaviest * band.Share) / Math.Max(1e-30, Bands.Sum(band => band.Nodes * band.Share));

    /// <summary>About how far a node's claims may be from its share, relative to it, beyond chance.</summary>
    public double Doubt { get; init; } = 0.1;

    /// <summary>Whether there is no profile because walks were still moving on to new places. They may settle later.</summary>
    public bool Drifts { get; init; }

    public static Occupancy Fold(Scouted[] found)
    {
        var ranges = found.Select(range => range.Histogram).ToList();
        Dictionary<float, int> Busiest(Func<double, double> weight) => ranges
            .MaxBy(range => range.Sum(bucket => bucket.Nodes * weight(bucket.Share)))!
            .ToDictionary(bucket => bucket.Share, bucket => bucket.Nodes);
        var (heaviest, widest) = (Busiest(share => share), Busiest(Math.Sqrt));
        var bands = ranges.SelectMany(range => range).GroupBy(bucket => bucket.Share).Select(same => new Band(
            same.Key, same.Sum(bucket => (double)bucket.Nodes), heaviest.GetValueOrDefault(same.Key), widest.GetValueOrDefault(same.Key)));
        return new Occupancy([.. bands], [1]);
    }

    /// <summary>
    /// What to assume before a profile is made: shares in proportion to degrees, which are log-normal with the graph's mean and greatest
    /// degree; and a little more than whole, as profiles are.
    /// </summary>
    public static Occupancy Guess(GraphShape shape)
    {
        const double Excess = 1.08;
        var nodes = Math.Max(2.0, shape.Vertices - shape.DeadEnds);
        var (tail, skew) = (Math.Sqrt(2 * Math.Log(nodes)), Math.Log(Math.Max(1, shape.MaxDegree * nodes / Math.Max(1, shape.TotalArcs))));
        var deviation = Math.Min(2, tail - Math.Sqrt(Math.Max(0, (tail * tail) - (2 * skew))));
        var normal = Enumerable.Range(
            -5, 14).Select(half => (Degree: Math.Exp(deviation * half / 2), Weight: Math.Exp(-half * half / 8.0)));
        var (weight, arcs) = (normal.Sum(point => point.Weight), normal.Sum(point => point.Weight * point.Degree));
        var busiest = Math.Min(1, 1.05 / shape.Ranges);
        var bands = normal.Select(point => (Share: Excess * point.Degree * weight / arcs / nodes, Nodes: nodes * point.Weight / weight));
        return new Occupancy([.. bands.Select(band => new Band(band.Share, band.Nodes, band.Nodes * busiest, 0))], [1]);
    }

    public double SurvivalAfter(double steps) => Survival[Math.Min(BitOperations.Log2((ulong)steps), Survival.Length - 1)];

    /// <summary>The sum of a figure that each node of a band has.</summary>
    public Amount Sum(ReadOnlySpan<double> each)
    {
        var (total, heaviest, widest) = (0.0, 0.0, 0.0);
        for (var i = 0; i < Bands.Length; i++)
        {
            total += Bands[i].Nodes * each[i];
            heaviest += Bands[i].Heaviest * each[i];
            widest += Bands[i].Widest * each[i];
        }

        // Another range may have a little more than either.
        var most = Math.Max(heaviest, widest);
        return new Amount(total, Math.Min(total, (1.04 * most) + (4 * Math.Sqrt(most))));
    }
}
