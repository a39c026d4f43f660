using System.Numerics;

namespace OrleansWalks.Core.Memory;

/// <summary>
/// Large buffers that ranges have freed, kept for the next range: they mostly need the same sizes one after another,
/// and faulting fresh pages in can cost more than the work that is done on them.
/// </summary>
internal sealed class BufferCache
{
    private const long MostBytes = 256 << 20;
    private const long LeastPaddedBytes = 8 << 20;

    private readonly Lock _gate = new();
    private readonly List<Pinned<byte>> _free = [];

    /// <summary>A buffer with arbitrary contents, which may be somewhat longer than was asked for.</summary>
    public Pinned<byte> Rent(long bytes)
    {
        if (bytes < Hardware.HugePageBytes)
        {
            return new Pinned<byte>(bytes);
        }

        lock (_gate)
        {
            if (_free.FindLastIndex(buffer => buffer.Length >= bytes && buffer.Length <= bytes + (bytes / 4)) is >= 0 and var index)
            {
                var found = _free[index];
                _free.RemoveAt(index);
                return found;
            }
        }

        var step = 1L << (BitOperations.Log2((ulong)bytes) - 3);
        bytes = bytes > MostBytes ? bytes : (bytes + step - 1) & -step;
        return bytes < LeastPaddedBytes ? Pinned<byte>.Unpadded(bytes) : new Pinned<byte>(bytes);
    }

    /// <summary>Takes a buffer back. The oldest give their pages up, so that no more than <paramref name="keepBytes"/> stay.</summary>
    public void Return(Pinned<byte> buffer, long keepBytes)
    {
        lock (_gate)
        {
            _free.AddRange(buffer.Length < Hardware.HugePageBytes ? [] : [buffer]);
            for (; _free.Sum(kept => (long)kept.Length) > Math.Min(keepBytes, MostBytes); _free.RemoveAt(0))
            {
                _free[0].Discard();
            }
        }
    }
}
