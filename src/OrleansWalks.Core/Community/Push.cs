using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Community;

/// <summary>Whether a range sent any mass, how many of its vertices have never pushed theirs, and what it holds.</summary>
internal sealed record Pushed(bool Moved, long Frontier, long StateBytes);

/// <summary>
/// A vertex whose residual is above <paramref name="Tolerance"/> × its degree passes <paramref name="Damping"/> of it to its neighbours,
/// by weight. In an undirected graph, every score lacks less than the tolerance once none is above it and no mass is in the mail.
/// </summary>
/// <param name="Graph">An undirected graph; null for the job's own.</param>
/// <param name="Damping">The probability of following an edge.</param>
/// <param name="Tolerance">What may stay at a vertex, for each unit of its degree.</param>
/// <param name="MostArcs">Once a range has pushed along so many, its other vertices wait for the next round.</param>
internal sealed record Push(ObjectKey<Slice>? Graph, double Damping, double Tolerance, long MostArcs) : Phase<Pushed>
{
    /// <summary>What an arc takes in the outbox and in the inbox.</summary>
    public const int ArcBytes = 24;

    /// <summary>Below this, rounding may keep a residual from ever falling.</summary>
    private const double LeastResidual = 1e-300;

    private static Channel<Portion> ToVertex => new(0);

    /// <summary>What a hub passes on, for each of its shards to take its part of.</summary>
    private static Channel<Portion> ToShard => new(1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Pushed Compute(RangeContext range)
    {
        var (slice, masses) = (range.SliceOf(Graph), range.State.Object(Masses.Key));
        foreach (var letter in range.Inbox.Drain(ToVertex))
        {
            foreach (var (local, amount) in letter.Records)
            {
                ref var mass = ref masses.At(slice, local);
                (mass.Rank, mass.Residual) = (mass.Rank + ((1 - Damping) * amount), mass.Residual + amount);
            }
        }

        var (toHubs, arcs, frontier) = (new double[slice.Layout.Hubs.Length], 0L, 0L);
        foreach (var letter in range.Inbox.On(ToShard))
        {
            foreach (var portion in letter.Records)
            {
                arcs += Spread(range, slice, portion, toHubs);
            }
        }

        var mostArcs = arcs + MostArcs;
        foreach (ref var mass in masses.All)
        {
            if (mass.Residual > Math.Max(Tolerance * mass.Degree, LeastResidual) && arcs < mostArcs)
            {
                arcs += Pass(range, slice, new Portion(mass.Local, Damping * mass.Residual), toHubs);
                (mass.Residual, mass.HasPushed) = (0, true);
            }

            frontier += mass.HasPushed ? 0 : 1;
        }

        for (var hub = 0; hub < toHubs.Length; hub++)
        {
            if (toHubs[hub] > 0)
            {
                range.Outbox.Send(slice.Layout.Hubs[hub].Home, ToVertex, new Portion(hub, toHubs[hub]));
            }
        }

        return new Pushed(arcs > 0, frontier, range.State.SizeBytes);
    }

    /// <summary>Returns the arcs that it has used. Those of a split hub count as one a range.</summary>
    private static int Pass(RangeContext range, Slice slice, Portion portion, double[] toHubs)
    {
        if (!slice.Layout.IsHub(portion.Local) || slice.Layout.Hubs[portion.Local].Replicated)
        {
            return Spread(range, slice, portion, toHubs);
        }

        for (var shard = 0; shard < range.Ranges; shard++)
        {
            range.Outbox.Send(shard, ToShard, portion);
        }

        return range.Ranges;
    }

    /// <summary>Sends along a node's arcs their part of what its vertex passes on. What is for a hub is added up first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Spread(RangeContext range, Slice slice, Portion portion, double[] toHubs)
    {
        var (layout, writer, degree) = (slice.Layout, range.Outbox.Writing, slice.VertexStrength(portion.Local));
        var (first, each) = (slice.Offsets[portion.Local], portion.Amount / degree);
        var targets = slice.TargetsOf(portion.Local);
        for (var i = 0; i < targets.Length; i++)
        {
            var (local, amount) = (layout.Local(targets[i]), slice.Weights is { } by ? portion.Amount * (by[first + i] / degree) : each);
            if (local < toHubs.Length)
            {
                toHubs[local] += amount;
            }
            else
            {
                writer.Send(layout.Owner(targets[i]), ToVertex, new Portion(local, amount));
            }
        }

        return targets.Length;
    }

    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private readonly record struct Portion(int Local, double Amount);
}
