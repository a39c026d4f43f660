using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Rounds;

/// <summary>Something larger than an array that a range keeps between rounds.</summary>
internal interface IStateObject
{
    long SizeBytes { get; }

    void Write(ByteWriter writer);
}

/// <inheritdoc />
internal interface IStateObject<out TSelf> : IStateObject
{
    static abstract TSelf Read(ref ByteReader reader);
}

/// <summary>
/// Everything a range keeps between rounds, by name. Holding it in one place gives every algorithm byte accounting and checkpoints.
/// Arrays are pinned, and valid until their name is resized or freed.
/// </summary>
/// <param name="buffers">Where arrays come from, and go back to.</param>
/// <param name="keepBytes">How much that cache may keep.</param>
/// <param name="admit">Told the new total before anything large is allocated; throws to refuse.</param>
internal sealed class RangeState(BufferCache buffers, long keepBytes, Action<long> admit)
{
    private readonly Dictionary<string, Stored> _arrays = [];
    private readonly Dictionary<string, IStateObject> _objects = [];
    private readonly HashSet<string> _spent = [];

    /// <summary>What a checkpoint would hold.</summary>
    public long LiveBytes => SizeBytes - _spent.Sum(name => (long)_arrays[name].Length);

    public long SizeBytes => _arrays.Values.Sum(array => (long)array.Length) + _objects.Values.Sum(value => value.SizeBytes);

    public bool Has(string name) => _arrays.ContainsKey(name) || _objects.ContainsKey(name);

    /// <summary>The array of that name, or an empty one.</summary>
    public Span<T> Get<T>(string name)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Bytes(name).Span);

    public Memory<byte> Bytes(string name) =>
        _arrays.TryGetValue(name, out var array) && !_spent.Contains(name) ? array.Buffer.Segment.AsMemory(0, array.Length) : default;

    /// <summary>An array with arbitrary contents. The buffer that had the name is reused if it is about the right size.</summary>
    public Span<T> Reserve<T>(string name, long length)
        where T : unmanaged
    {
        var bytes = length * Unsafe.SizeOf<T>();
        if (!_arrays.TryGetValue(name, out var array) || array.Buffer.Length < bytes || array.Buffer.Length > bytes + (bytes / 4))
        {
            Free(name);

            // The next wave needs nearly the same again.
            Admit(bytes);
            array = new Stored(buffers.Rent(bytes + (bytes / 64)), 0);
        }

        _arrays[name] = array with { Length = (int)bytes };
        _spent.Remove(name);
        return Get<T>(name);
    }

    public Span<T> Zeros<T>(string name, long length)
        where T : unmanaged
    {
        var values = Reserve<T>(name, length);
        values.Clear();
        return values;
    }

    /// <summary>The array of that name, made of zeros if there is none yet.</summary>
    public Span<T> GetOrZeros<T>(string name, long length)
        where T : unmanaged => Has(name) ? Get<T>(name) : Zeros<T>(name, length);

    /// <summary>Lengthens an array, and returns the new part.</summary>
    public Span<T> Extend<T>(string name, long more)
        where T : unmanaged
    {
        var (buffer, length) = _arrays.GetValueOrDefault(name);
        var bytes = length + (more * Unsafe.SizeOf<T>());
        if (bytes > buffer.Length)
        {
            Admit(bytes);
            var larger = buffers.Rent(Math.Max(bytes, length + (length / 4L)));
            buffer.Span[..length].CopyTo(larger.Span);
            buffers.Return(buffer, keepBytes);
            buffer = larger;
        }

        _arrays[name] = new Stored(buffer, (int)bytes);
        return MemoryMarshal.Cast<byte, T>(Bytes(name).Span[length..]);
    }

    public Span<T> Get<T>(ArrayKey<T> key)
        where T : unmanaged => Get<T>(key.Name);

    public Span<T> Reserve<T>(ArrayKey<T> key, long length)
        where T : unmanaged => Reserve<T>(key.Name, length);

    public Span<T> Zeros<T>(ArrayKey<T> key, long length)
        where T : unmanaged => Zeros<T>(key.Name, length);

    public Span<T> Extend<T>(ArrayKey<T> key, long more)
        where T : unmanaged => Extend<T>(key.Name, more);

    public void Free(IStateKey key, params ReadOnlySpan<IStateKey> more)
    {
        Free(key.Name);
        foreach (var other in more)
        {
            Free(other.Name);
        }
    }

    /// <summary>Frees the arrays whose names begin alike.</summary>
    public void FreeAll(string prefix) => Free([.. _arrays.Keys.Where(name => name.StartsWith(prefix, StringComparison.Ordinal))]);

    public T Object<T>(string name)
        where T : IStateObject<T>
    {
        // A checkpoint does not record types, so an object is unpacked when it is first asked for.
        if (_arrays.Remove(name, out var packed))
        {
            var reader = new ByteReader(packed.Buffer.Span[..packed.Length]);
            _objects[name] = T.Read(ref reader);
        }

        return (T)_objects[name];
    }

    public T Put<T>(string name, T value)
        where T : IStateObject<T>
    {
        Free(name);
        Admit(value.SizeBytes);
        _objects[name] = value;
        return value;
    }

    /// <summary>Accounts for memory that a phase holds for a moment outside the state.</summary>
    public void Admit(long extraBytes) => admit(SizeBytes + extraBytes);

    public void Free(params ReadOnlySpan<string> names)
    {
        foreach (var name in names)
        {
            _objects.Remove(name);
            _spent.Remove(name);
            if (_arrays.Remove(name, out var array))
            {
                buffers.Return(array.Buffer, keepBytes);
            }
        }
    }

    /// <summary>Keeps an array's buffer for the next reservation, but its contents out of checkpoints.</summary>
    public void MarkSpent(string name)
    {
        if (_arrays.ContainsKey(name))
        {
            _spent.Add(name);
        }
    }

    public void Clear() => Free([.. _arrays.Keys, .. _objects.Keys]);

    public void Write(ByteWriter writer)
    {
        writer.Write(_arrays.Count - _spent.Count + _objects.Count);
        foreach (var name in _arrays.Keys.Except(_spent))
        {
            writer.WriteSpan<byte>(Encoding.UTF8.GetBytes(name)).WriteSpan<byte>(Bytes(name).Span);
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

    /// <summary>
    /// Only <paramref name="Length"/> counts against the bounds: the rest of a buffer takes no memory until it is touched.
    /// </summary>
    private readonly record struct Stored(Pinned<byte> Buffer, int Length);
}
