using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Related;

/// <summary>
/// A vertex's personalized score is its share of the visits of one start's walks, which all lie in that start's range. So do the start's
/// arcs, unless it is a hub. Steps out of the start are therefore counted by their exact probabilities, and not as they were drawn.
/// </summary>
internal sealed record EmitRelated(Wave Wave, int Top, double Damping, int ChunkBytes) : Phase
{
    public override bool Emits() => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        Arena.Collect(range);
        var (layout, counter) = (range.Slice.Layout, new NodeCounter());
        var (best, chunk) = (new Shortlist(Top), new List<RelatedRow>());
        for (var rows = new RowCursor(range, Wave.Spec); !rows.AtEnd; counter.Clear())
        {
            var (start, visits, returns) = (0u, 0L, 0L);
            for (var walk = 0; walk < Wave.Spec.Starts.Each && rows.MoveNext(); walk++)
            {
                var taken = Arena.Taken(rows.Row);
                (start, visits) = (taken[0], visits + taken.Length);
                range.Meter.DeliveredSteps += taken.Length - 1;
                returns += Count(taken, layout, counter);
            }

            OfferNeighbours(range.Slice, start, Damping * returns, counter, best);
            foreach (var entry in counter.Entries)
            {
                if (entry.Value > best.Bar && entry.Node != layout.Vertex(start))
                {
                    best.Offer(entry.Node, entry.Value);
                }
            }

            best.MoveTo(chunk, layout.Vertex(start), visits);
            if (chunk.Count * RelatedRow.Bytes >= ChunkBytes || rows.AtEnd)
            {
                range.Results.Add(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(chunk)).ToArray());
                chunk.Clear();
            }
        }

        range.State.Admit(range.Results.Sum(bytes => (long)bytes.Length));
        Arena.Retire(range);
    }

    /// <summary>Counts a walk's visits, but for those that come from its start. Returns how often it stood there; 0 for a hub.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Count(ReadOnlySpan<uint> walk, Layout layout, NodeCounter counter)
    {
        var (start, returns) = (layout.IsHub(layout.Local(walk[0])) ? Node.None : walk[0], 0);
        for (var place = 1; place < walk.Length; place++)
        {
            if (walk[place - 1] == start)
            {
                returns++;
            }
            else
            {
                counter.At(layout.Vertex(walk[place]))++;
            }
        }

        return returns + (walk[^1] == start ? 1 : 0);
    }

    /// <summary>Offers each neighbour its count and its share of the departures, and takes it out of the counter.</summary>
    private static void OfferNeighbours(Slice slice, uint start, double departures, NodeCounter counter, Shortlist best)
    {
        var local = slice.Layout.Local(start);
        var (arc, end) = (slice.Offsets[local], departures > 0 ? slice.Offsets[local + 1] : 0);
        while (arc < end)
        {
            var (target, weight) = (slice.Targets[arc], 0.0);
            for (; arc < end && slice.Targets[arc] == target; arc++)
            {
                weight += slice.Weight(arc);
            }

            if (target != start)
            {
                var vertex = slice.Layout.Vertex(target);
                best.Offer(vertex, counter.Take(vertex) + (weight / slice.Strength(local) * departures));
            }
        }
    }
}
