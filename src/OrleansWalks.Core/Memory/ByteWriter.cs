using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace OrleansWalks.Core.Memory;

/// <summary>
/// Packs little-endian values and counted spans, each padded to 8 bytes so that <see cref="ByteReader"/> can use them in place.
/// </summary>
internal sealed class ByteWriter(int capacityBytes = 256)
{
    private byte[] _buffer = Hardware.Bytes(capacityBytes);
    private int _length;

    public ReadOnlyMemory<byte> Written => _buffer.AsMemory(0, _length);

    /// <summary>What <see cref="WriteSpan"/> adds.</summary>
    public static int SizeOf<T>(ReadOnlySpan<T> values)
        where T : unmanaged => sizeof(long) + (((values.Length * Unsafe.SizeOf<T>()) + 7) & ~7);

    public ByteWriter Write(long value) => Append(MemoryMarshal.AsBytes(new ReadOnlySpan<long>(in value)));

    public ByteWriter WriteSpan<T>(ReadOnlySpan<T> values)
        where T : unmanaged => Write((long)values.Length * Unsafe.SizeOf<T>()).Append(MemoryMarshal.AsBytes(values));

    private ByteWriter Append(ReadOnlySpan<byte> bytes)
    {
        var end = checked(_length + bytes.Length + 7) & ~7;
        if (end > _buffer.Length)
        {
            var written = Written;
            written.CopyTo(_buffer = Hardware.Bytes((int)Math.Max(end, Math.Min(2L * _length, Array.MaxLength))));
        }

        bytes.CopyTo(_buffer.AsSpan(_length));
        _buffer.AsSpan((_length + bytes.Length)..end).Clear();
        _length = end;
        return this;
    }
}
