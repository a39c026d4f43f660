using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Rounds;

/// <summary>
/// Everything a range keeps between rounds, by key. Holding it in one place gives every algorithm byte accounting and checkpoints.
/// Arrays are pinned, and valid until their name is resized or freed.
/// </summary>
/// <param name="buffers">Where arrays come from, and go back to.</param>
/// <param name="keepBytes">How much that cache may keep.</param>
/// <param name="admit">Told the new total before anything large is allocated; throws to refuse.</param>
internal sealed class RangeState(BufferCache buffers, long keepBytes, Action<long> admit)
{
    /// <summary>An expectation may be far off.</summary>
    private const long MostExpectedBytes = 256 << 20;

    private readonly Dictionary<string, Stored> _arrays = [];
    private readonly Dictionary<string, IStateObject> _objects = [];
    private readonly HashSet<string> _spent = [];

    /// <summary>What a checkpoint would hold.</summary>
    public long LiveBytes => SizeBytes - _spent.Sum(name => (long)_arrays[name].Length);

    public long SizeBytes => _arrays.Values.Sum(array => (long)array.Length) + _objects.Values.Sum(value => value.SizeBytes);

    public bool Has(IStateKey key) => _arrays.ContainsKey(key.Name) || _objects.ContainsKey(key.Name);

    /// <summary>The array of that name, or an empty one.</summary>
    public Span<T> Get<T>(ArrayKey<T> key)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Bytes(key).Span);

    public Memory<byte> Bytes(IStateKey key) =>
        _arrays.TryGetValue(key.Name, out var array) && !_spent.Contains(key.Name)
            ? array.Buffer.Segment.AsMemory(0, array.Length)
            : default;

    /// <summary>An array with arbitrary contents. The buffer that had the name is reused if it is about the right size.</summary>
    public Span<T> Reserve<T>(ArrayKey<T> key, long length)
        where T : unmanaged
    {
        var bytes = length * Unsafe.SizeOf<T>();
        if (!_arrays.TryGetValue(key.Name, out var array) || array.Buffer.Length < bytes || array.Buffer.Length > bytes + (bytes / 4))
        {
            Free(key);

            // The next wave needs nearly the same again.
            Admit(bytes);
            array = new Stored(buffers.Rent(bytes + (bytes / 64)), 0);
        }

        _arrays[key.Name] = array with { Length = (int)bytes };
        _spent.Remove(key.Name);
        return Get(key);
    }

    public Span<T> Zeros<T>(ArrayKey<T> key, long length)
        where T : unmanaged
    {
        var values = Reserve(key, length);
        values.Clear();
        return values;
    }

    /// <summary>The array of that name, made of zeros if there is none yet.</summary>
    public Span<T> GetOrZeros<T>(ArrayKey<T> key, long length)
        where T : unmanaged => Has(key) ? Get(key) : Zeros(key, length);

    /// <summary>Begins an empty array, with room to be lengthened this far without a copy.</summary>
    public void Expect<T>(ArrayKey<T> key, long length)
        where T : unmanaged
    {
        Free(key);
        _arrays[key.Name] = new Stored(buffers.Rent(Math.Min(length * Unsafe.SizeOf<T>(), MostExpectedBytes)), 0);
    }

    /// <summary>Lengthens an array, and returns the new part.</summary>
    public Span<T> Extend<T>(ArrayKey<T> key, long more)
        where T : unmanaged
    {
        var (buffer, length) = _arrays.GetValueOrDefault(key.Name);
        var bytes = length + (more * Unsafe.SizeOf<T>());
        if (bytes > buffer.Length)
        {
            Admit(bytes);
            var larger = buffers.Rent(Math.Max(bytes, length + (length / 4L)));
            buffer.Span[..length].CopyTo(larger.Span);
            buffers.Return(buffer, keepBytes);
            buffer = larger;
        }

        _arrays[key.Name] = new Stored(buffer, (int)bytes);
        return MemoryMarshal.Cast<byte, T>(Bytes(key).Span[length..]);
    }

    public void Free(params ReadOnlySpan<IStateKey> keys)
    {
        foreach (var key in keys)
        {
            Free(key.Name);
        }
    }

    /// <summary>Frees the arrays whose names begin alike.</summary>
    public void FreeAll(string prefix) =>
        _arrays.Keys.Where(name => name.StartsWith(prefix, StringComparison.Ordinal)).ToList().ForEach(Free);

    public T Object<T>(ObjectKey<T> key)
        where T : IStateObject<T>
    {
        // A checkpoint does not record types, so an object is unpacked when it is first asked for.
        if (_arrays.Remove(key.Name, out var packed))
        {
            var reader = new ByteReader(packed.Buffer.Span[..packed.Length]);
            _objects[key.Name] = T.Read(ref reader);
        }

        return (T)_objects[key.Name];
    }

    public T Put<T>(ObjectKey<T> key, T value)
        where T : IStateObject<T>
    {
        Free(key);
        Admit(value.SizeBytes);
        _objects[key.Name] = value;
        return value;
    }

    /// <summary>Accounts for memory that a phase holds for a moment outside the state.</summary>
    public void Admit(long extraBytes) => admit(SizeBytes + extraBytes);

    /// <summary>Keeps an array's buffer for the next reservation, but its contents out of checkpoints.</summary>
    public void MarkSpent(IStateKey key)
    {
        if (_arrays.ContainsKey(key.Name))
        {
            _spent.Add(key.Name);
        }
    }

    public void Clear() => _arrays.Keys.Concat(_objects.Keys).ToList().ForEach(Free);

    public void Write(ByteWriter writer)
    {
        writer.Write(_arrays.Count - _spent.Count + _objects.Count);
        foreach (var name in _arrays.Keys.Except(_spent))
        {
            writer.WriteSpan<byte>(Encoding.UTF8.GetBytes(name)).WriteSpan<byte>(_arrays[name].Buffer.Span[.._arrays[name].Length]);
        }

        foreach (var (name, value) in _objects)
        {
            var packed = new ByteWriter();
            value.Write(packed);
            writer.WriteSpan<byte>(Encoding.UTF8.GetBytes(name)).WriteSpan(packed.Written.Span);
        }
    }

    public void Read(ref ByteReader reader)
    {
        for (var count = reader.Read(); count > 0; count--)
        {
            var name = Encoding.UTF8.GetString(reader.ReadSpan<byte>());
            var bytes = new Pinned<byte>(reader.ReadSpan<byte>());
            _arrays[name] = new Stored(bytes, bytes.Length);
        }
    }

    private void Free(string name)
    {
        _objects.Remove(name);
        _spent.Remove(name);
        if (_arrays.Remove(name, out var array))
        {
            buffers.Return(array.Buffer, keepBytes);
        }
    }

    /// <summary>
    /// Only <paramref name="Length"/> counts against the bounds: the rest of a buffer takes no memory until it is touched.
    /// </summary>
    private readonly record struct Stored(Pinned<byte> Buffer, int Length);
}
