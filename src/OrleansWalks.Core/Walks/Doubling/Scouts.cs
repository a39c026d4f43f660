using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// Spreads a unit of mass a step a round, to learn where walks will be. A node with much of it sends every arc its exact part; one with
/// little samples a few arcs. So a round costs about <paramref name="Packets"/>, however large the graph is. While the mass has reached
/// few arcs, all of it is exact, down to the faintest.
/// </summary>
/// <param name="Graph">As in <see cref="WalkSpec.Graph"/>.</param>
/// <param name="Packets">How many packets the whole mass may take.</param>
/// <param name="PacketsPerPair">The most that one range sends another. The rest are dropped: a profile need not be right.</param>
/// <param name="ExactArcs">Up to so many reached arcs in a range, none is sampled.</param>
/// <param name="Key">Keys the round's draws.</param>
internal sealed record Scouts(ObjectKey<Slice>? Graph, double Packets, long PacketsPerPair, long ExactArcs, ulong Key)
{
    /// <summary>The profile, and the two arrays of <see cref="Receive"/>.</summary>
    public const int NodeBytes = 12;

    private const int PacketBytes = 8;

    /// <summary>So many packets take about as long as a round does anyway.</summary>
    private const int FewPackets = 1 << 19;

    private static Channel<Packet> Mail => new(3);

    /// <summary>As many packets as are wanted and fit beside what is held. Splitting them at hubs can double their number.</summary>
    public static Scouts Within(Room room, Amount held, ObjectKey<Slice>? graph, double wanted, ulong key)
    {
        var spare = room.Spare(held);
        var most = Math.Max(1, Math.Min(spare.Total, spare.Most * room.Ranges) / (4 * PacketBytes));
        var perPair = (long)Math.Max(1, spare.Most / (3 * PacketBytes * room.Ranges));
        return new Scouts(graph, Math.Clamp(wanted, 1, most), perPair, (long)Math.Min(FewPackets, most) / room.Ranges, key);
    }

    public Scouts Next() => this with { Key = Draw.At(Key, 0) };

    /// <summary>The mass that has reached each node, and the part of it that came by sampled arcs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (float[] Mass, float[] Sampled) Receive(RangeContext range)
    {
        var slice = range.SliceOf(Graph);
        var (mass, sampled) = (new float[slice.Count], new float[slice.Count]);
        foreach (var letter in range.Inbox.Drain(Mail))
        {
            foreach (var packet in letter.Records)
            {
                var local = slice.Layout.Local(packet.Node);
                mass[local] += Math.Abs(packet.Mass);
                sampled[local] += Math.Max(0, -packet.Mass);
            }
        }

        return (mass, sampled);
    }

    /// <summary>
    /// Sends each node's mass a step on, and says how much went. Mass that is <paramref name="atVertices"/> has yet to be shared among a
    /// hub's shards, and spends this step on that.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Scouted Send(RangeContext range, ReadOnlySpan<float> mass, bool atVertices = false)
    {
        var slice = range.SliceOf(Graph);
        var (arcs, hubs, sent) = (0L, slice.Layout.Hubs.Length, 0.0);
        for (var local = 0; local < mass.Length; local++)
        {
            arcs += mass[local] > 0 ? slice.Degree(local) : 0;
        }

        var exact = arcs * (hubs > 0 ? range.Ranges : 1) <= ExactArcs;
        var courier = new Courier(this, range, slice.Layout, exact);
        for (var local = 0; local < mass.Length; local++)
        {
            if (mass[local] == 0 || slice.IsDeadEnd(local))
            {
                continue;
            }

            sent += mass[local];
            var (first, degree, random) = (slice.Offsets[local], slice.Degree(local), Draw.At(Key, slice.NodeAt(local)));
            if (atVertices && local < hubs)
            {
                courier.Send(slice.NodeAt(local), mass[local], random);
            }
            else if (exact || mass[local] * Packets >= degree)
            {
                for (var arc = first; arc < first + degree; arc++)
                {
                    courier.Send(slice.Targets[arc], (float)(mass[local] * (slice.Weight(arc) / slice.Strength(local))), random + arc);
                }
            }
            else if ((uint)((mass[local] * Packets) + Draw.Unit(Draw.At(random, 0))) is > 0 and var count)
            {
                // Evenly spaced draws, which stray less than independent ones.
                var each = (float)(mass[local] * Packets < 1 ? 1 / Packets : mass[local] / count);
                for (ulong i = 0, spacing = ulong.MaxValue / count; i < count; i++)
                {
                    var scaled = Draw.Scale(random + (i * spacing), (uint)degree);
                    var arc = first + (long)(scaled >> 32);
                    courier.Send(slice.Aliases is { } slots ? slots[arc].Pick((uint)scaled) : slice.Targets[arc], -each, random + i);
                }

                range.Meter.DrawnSteps += count;
            }
        }

        return new Scouted { Mass = sent, Arcs = arcs, Sampled = !exact };
    }

    /// <summary>Mass for a node. It is negative if its arc was sampled.</summary>
    private readonly record struct Packet(uint Node, float Mass);

    private sealed class Courier(Scouts scouts, RangeContext range, Layout layout, bool exact)
    {
        private readonly long[] _sent = new long[range.Ranges];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Send(uint node, float mass, ulong random)
        {
            if (layout.IsHub(layout.Local(node)) && (exact || mass * scouts.Packets >= range.Ranges))
            {
                Split(layout.Local(node), mass);
            }
            else
            {
                Post(layout.Enter(node, random), mass);
            }
        }

        private void Split(int hub, float mass)
        {
            for (var shard = 0; shard < range.Ranges; shard++)
            {
                Post(layout.NodeAt(shard, hub), (float)(mass * layout.Share(shard, hub)));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Post(uint node, float mass)
        {
            if (_sent[layout.Owner(node)]++ < scouts.PacketsPerPair)
            {
                range.Outbox.Send(layout.Owner(node), Mail, new Packet(node, mass));
            }
        }
    }
}
