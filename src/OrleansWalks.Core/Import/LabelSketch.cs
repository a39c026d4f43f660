using System.Numerics;
using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Import;

/// <summary>HyperLogLog: the number of distinct labels in many blocks, to within about 7%, from a few bytes for each block.</summary>
internal static class LabelSketch
{
    public const int Registers = 256;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(byte[] sketch, ulong hash) =>
        sketch[hash % Registers] = Math.Max(sketch[hash % Registers], (byte)(BitOperations.LeadingZeroCount(hash) + 1));

    public static byte[]? Union(byte[]? one, byte[]? other) => one is null || other is null ? one ?? other : [.. one.Zip(other, Math.Max)];

    /// <summary>It errs high for fewer labels than there are registers, where memory is no concern.</summary>
    public static double Count(byte[] sketch) => 0.72 * Registers * Registers / sketch.Sum(rank => Math.ScaleB(1, -rank));
}
