using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace OrleansWalks.Formats.Text;

/// <summary>The commonest rows of all, two <see cref="SmallNumber"/>s and nothing else, read in one pass.</summary>
internal sealed partial class RowScanner
{
    /// <summary>Reads such rows until <paramref name="numbers"/> is full or another kind comes. Returns how many numbers it read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int ReadPairs(Span<uint> numbers)
    {
        // Below _plainEnd a whole window can be read, and no load here goes further.
        ref var text = ref MemoryMarshal.GetArrayDataReference(_text);
        var (position, end, count) = ((nint)_position, char.IsAsciiDigit((char)_delimiter) ? 0 : (nint)_plainEnd, 0);
        var (delimiter, other) = (_delimiter, _spaced ? (byte)'\t' : _delimiter);
        for (; position < end && (uint)count + 1 < (uint)numbers.Length; count += 2)
        {
            ref var row = ref Unsafe.Add(ref text, position);
            var stops = NoDigits(ref row, 0) | (NoDigits(ref row, 16) << 16);
            var (middle, last) = (BitOperations.TrailingZeroCount(stops), BitOperations.TrailingZeroCount(stops & (stops - 1)));
            var (between, after) = (Unsafe.Add(ref row, (uint)middle), Unsafe.Add(ref row, (uint)last));
            ref var second = ref Unsafe.Add(ref row, (uint)middle + 1);
            if (!SmallNumber.IsPlain(row, middle) || !SmallNumber.IsPlain(second, last - middle - 1)
                || (between != delimiter && between != other))
            {
                break;
            }

            numbers[count] = SmallNumber.ValueOf(Unsafe.ReadUnaligned<ulong>(ref row), middle);
            numbers[count + 1] = SmallNumber.ValueOf(Unsafe.ReadUnaligned<ulong>(ref second), last - middle - 1);
            if (after != '\n' && (after != '\r' || Unsafe.Add(ref row, (uint)++last) != '\n'))
            {
                break;
            }

            position += (nint)(uint)last + 1;
        }

        (_position, Line) = ((int)position, Lines += count / 2);
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint NoDigits(ref byte row, nuint offset)
    {
        // This makes the digits the ten least of signed bytes.
        var bytes = (Vector128.LoadUnsafe(ref row, offset) + Vector128.Create((byte)(0x80 - '0'))).AsSByte();
        return Vector128.GreaterThan(bytes, Vector128.Create((sbyte)(sbyte.MinValue + 9))).ExtractMostSignificantBits();
    }
}
