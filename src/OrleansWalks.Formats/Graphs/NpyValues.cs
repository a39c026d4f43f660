using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Reads the values of a .npy array as labels or as weights.</summary>
internal sealed class NpyValues(NpyHeader header)
{
    private readonly bool _isInteger = header is { Type: 'i' or 'u', IsBigEndian: false, ItemBytes: 4 or 8 };

    /// <summary>Room for any label: a number's digits, or as many bytes as its UTF-32 has.</summary>
    public int LabelBytes => Math.Max(header.ItemBytes, 32);

    /// <summary>Beyond this a float no longer holds every whole number, so ids may have merged.</summary>
    private double LargestExact => header.ItemBytes switch { 2 => 1 << 11, 4 => 1 << 24, _ => 1L << 53 };

    /// <summary>An ordinary integer as a <see cref="SmallNumber"/>, or none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Small(ReadOnlySpan<byte> item) =>
        _isInteger
        && (item.Length == sizeof(uint) ? MemoryMarshal.Read<uint>(item) : MemoryMarshal.Read<ulong>(item))
            is < SmallNumber.Limit and var id
            ? (uint)id
            : SmallNumber.None;

    /// <summary>Empty for a float that is no exact whole number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<byte> Label(ReadOnlySpan<byte> item, Span<byte> buffer)
    {
        var length = 0;
        switch (header.Type)
        {
            case 'S':
                return item.TrimEnd((byte)0);
            case 'U':
                for (; !item.IsEmpty; item = item[4..])
                {
                    var rune = Rune.TryCreate((uint)Bits(item[..4]), out var valid) ? valid : new Rune('\uFFFF');
                    length += rune.EncodeToUtf8(buffer[length..]);
                }

                return buffer[..length].TrimEnd((byte)0);
            case 'u':
                Utf8Formatter.TryFormat(Bits(item), buffer, out length);
                break;
            case 'i':
                Utf8Formatter.TryFormat(Signed(item), buffer, out length);
                break;
            case 'f' when Weight(item, buffer) is var id && double.IsInteger(id) && Math.Abs(id) <= LargestExact:
                Utf8Formatter.TryFormat((long)id, buffer, out length);
                break;
        }

        return buffer[..length];
    }

    public double Weight(ReadOnlySpan<byte> item, Span<byte> buffer) => (header.Type, item.Length) switch
    {
        ('i', _) => Signed(item),
        ('u', _) => Bits(item),
        ('f', 2) => (double)BitConverter.UInt16BitsToHalf((ushort)Bits(item)),
        ('f', 4) => BitConverter.UInt32BitsToSingle((uint)Bits(item)),
        ('f', _) => BitConverter.UInt64BitsToDouble(Bits(item)),
        _ => WeightParser.ParseInvariant(Label(item, buffer)),
    };

    private long Signed(ReadOnlySpan<byte> item) => (long)(Bits(item) << (64 - (8 * item.Length))) >> (64 - (8 * item.Length));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Bits(ReadOnlySpan<byte> item)
    {
        var (bits, isBigEndian) = (0UL, header.IsBigEndian);
        for (var i = 0; i < item.Length; i++)
        {
            bits = (bits << 8) | item[isBigEndian ? i : item.Length - 1 - i];
        }

        return bits;
    }
}
