using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>Turns the arcs that an <see cref="ArcRouter"/> sent into the slice <paramref name="Key"/>, and reports its census.</summary>
internal sealed record BuildSlice(ObjectKey<Slice> Key, Layout Layout, bool Weighted, bool MergeRepeats) : Phase<SliceCensus>
{
    /// <summary>Puts this round's arcs aside, for a graph whose arcs come in several rounds.</summary>
    public static void Collect(RangeContext range, bool weighted)
    {
        Action<RangeContext> collect = weighted ? Collect<WeightedArc> : Collect<PlainArc>;
        collect(range);
    }

    public override SliceCensus Compute(RangeContext range)
    {
        var (slice, repeats) = Weighted ? Build<WeightedArc>(range) : Build<PlainArc>(range);
        return Census.Take(range, range.State.Put(Key, slice), repeats);
    }

    private static ArrayKey<TArc> Arcs<TArc>()
        where TArc : unmanaged => new("arcs");

    private static void Collect<TArc>(RangeContext range)
        where TArc : unmanaged, IArc =>
        range.Inbox.CopyTo(ArcRouter.Mail<TArc>(), range.State.Extend(Arcs<TArc>(), range.Inbox.Count(ArcRouter.Mail<TArc>())));

    /// <summary>A sort by target, and then a counting pass by source, give sorted rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Slice Slice, Repeats Repeats) Build<TArc>(RangeContext range)
        where TArc : unmanaged, IArc
    {
        Collect<TArc>(range);
        var spare = new ArrayKey<TArc>("arcs.spare");
        var arcs = range.State.Get(Arcs<TArc>());
        var bits = Layout.Shift + BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)Layout.Ranges));
        arcs = RadixSort.ByKey(arcs, range.State.Reserve(spare, arcs.Length), bits);
        var count = Layout.Counts[range.Index];
        range.State.Admit(Slice.BytesFor(2L * count, arcs.Length, Weighted));

        // Sorted by target, a source's repeats follow one another, and the first of them is the first in the input.
        var (offsets, scratch) = (new uint[count + 1], new uint[count]);
        Array.Fill(scratch, Node.None);
        var (kept, repeatedArcs, repeatedLoops) = (0, 0L, 0L);
        foreach (var arc in arcs)
        {
            var source = (int)arc.Source;
            if (scratch[source] == arc.Target)
            {
                var counted = Layout.IsHome(range.Index, source) || !Layout.Hubs[source].Replicated;
                repeatedArcs += counted ? 1 : 0;
                repeatedLoops += counted && arc.Target == Layout.NodeAt(range.Index, source) ? 1 : 0;
                if (MergeRepeats)
                {
                    continue;
                }
            }

            scratch[source] = arc.Target;
            offsets[source + 1]++;
            arcs[kept++] = arc;
        }

        for (var local = 0; local < count; local++)
        {
            scratch[local] = offsets[local];
            offsets[local + 1] += offsets[local];
        }

        var (rows, targets) = Slice.Rows(offsets);
        var weights = Weighted ? Hardware.Allocate<double>(kept) : null;
        var cells = targets.Span;
        for (var i = 0; i < kept; i++)
        {
            var arc = arcs[i];
            Hardware.Prefetch(cells, scratch[arcs[Math.Min(i + 16, kept - 1)].Source]);
            var place = scratch[arc.Source]++;
            cells[(int)place] = arc.Target;
            weights?[place] = arc.Weight;
        }

        var slice = new Slice(Layout, range.Index, rows, targets, weights);
        range.State.Free(Arcs<TArc>(), spare);
        return (slice, new Repeats(repeatedArcs, repeatedLoops));
    }
}
