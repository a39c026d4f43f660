using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Node2Vec;

/// <summary>A slice's <see cref="ArcFilter"/> as a pointer, for kernels.</summary>
internal readonly unsafe struct FilterKernel(ArcFilter filter)
{
    public readonly ulong* Words = filter.Words.Address;
    public readonly ArcFilter.Map Places = filter.Places;

    /// <summary>By range, the filters of the slices that this machine holds. A bias that needs none gets none.</summary>
    public static FilterKernel* All(RangeContext range, Bias bias)
    {
        // Each range begins with its own, so that threads build different filters at once.
        var filters = Hardware.Address(Hardware.Scratch<FilterKernel>(range.Ranges));
        foreach (var other in Enumerable.Range(range.Index, range.Ranges).Select(other => other % range.Ranges))
        {
            filters[other] = bias.Q != 1 && range.HeldSlice(other) is { } held ? new FilterKernel(held.Filter) : default;
        }

        return filters;
    }

    /// <inheritdoc cref="ArcFilter.Map.Find"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* Find(uint local, uint target, out ulong bits)
    {
        var word = Places.Find(local, target, out bits);
        Bounds.Check((long)word, (long)Places.SureWords + Places.HashedWords);
        return Words + word;
    }
}
