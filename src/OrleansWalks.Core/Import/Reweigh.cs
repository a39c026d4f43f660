using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>Derives a graph that has some of another's arcs, with other weights. No arc changes its range.</summary>
internal static class Reweigh
{
    /// <summary>
    /// Stores the new slice and returns its census. <paramref name="weight"/> gets a node and an arc, and gives 0 to drop it.
    /// </summary>
    public static SliceCensus Run(RangeContext range, Slice from, ObjectKey<Slice> key, bool weighted, Func<int, uint, double> weight)
    {
        range.State.Free(key);
        range.State.Admit(Slice.BytesFor(from.Count, from.Targets.Length, weighted) + (from.Targets.Length * (weighted ? 12L : 4)));
        var offsets = new uint[from.Count + 1];
        var (targets, weights) = (new uint[from.Targets.Length], new double[weighted ? from.Targets.Length : 0]);
        var kept = offsets[0] = 0;
        for (var local = 0; local < from.Count; offsets[++local] = kept)
        {
            for (var arc = from.Offsets[local]; arc < from.Offsets[local + 1]; arc++)
            {
                if (weight(local, arc) is > 0 and var value)
                {
                    if (weighted)
                    {
                        weights[kept] = value;
                    }

                    targets[kept++] = from.Targets[arc];
                }
            }
        }

        var rows = Slice.Rows(offsets, targets.AsSpan(0, (int)kept));
        var slice = new Slice(from.Layout, from.Range, rows.Offsets, rows.Targets, weighted ? weights[..(int)kept] : null);
        return Census.Take(range, range.State.Put(key, slice));
    }
}
