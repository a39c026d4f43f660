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
    private const int MostDigitBits = 10;

    /// <summary>Sorts by so many of the keys' low bits, and returns whichever of the two buffers ends up sorted.</summary>
    public static Span<T> ByKey<T>(Span<T> items, Span<T> spare, int bits)
        where T : unmanaged, IKeyed
    {
        var passes = (bits + MostDigitBits - 1) / MostDigitBits;
        var digitBits = (bits + passes - 1) / passes;
        fixed (T* first = items, second = spare[..items.Length])
        {
            for (var pass = 0; pass < passes; pass++)
            {
                var shift = pass * digitBits;
                Deal(
                    pass % 2 == 0 ? first : second, pass % 2 == 0 ? second : first, items.Length, shift, Math.Min(digitBits, bits - shift));
            }
        }

        return passes % 2 == 0 ? items : spare[..items.Length];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Deal<T>(T* from, T* to, int count, int shift, int bits)
        where T : unmanaged, IKeyed
    {
        var places = stackalloc uint[1 << MostDigitBits];
        var mask = (1u << bits) - 1;
        for (T* item = from, end = from + count; item < end; item++)
        {
            places[(item->Key >> shift) & mask]++;
        }

        for (uint digit = 0, sum = 0; digit <= mask; digit++)
        {
            (places[digit], sum) = (sum, sum + places[digit]);
        }

        for (T* item = from, end = from + count; item < end; item++)
        {
            var place = to + places[(item->Key >> shift) & mask]++;
            Bounds.Check(place - to, count);
            Hardware.Prefetch((byte*)place + 64);
            Unsafe.CopyBlock(place, item, (uint)sizeof(T));
        }
    }
}
