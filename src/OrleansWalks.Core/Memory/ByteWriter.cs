using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace OrleansWalks.Core.Memory;

/// <summary>
/// Packs little-endian values and counted spans, each padded to 8 bytes so that <see cref="ByteReader"/> can use them in place.
/// </summary>
internal sealed class ByteWriter(int capacityBytes = 256)
{
    private readonly ArrayBufferWriter<byte> _buffer = new(capacityBytes);

    public ReadOnlyMemory<byte> Written => _buffer.WrittenMemory;

    public ByteWriter Write(long value) => Append(MemoryMarshal.AsBytes(new ReadOnlySpan<long>(in value)));

    public ByteWriter WriteSpan<T>(ReadOnlySpan<T> values)
        where T : unmanaged => Write((long)values.Length * Unsafe.SizeOf<T>()).Append(MemoryMarshal.AsBytes(values));

    private ByteWriter Append(ReadOnlySpan<byte> bytes)
    {
        var padded = (bytes.Length + 7) & ~7;
        var destination = _buffer.GetSpan(padded);
        bytes.CopyTo(destination);
        destination[bytes.Length..padded].Clear();
        _buffer.Advance(padded);
        return this;
    }
}
