using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>
/// Makes sorted rows of a range's <see cref="Staging"/>. Arcs that are sorted by target, and then dealt to their sources, make sorted
/// rows, in which equal targets keep their order.
/// </summary>
internal static class RowSort<TArc>
    where TArc : unmanaged, IArc<TArc>
{
    /// <summary>Neighbouring rows are sorted together up to so many arcs, which stay in cache meanwhile.</summary>
    private const int BatchArcs = 1 << 14;

    private static readonly ArrayKey<TArc> Buffers = new("sort");

    public static Rows Run(RangeState state, int nodes, int hubs, int targetBits)
    {
        var placed = Staging.Placed(state);
        var loose = Staging.Loose<TArc>(state);
        if (placed is { } unsorted)
        {
            Action<RangeState, Rows, int> sort = TArc.IsWeighted ? SortInBatches : SortEach;
            sort(state, unsorted, targetBits);
            state.Free(Buffers);
            if (loose.IsEmpty)
            {
                return unsorted;
            }
        }

        var offsets = OffsetsOf(loose, placed is null ? [] : placed.Value.Offsets.Span, nodes);
        var spare = state.Reserve(Buffers, loose.Length);
        var rows = Rows.Of(state, offsets, TArc.IsWeighted);
        placed?.Targets.Span.CopyTo(rows.Targets.Span[(int)offsets[hubs]..]);
        placed?.Weights?.CopyTo(rows.Weights!, offsets[hubs]);
        Deal(RadixSort.ByKey(loose, spare, targetBits), offsets, rows);
        state.Free(Buffers);
        return rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static uint[] OffsetsOf(ReadOnlySpan<TArc> loose, ReadOnlySpan<uint> placed, int nodes)
    {
        var offsets = new uint[nodes + 1];
        foreach (var arc in loose)
        {
            offsets[arc.Source + 1]++;
        }

        for (var local = 0; local < nodes; local++)
        {
            offsets[local + 1] += offsets[local] + (placed.IsEmpty ? 0 : placed[local + 1] - placed[local]);
        }

        return offsets;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int LongestRow(ReadOnlySpan<uint> offsets)
    {
        var longest = 0u;
        for (var local = 1; local < offsets.Length; local++)
        {
            longest = Math.Max(longest, offsets[local] - offsets[local - 1]);
        }

        return (int)longest;
    }

    /// <summary>Without weights a row is only numbers, and is sorted alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SortEach(RangeState state, Rows rows, int targetBits)
    {
        var offsets = rows.Offsets.Span;
        var sort = new NumberSort(targetBits);
        state.Admit(4L * LongestRow(offsets));
        for (var local = 1; local < offsets.Length; local++)
        {
            sort.Sort(rows.Targets.Span[(int)offsets[local - 1]..(int)offsets[local]]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SortInBatches(RangeState state, Rows rows, int targetBits)
    {
        var offsets = rows.Offsets.Span;
        var (next, batch) = (offsets.ToArray(), Math.Max(LongestRow(offsets), Math.Min(BatchArcs, rows.Targets.Length)));
        var buffers = state.Reserve(Buffers, 2L * batch);
        for (int first = 0, end = 1; end < offsets.Length; first = end++)
        {
            while (end + 1 < offsets.Length && offsets[end + 1] - offsets[first] <= BatchArcs)
            {
                end++;
            }

            var arcs = buffers[..(int)(offsets[end] - offsets[first])];
            Gather(rows, first, end, arcs);
            Deal(RadixSort.ByKey(arcs, buffers[batch..], targetBits), next, rows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Gather(Rows rows, int first, int end, Span<TArc> arcs)
    {
        for (var local = first; local < end; local++)
        {
            var start = (int)rows.Offsets[local];
            var targets = rows.Targets.Span[start..(int)rows.Offsets[local + 1]];
            var row = arcs[..targets.Length];
            for (var i = 0; i < targets.Length; i++)
            {
                row[i] = TArc.Of((uint)local, targets[i], rows.Weights![start + i]);
            }

            arcs = arcs[targets.Length..];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Deal(ReadOnlySpan<TArc> arcs, uint[] next, Rows rows)
    {
        var targets = rows.Targets.Span;
        var (weights, far) = (rows.Weights, arcs.Length > BatchArcs);
        foreach (ref readonly var arc in arcs)
        {
            var place = (int)next[arc.Source]++;
            if (far)
            {
                Hardware.Prefetch(targets, place + 16L);
            }

            targets[place] = arc.Target;
            if (TArc.IsWeighted)
            {
                weights![place] = arc.Weight;
            }
        }
    }
}
