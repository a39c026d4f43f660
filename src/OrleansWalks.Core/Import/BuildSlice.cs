using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>Turns the arcs that an <see cref="ArcRouter"/> sent into the slice <paramref name="Key"/>, and reports its census.</summary>
internal sealed record BuildSlice(ObjectKey<Slice> Key, Layout Layout, bool Weighted, bool MergeRepeats) : Phase<SliceCensus>
{
    public override SliceCensus Compute(RangeContext range)
    {
        var rows = Weighted ? Sort<WeightedArc>(range) : Sort<PlainArc>(range);
        Staging.Free(range.State);
        var (repeats, any) = CountRepeats(range.Index, rows);
        if (any && MergeRepeats)
        {
            range.State.Admit(2 * Slice.BytesFor(rows.Offsets.Length, rows.Targets.Length, Weighted));
            rows = Merge(rows);
        }

        return Census.Take(range, range.State.Put(Key, new Slice(Layout, range.Index, rows.Offsets, rows.Targets, rows.Weights)), repeats);
    }

    /// <summary>Keeps the first of each row's equal targets, which is the first in the input.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Rows Merge(Rows rows)
    {
        var offsets = rows.Offsets.Span;
        var targets = rows.Targets.Span;
        var kept = 0;
        for (int local = 1, arc = 0; local < offsets.Length; offsets[local++] = (uint)kept)
        {
            for (var first = kept; arc < offsets[local]; arc++)
            {
                if (kept == first || targets[arc] != targets[kept - 1])
                {
                    rows.Weights?[kept] = rows.Weights[arc];
                    targets[kept++] = targets[arc];
                }
            }
        }

        var merged = Slice.Rows(offsets, targets[..kept]);
        return new Rows(merged.Offsets, merged.Targets, rows.Weights?[..kept]);
    }

    private Rows Sort<TArc>(RangeContext range)
        where TArc : unmanaged, IArc<TArc>
    {
        Staging.Collect<TArc>(range, Layout.Hubs.Length);
        return RowSort<TArc>.Run(range.State, Layout.Counts[range.Index], Layout.Hubs.Length, Layout.Shift + Layout.RangeBits);
    }

    /// <summary>The repeats that are this range's to count, and whether it has any at all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Repeats Counted, bool Any) CountRepeats(int range, Rows rows)
    {
        var offsets = rows.Offsets.Span;
        var targets = rows.Targets.Span;
        var (arcs, loops, any, local) = (0L, 0L, false, 0);
        for (var arc = 1; arc < targets.Length; arc++)
        {
            if (targets[arc] != targets[arc - 1])
            {
                continue;
            }

            while (offsets[local + 1] <= arc)
            {
                local++;
            }

            var counted = arc > offsets[local] && (Layout.IsHome(range, local) || !Layout.Hubs[local].Replicated);
            any |= arc > offsets[local];
            arcs += counted ? 1 : 0;
            loops += counted && targets[arc] == Layout.NodeAt(range, local) ? 1 : 0;
        }

        return (new Repeats(arcs, loops), any);
    }
}
