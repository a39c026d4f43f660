using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace OrleansWalks.Core.Randomness;

/// <summary>
/// Counter-based randomness: a draw is a hash (SplitMix64's finalizer) of a key and a position, so it is the same
/// whichever thread or silo makes it, and whenever.
/// </summary>
internal static class Draw
{
    /// <summary>What a counter gains from one position to the next.</summary>
    public const ulong Stride = 0x9E3779B97F4A7C15;

    // The multipliers of the hash.
    public const ulong First = 0xBF58476D1CE4E5B9;
    public const ulong Second = 0x94D049BB133111EB;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong counter)
    {
        counter = (counter ^ (counter >> 30)) * First;
        counter = (counter ^ (counter >> 27)) * Second;
        return counter ^ (counter >> 31);
    }

    /// <summary>The draw at a position of a key's sequence. It may serve as a key in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong At(ulong key, ulong position) => Mix(key + ((position + 1) * Stride));

    /// <summary>A seed for a user who gave none, small enough to survive a tool that reads JSON numbers as doubles.</summary>
    public static ulong FreshSeed() => (ulong)Random.Shared.NextInt64(1L << 48);

    /// <summary>A key for one purpose, unrelated to the keys of other purposes and of neighbouring seeds.</summary>
    public static ulong Key(ulong seed, string purpose) => purpose.Aggregate(At(seed, 0), (key, letter) => At(key, letter));

    /// <summary>Uniform below <paramref name="bound"/>, to within bound / 2^64.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Below(ulong random, uint bound) => (uint)(Scale(random, bound) >> 32);

    /// <summary><see cref="Below"/> in one instruction, where there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Index(ulong random, uint bound) =>
        Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(random, bound) : Below(random, bound);

    /// <summary>The top of random × bound: <see cref="Below"/> in the high half, and a uniform fraction in the low half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Scale(ulong random, uint bound) => ((random >> 32) * bound) + (((random & uint.MaxValue) * bound) >> 32);

    /// <summary>Uniform in [0, 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Unit(ulong random) => (long)(random >> 11) * (1.0 / (1L << 53));
}
