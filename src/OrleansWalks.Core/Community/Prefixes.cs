using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Community;

/// <summary>Where the arcs of a vertex of the sweep lead, or those of one shard of it.</summary>
/// <param name="Place">Its place in the order.</param>
/// <param name="Degree">The weight of them all, self-loops too.</param>
/// <param name="Change">What the cut gains as it joins: the weight of those to later or unswept vertices, less that of the rest.</param>
/// <param name="ArcChange">The same in arcs.</param>
/// <param name="Outward">The weight of those to unswept vertices.</param>
internal readonly record struct Ties(long Place, double Degree, double Change, long ArcChange, double Outward)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Ties Of(Slice slice, int local, int place, Dictionary<uint, int> places)
    {
        var (change, arcs, outward) = (default(CompensatedSum), 0L, default(CompensatedSum));
        for (var arc = slice.Offsets[local]; arc < slice.Offsets[local + 1]; arc++)
        {
            var isSwept = places.TryGetValue(slice.Targets[arc], out var other);
            var sign = isSwept ? Math.Sign(other - place) : 1;
            change.Add(sign * slice.Weight(arc));
            outward.Add(isSwept ? 0 : slice.Weight(arc));
            arcs += sign;
        }

        return new Ties(place, slice.Strength(local), change.Value, arcs, outward.Value);
    }

    public Ties Plus(Ties shard) =>
        new(shard.Place, Degree + shard.Degree, Change + shard.Change, ArcChange + shard.ArcChange, Outward + shard.Outward);
}

/// <summary>
/// The conductance of each prefix of a sweep: its cut ÷ the smaller of its volume and the rest's. The cut is added up from that smaller
/// side, so that rounding is small beside what it is divided by.
/// </summary>
internal static class Prefixes
{
    /// <summary>What <see cref="Best"/> and its input take for each vertex.</summary>
    public const int BytesEach = 56;

    private const int PointsPerDoubling = 24;

    /// <summary>
    /// The shortest prefix of least conductance. One that has every edge is no cut, and is the answer only if there is no other.
    /// </summary>
    /// <param name="ties">The sweep's vertices, in order.</param>
    /// <param name="unswept">The volume of all others.</param>
    public static CommunityReport Best(Ties[] ties, double unswept)
    {
        var (cuts, rests) = FromTheEnd(ties, unswept);
        var (cut, volume, arcs) = (default(CompensatedSum), default(CompensatedSum), 0L);
        var (best, points) = (default(CommunityReport), new List<SweepPoint>());
        for (var i = 0; i < ties.Length && rests[i] > 0; i++)
        {
            cut.Add(ties[i].Change);
            volume.Add(ties[i].Degree);
            arcs += ties[i].ArcChange;
            var side = Math.Min(volume.Value, rests[i]);
            var weight = arcs == 0 ? 0 : Math.Clamp(side == rests[i] ? cuts[i] : cut.Value, 0, side);
            var point = new SweepPoint(i + 1, weight / side);
            if (best is null || point.Conductance < best.Conductance)
            {
                best = new CommunityReport { Size = point.Size, Conductance = point.Conductance, Cut = weight, Volume = volume.Value };
            }

            Plot(points, point);
        }

        return (best ?? new CommunityReport { Size = 1, Volume = ties[0].Degree }) with { Sweep = points };
    }

    /// <summary>For each prefix, its cut and the volume of the rest.</summary>
    private static (double[] Cuts, double[] Rests) FromTheEnd(Ties[] ties, double unswept)
    {
        var (cuts, rests) = (new double[ties.Length], new double[ties.Length]);
        var (cut, rest) = (default(CompensatedSum), default(CompensatedSum));
        Array.ForEach(ties, vertex => cut.Add(vertex.Outward));
        rest.Add(unswept);
        for (var i = ties.Length - 1; i >= 0; i--)
        {
            (cuts[i], rests[i]) = (cut.Value, rest.Value);
            cut.Add(-ties[i].Change);
            rest.Add(ties[i].Degree);
        }

        return (cuts, rests);
    }

    /// <summary>Keeps the best of the prefixes of about one size, so that the report stays small.</summary>
    private static void Plot(List<SweepPoint> points, SweepPoint point)
    {
        static int Band(SweepPoint point) => (int)(PointsPerDoubling * Math.Log2(point.Size));
        if (points.Count == 0 || Band(points[^1]) != Band(point))
        {
            points.Add(point);
        }
        else if (point.Conductance < points[^1].Conductance)
        {
            points[^1] = point;
        }
    }
}
