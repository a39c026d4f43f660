using System.Numerics;
using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Memory;

/// <summary>What a <see cref="RadixSort"/> can sort.</summary>
internal interface IKeyed
{
    uint Key { get; }
}

/// <summary>A stable sort without one comparison.</summary>
internal static unsafe class RadixSort
{
    /// <summary>What <see cref="Order"/> holds for each key: its place, and two keyed entries.</summary>
    public const int OrderBytes = sizeof(int) + (2 * sizeof(ulong));

    private const int MostDigitBits = 12;

    /// <summary>Beyond so many items the two buffers leave the cache, and fewer places can be written to at once.</summary>
    private const int CachedItems = 1 << 16;

    /// <summary>Sorts by so many of the keys' low bits, and returns whichever of the two buffers ends up sorted.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Span<T> ByKey<T>(Span<T> items, Span<T> spare, int bits)
        where T : unmanaged, IKeyed
    {
        var widest = items.Length > CachedItems ? 11 : Math.Clamp(BitOperations.Log2((uint)items.Length) + 1, 6, MostDigitBits);
        var passes = (bits + widest - 1) / widest;
        var digitBits = (bits + passes - 1) / passes;
        var places = stackalloc uint[2 << MostDigitBits];
        var (keyMask, digits) = (uint.MaxValue >> (32 - bits), 1 << digitBits);
        fixed (T* first = items, second = spare[..items.Length])
        {
            for (var pass = 0; pass < passes; pass++)
            {
                var shift = pass * digitBits;
                var (mask, nextMask) = (keyMask >> shift, (uint)((ulong)keyMask >> (shift + digitBits)));
                (mask, nextMask) = (mask & (uint)(digits - 1), nextMask & (uint)(digits - 1));
                if (pass % 2 == 0)
                {
                    new Span<uint>(places, 2 * digits).Clear();
                    Count(first, items.Length, shift, digitBits, mask, nextMask, places);
                    Deal(first, second, items.Length, shift, mask, places);
                }
                else
                {
                    Deal(second, first, items.Length, shift, mask, places + digits);
                }
            }
        }

        return passes % 2 == 0 ? items : spare[..items.Length];
    }

    /// <summary>The indices of the keys, from the least to the greatest: sorted first by the low halves, then by the high.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Order(ReadOnlySpan<ulong> keys)
    {
        var (order, keyed, spare) = (new int[keys.Length], new Keyed[keys.Length], new Keyed[keys.Length]);
        for (var shift = 0; shift < 64; shift += 32)
        {
            for (var i = 0; i < order.Length; i++)
            {
                var index = shift == 0 ? i : order[i];
                keyed[i] = new Keyed(index, (uint)(keys[index] >> shift));
            }

            var sorted = ByKey<Keyed>(keyed, spare, bits: 32);
            for (var i = 0; i < order.Length; i++)
            {
                order[i] = sorted[i].Index;
            }
        }

        return order;
    }

    /// <summary>Counts two digits in one pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Count<T>(T* item, int count, int shift, int digitBits, uint mask, uint nextMask, uint* counts)
        where T : unmanaged, IKeyed
    {
        var nextCounts = counts + (1 << digitBits);
        for (var end = item + count; item < end; item++)
        {
            var key = item->Key >> shift;
            counts[key & mask]++;
            nextCounts[(key >> digitBits) & nextMask]++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Deal<T>(T* item, T* to, int count, int shift, uint mask, uint* places)
        where T : unmanaged, IKeyed
    {
        for (uint digit = 0, sum = 0; digit <= mask; digit++)
        {
            (places[digit], sum) = (sum, sum + places[digit]);
        }

        for (var end = item + count; item < end; item++)
        {
            var place = to + places[(item->Key >> shift) & mask]++;
            Bounds.Check(place - to, count);
            Hardware.Prefetch((byte*)place + 64);
            Unsafe.CopyBlock(place, item, (uint)sizeof(T));
        }
    }

    private readonly record struct Keyed(int Index, uint Key) : IKeyed;
}
