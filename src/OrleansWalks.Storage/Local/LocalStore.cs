using System.Runtime.InteropServices;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Storage;

/// <summary>The embedded silo's store: values stay in memory up to a bound, and the rest go to temporary files.</summary>
/// <param name="durable">What <see cref="IsDurable"/> says: true where several silos in one process share the store.</param>
/// <param name="memoryBytes">The most bytes of values to keep in memory.</param>
internal sealed class LocalStore(bool durable = false, long memoryBytes = 256L << 20) : IStore, IDisposable
{
    // Small values share a file, because a file apiece would use up the process's descriptors.
    private const int SharedFileBytes = 8 << 20;

    // Guards every field, and the partitions. Values are copied, written and read outside it.
    private readonly Lock gate = new();
    private readonly Dictionary<string, Partition> partitions = [];
    private readonly HashSet<SpillFile> files = [];
    private SpillFile? sharedFile;
    private long residentBytes;
    private bool disposed;

    public bool IsDurable => durable;

    /// <summary>The bytes held in memory, and in temporary files.</summary>
    public (long MemoryBytes, long FileBytes) Usage
    {
        get
        {
            lock (gate)
            {
                return (residentBytes, files.Sum(file => file.ReservedBytes));
            }
        }
    }

    public Task<IPartitionWriter> ClaimAsync(string partition, long epoch, CancellationToken cancellation)
    {
        StoreNames.Check(partition);
        using (Enter(cancellation))
        {
            if (!partitions.TryGetValue(partition, out var claimed))
            {
                partitions[partition] = claimed = new Partition();
            }
            else if (claimed.Epoch > epoch)
            {
                return Task.FromException<IPartitionWriter>(StaleWriterException.Outranked(partition, epoch, claimed.Epoch));
            }

            claimed.Epoch = epoch;
            claimed.Owner = new Writer(this, partition);
            return Task.FromResult<IPartitionWriter>(claimed.Owner);
        }
    }

    public async Task<byte[]?> ReadAsync(string partition, string name, CancellationToken cancellation)
    {
        StoreNames.Check(partition);
        StoreNames.Check(name);
        Value value;
        using (Enter(cancellation))
        {
            if (!partitions.TryGetValue(partition, out var found) || !found.Values.TryGetValue(name, out value))
            {
                return null;
            }

            if (value.File is null)
            {
                return value.Bytes;
            }

            value.File.Users++;
        }

        try
        {
            return await value.File.ReadAsync(value.Offset, value.Length, cancellation).ConfigureAwait(false);
        }
        finally
        {
            Release(value);
        }
    }

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation)
    {
        StoreNames.CheckPrefix(prefix);
        using (Enter(cancellation))
        {
            return Matching(partitions, prefix).Order(StringComparer.Ordinal).ToAsyncEnumerable();
        }
    }

    public Task DeleteAsync(string prefix, CancellationToken cancellation)
    {
        StoreNames.CheckPrefix(prefix);
        using (Enter(cancellation))
        {
            foreach (var partition in Matching(partitions, prefix))
            {
                Remove(partitions[partition], "");
                partitions.Remove(partition);
            }
        }

        return Task.CompletedTask;
    }

    public void Dispose()
    {
        lock (gate)
        {
            disposed = true;
            foreach (var file in files)
            {
                file.Dispose();
            }

            files.Clear();
            partitions.Clear();
            residentBytes = 0;
        }
    }

    private static List<string> Matching<T>(Dictionary<string, T> named, string prefix) =>
        [.. named.Keys.Where(name => name.StartsWith(prefix, StringComparison.Ordinal))];

    private Lock.Scope Enter(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var scope = gate.EnterScope();
        if (disposed)
        {
            scope.Dispose();
            throw new ObjectDisposedException(nameof(LocalStore));
        }

        return scope;
    }

    private Value Reserve(int length)
    {
        if (length <= memoryBytes - residentBytes)
        {
            residentBytes += length;
            return new Value(length);
        }

        var file = sharedFile;
        if (file is null || file.ReservedBytes + length > SharedFileBytes)
        {
            files.Add(file = new SpillFile());
            sharedFile = length < SharedFileBytes ? file : sharedFile;
        }

        file.Users++;
        file.ReservedBytes += length;
        return new Value(length, file, file.ReservedBytes - length);
    }

    private void Release(Value value)
    {
        lock (gate)
        {
            if (value.File is null)
            {
                residentBytes -= disposed ? 0 : value.Length;
            }
            else if (--value.File.Users == 0)
            {
                sharedFile = sharedFile == value.File ? null : sharedFile;
                files.Remove(value.File);
                value.File.Dispose();
            }
        }
    }

    private void Remove(Partition partition, string prefix)
    {
        foreach (var name in Matching(partition.Values, prefix))
        {
            partition.Values.Remove(name, out var value);
            Release(value);
        }
    }

    private readonly record struct Value(int Length, SpillFile? File = null, long Offset = 0, byte[]? Bytes = null);

    private sealed class Partition
    {
        public long Epoch { get; set; }

        public Writer? Owner { get; set; }

        public Dictionary<string, Value> Values { get; } = [];
    }

    private sealed class Writer(LocalStore store, string partition) : IPartitionWriter
    {
        public Task WriteAsync(string name, ReadOnlyMemory<byte> value, CancellationToken cancellation) =>
            PutAsync(name, value, own: null, cancellation);

        public Task KeepAsync(string name, ReadOnlyMemory<byte> value, CancellationToken cancellation) => PutAsync(
            name, value, MemoryMarshal.TryGetArray(value, out var all) && all.Count == all.Array!.Length ? all.Array : null, cancellation);

        private async Task PutAsync(string name, ReadOnlyMemory<byte> value, byte[]? own, CancellationToken cancellation)
        {
            StoreNames.Check(name);
            Value fresh;
            using (store.Enter(cancellation))
            {
                _ = Owned();
                fresh = store.Reserve(value.Length);
            }

            try
            {
                if (fresh.File is null)
                {
                    fresh = fresh with { Bytes = own ?? Hardware.Bytes(value.Length) };
                    (own is null ? value : default).CopyTo(fresh.Bytes);
                }
                else
                {
                    await fresh.File.WriteAsync(fresh.Offset, value, cancellation).ConfigureAwait(false);
                }

                using (store.Enter(cancellation))
                {
                    var values = Owned().Values;
                    if (values.Remove(name, out var old))
                    {
                        store.Release(old);
                    }

                    values[name] = fresh;
                }
            }
            catch
            {
                store.Release(fresh);
                throw;
            }
        }

        public Task RemoveAsync(string prefix, CancellationToken cancellation)
        {
            StoreNames.CheckPrefix(prefix);
            try
            {
                using (store.Enter(cancellation))
                {
                    store.Remove(Owned(), prefix);
                    return Task.CompletedTask;
                }
            }
            catch (StaleWriterException stale)
            {
                return Task.FromException(stale);
            }
        }

        private Partition Owned() => store.partitions.TryGetValue(partition, out var found) && found.Owner == this
            ? found
            : throw StaleWriterException.Overtaken(partition);
    }
}
