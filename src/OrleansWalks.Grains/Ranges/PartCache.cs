using OrleansWalks.Core.Graphs;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Ranges;

/// <summary>
/// The graph parts that a silo holds, shared by all its jobs. One that can be read again is dropped after a while unused.
/// </summary>
internal sealed class PartCache : IDisposable
{
    private static readonly TimeSpan Idle = TimeSpan.FromMinutes(5);

    private readonly IStore _store;
    private readonly Lock _gate = new();
    private readonly Dictionary<(Guid Graph, int Range), Entry> _entries = [];
    private readonly Timer? _sweeper;

    public PartCache(IStore store)
    {
        _store = store;
        _sweeper = store.IsDurable
            ? new Timer(_ => Drop((_, entry) => entry.Users == 0 && DateTime.UtcNow - entry.LastUse > Idle), null, Idle, Idle)
            : null;
    }

    /// <summary>The part, from storage if need be. Every call is matched by one of <see cref="Release"/>, even if it fails.</summary>
    public Task<GraphPart> AcquireAsync(Guid graph, int range)
    {
        lock (_gate)
        {
            if (!_entries.TryGetValue((graph, range), out var entry))
            {
                _entries[(graph, range)] = entry = new Entry();
            }

            entry.Users++;
            return entry.Part is { IsFaulted: false, IsCanceled: false }
                ? entry.Part
                : entry.Part = Task.Run(() => LoadAsync(graph, range));
        }
    }

    public void Release(Guid graph, int range)
    {
        lock (_gate)
        {
            if (_entries.TryGetValue((graph, range), out var entry))
            {
                (entry.Users, entry.LastUse) = (Math.Max(0, entry.Users - 1), DateTime.UtcNow);
            }
        }
    }

    /// <summary>By range, the slices that are here.</summary>
    public Slice?[] Held(Guid graph, int ranges)
    {
        lock (_gate)
        {
            return
            [
                .. Enumerable
                    .Range(0, ranges)
                    .Select(range =>
                        _entries.GetValueOrDefault((graph, range))?.Part is { IsCompletedSuccessfully: true } part
                            ? part.Result.Slice
                            : null),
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
            _entries[(graph, range)] = new Entry { Part = Task.FromResult(part) };
        }
    }

    public void Forget(Guid graph) => Drop((owner, _) => owner == graph);

    public void Dispose() => _sweeper?.Dispose();

    private async Task<GraphPart> LoadAsync(Guid graph, int range) =>
        await _store.UnpackAsync(Partitions.Part(graph, range), Partitions.PartName, GraphPart.Unpack, CancellationToken.None)
        ?? throw Records.Missing(Partitions.Part(graph, range), Partitions.PartName);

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

    private sealed class Entry
    {
        public Task<GraphPart>? Part { get; set; }

        public int Users { get; set; }

        public DateTime LastUse { get; set; } = DateTime.UtcNow;
    }
}
