using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Graphs;

/// <summary>A stable radix sort of arcs by target. A counting pass by source after it gives sorted rows without one comparison.</summary>
internal static unsafe class ArcSorter
{
    private const int MostDigitBits = 10;

    /// <summary>Returns whichever of the two buffers ends up sorted.</summary>
    public static Span<TArc> ByTarget<TArc>(Span<TArc> arcs, Span<TArc> spare, Layout layout)
        where TArc : unmanaged, IArc =>
        ByTarget(arcs, spare, layout.Shift + BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)layout.Ranges)));

    /// <summary>The same, by so many of the targets' low bits.</summary>
    public static Span<TArc> ByTarget<TArc>(Span<TArc> arcs, Span<TArc> spare, int bits)
        where TArc : unmanaged, IArc
    {
        var passes = (bits + MostDigitBits - 1) / MostDigitBits;
        var digitBits = (bits + passes - 1) / passes;
        fixed (TArc* first = arcs, second = spare[..arcs.Length])
        {
            for (var pass = 0; pass < passes; pass++)
            {
                var shift = pass * digitBits;
                Deal(pass % 2 == 0 ? first : second, pass % 2 == 0 ? second : first, arcs.Length, shift, Math.Min(digitBits, bits - shift));
            }
        }

        return passes % 2 == 0 ? arcs : spare[..arcs.Length];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Deal<TArc>(TArc* from, TArc* to, int count, int shift, int bits)
        where TArc : unmanaged, IArc
    {
        var places = stackalloc uint[1 << MostDigitBits];
        var mask = (1u << bits) - 1;
        for (TArc* arc = from, end = from + count; arc < end; arc++)
        {
            places[(arc->Target >> shift) & mask]++;
        }

        for (uint digit = 0, sum = 0; digit <= mask; digit++)
        {
            (places[digit], sum) = (sum, sum + places[digit]);
        }

        for (TArc* arc = from, end = from + count; arc < end; arc++)
        {
            var place = to + places[(arc->Target >> shift) & mask]++;
            Hardware.Prefetch((byte*)place + 64);
            Unsafe.CopyBlock(place, arc, (uint)sizeof(TArc));
        }
    }
}
