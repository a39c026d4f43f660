using System.Runtime.InteropServices;

namespace OrleansWalks.Core.Memory;

/// <summary>Reads what <see cref="ByteWriter"/> packed, without copying.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> _rest = bytes;

    public readonly bool AtEnd => _rest.IsEmpty;

    public long Read() => MemoryMarshal.Read<long>(Take(sizeof(long)));

    public ReadOnlySpan<T> ReadSpan<T>()
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Take(Read()));

    private ReadOnlySpan<byte> Take(long length)
    {
        if (length < 0 || length > (_rest.Length & ~7))
        {
            throw new CorruptStateException("Packed data is shorter than its header says.");
        }

        var taken = _rest[..(int)length];
        _rest = _rest[(((int)length + 7) & ~7)..];
        return taken;
    }
}
