using OrleansWalks.Contracts;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Ranges;

/// <summary>
/// The graph parts that a silo holds, shared by all its jobs. One that can be read again is dropped after a while unused, or as soon as
/// its room is needed.
/// </summary>
internal sealed class PartCache : IDisposable
{
    private static readonly TimeSpan Idle = TimeSpan.FromMinutes(5);

    private readonly IStore _store;
    private readonly long _memoryBytes;
    private readonly Lock _gate = new();
    private readonly Dictionary<(Guid Graph, int Range), Entry> _entries = [];
    private readonly Timer? _sweeper;

    /// <summary>A part is there twice while it is unpacked.</summary>
    private readonly SemaphoreSlim _loads;
    private long _workingBytes;

    public PartCache(IStore store, EngineOptions options)
    {
        (_store, _memoryBytes, _loads) = (store, options.MemoryBytes, new SemaphoreSlim(Math.Max(2, options.Threads)));
        _sweeper = store.IsDurable
            ? new Timer(_ => Drop((_, entry) => entry.Users == 0 && DateTime.UtcNow - entry.LastUse > Idle), null, Idle, Idle)
            : null;
    }

    /// <summary>The parts, what is kept beside them, and the working memory of the open ranges.</summary>
    public long UsedBytes
    {
        get
        {
            lock (_gate)
            {
                return _workingBytes + _entries.Values.Sum(entry => entry.Bytes + entry.BesideBytes);
            }
        }
    }

    /// <summary>Keeps some parts of a graph here, and room for work on them. Their sizes are 0 where they are not known.</summary>
    public Hold Take(Guid graph, IEnumerable<(int Range, long Bytes)> parts, long workingBytes)
    {
        var taken = new List<(int, Entry)>();
        lock (_gate)
        {
            _workingBytes += workingBytes;
            foreach (var (range, bytes) in parts)
            {
                if (!_entries.TryGetValue((graph, range), out var entry))
                {
                    _entries[(graph, range)] = entry = new Entry { Bytes = bytes };
                }

                entry.Users++;
                taken.Add((range, entry));
            }
        }

        MakeRoom();
        return new Hold(this, graph, taken, workingBytes);
    }

    /// <summary>By range, the slices that are here.</summary>
    public Slice?[] Held(Guid graph, int ranges)
    {
        lock (_gate)
        {
            return [.. Enumerable.Range(0, ranges).Select(range => _entries.GetValueOrDefault((graph, range))?.Loaded?.Slice)];
        }
    }

    public HeldGraph[] Graphs()
    {
        lock (_gate)
        {
            return
            [
                .. _entries.Where(pair => pair.Value.Loaded is not null).GroupBy(pair => pair.Key.Graph, pair => pair.Value.Bytes)
                    .Select(graph => new HeldGraph(graph.Key, "", graph.Count(), graph.Sum())),
            ];
        }
    }

    /// <summary>Takes a part that an import has built, and stores it if storage lasts.</summary>
    public async Task PublishAsync(Guid graph, int range, long epoch, GraphPart part, CancellationToken cancellation)
    {
        if (_store.IsDurable)
        {
            var writer = await _store.ClaimAsync(Partitions.Part(graph, range), epoch, cancellation);
            await writer.WriteAsync(Partitions.PartName, await Task.Run(part.Pack, cancellation), cancellation);
        }

        lock (_gate)
        {
            _entries[(graph, range)] = new Entry { Part = Task.FromResult(part), Bytes = part.SizeBytes };
        }
    }

    public void Forget(Guid graph) => Drop((owner, _) => owner == graph);

    // The semaphore is left to loads that are still under way.
    public void Dispose() => _sweeper?.Dispose();

    private async Task<GraphPart> LoadAsync(Guid graph, int range, Entry entry)
    {
        await _loads.WaitAsync();
        try
        {
            var partition = Partitions.Part(graph, range);
            var part = await _store.UnpackAsync(partition, Partitions.PartName, GraphPart.Unpack, CancellationToken.None)
                ?? throw Records.Missing(partition, Partitions.PartName);
            entry.Bytes = part.SizeBytes;
            MakeRoom();
            return part;
        }
        finally
        {
            _loads.Release();
        }
    }

    /// <summary>Drops idle parts until the rest fit: whole graphs, the longest unused first, and last those of graphs in use.</summary>
    private void MakeRoom()
    {
        if (_store.IsDurable && UsedBytes > _memoryBytes && DropIdle())
        {
            // Or else the new parts would be allocated beside the old.
            GC.Collect();
        }
    }

    private bool DropIdle()
    {
        lock (_gate)
        {
            var before = _entries.Count;
            var graphs = _entries.GroupBy(pair => pair.Key.Graph, pair => pair.Value)
                .OrderBy(graph => (graph.Any(entry => entry.Users > 0), graph.Max(entry => entry.LastUse))).Select(graph => graph.Key);
            foreach (var idle in graphs.ToList().TakeWhile(_ => UsedBytes > _memoryBytes))
            {
                Drop((graph, entry) => graph == idle && entry.Users == 0);
            }

            return _entries.Count < before;
        }
    }

    private void Drop(Func<Guid, Entry, bool> unwanted)
    {
        lock (_gate)
        {
            foreach (var (key, _) in _entries.Where(pair => unwanted(pair.Key.Graph, pair.Value)).ToList())
            {
                _entries.Remove(key);
            }
        }
    }

    /// <summary>What <see cref="Take"/> keeps, until this is disposed.</summary>
    internal sealed class Hold(PartCache cache, Guid graph, List<(int Range, Entry Entry)> parts, long workingBytes) : IDisposable
    {
        /// <summary>The parts in the order in which they were asked for, from storage if need be.</summary>
        public Task<GraphPart[]> PartsAsync()
        {
            lock (cache._gate)
            {
                return Task.WhenAll(parts.ConvertAll(part => part.Entry.Part is { IsFaulted: false, IsCanceled: false } loading
                    ? loading
                    : part.Entry.Part = Task.Run(() => cache.LoadAsync(graph, part.Range, part.Entry))));
            }
        }

        /// <summary>Counts what outlasts this hold, and is dropped with its first part.</summary>
        public void KeepRoomBeside(long bytes)
        {
            parts[0].Entry.BesideBytes = bytes;
            cache.MakeRoom();
        }

        public void Dispose()
        {
            lock (cache._gate)
            {
                cache._workingBytes -= workingBytes;
                parts.ForEach(part => (part.Entry.Users, part.Entry.LastUse) = (part.Entry.Users - 1, DateTime.UtcNow));
                parts.Clear();
            }
        }
    }

    internal sealed class Entry
    {
        public Task<GraphPart>? Part { get; set; }

        public GraphPart? Loaded => Part is { IsCompletedSuccessfully: true } ? Part.Result : null;

        public long Bytes { get; set; }

        public long BesideBytes { get; set; }

        public int Users { get; set; }

        public DateTime LastUse { get; set; } = DateTime.UtcNow;
    }
}
