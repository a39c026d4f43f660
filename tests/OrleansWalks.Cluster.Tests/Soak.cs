using System.Collections.Concurrent;
using OrleansWalks.Grains;
using OrleansWalks.Storage;
using OrleansWalks.Testing.Doubles;

namespace OrleansWalks.Cluster.Tests;

/// <summary>
/// Three silos on the real table store, over a table and a container in memory. A schedule imports a graph, runs a job, reads it and
/// deletes both, all under faults. Its seed fixes the job and the rates of the faults, though not the order of the threads.
/// </summary>
internal sealed class Soak : IAsyncDisposable
{
    /// <summary>A new silo takes as long as several schedules, so the others lose single grains only.</summary>
    private const int SchedulesPerKill = 5;

    /// <summary>Continuation takes hundreds of rounds, of the same phases as the others.</summary>
    private static readonly string[] Cases = [.. Case.All.Keys.Where(name => name != "continuation")];

    private readonly MemoryTable _table = new();
    private readonly MemoryBlobs _blobs = new();
    private readonly ConcurrentDictionary<IStore, bool> _killed = new();
    private readonly LocalCluster _cluster;

    public Soak(bool blobs) => _cluster = new LocalCluster(3, storeOf: () =>
    {
        IStore silo = null!;
        var services = new Intercepted(_table, _blobs, request => DisturbAsync(silo, request));
        return silo = new TableStore(services, blobs ? new BlobShelf(services, Partitions.Data, LargestInRow: 256) : null);
    });

    /// <summary>The faults so far, and the schedules that were completed.</summary>
    public SortedDictionary<string, int> Counts { get; } = [];

    /// <summary>A planted fault, which gets each request to storage.</summary>
    public Func<Intercepted.Request, IBlobs, Task>? Plant { get; init; }

    public Task StartAsync() => _cluster.StartAsync(withGraphs: false);

    public async Task RunAsync(int seed)
    {
        var random = new Random(seed);
        var (name, isolated, live) = (Cases[random.Next(Cases.Length)], random.Next(3) == 0, random.Next(3) == 0);
        var (job, graph) = (isolated ? Case.All[name].Delayed() : Case.All[name], $"graph {seed}");
        var (faults, killing) = (new Faults(FaultKind.Mixed, seed), Task.CompletedTask);
        var (steps, fatalStep, victim) = (0, seed % SchedulesPerKill == 0 ? random.Next(1, 50) : 0, random.Next(3));
        faults.Stepping = () =>
        {
            if (Interlocked.Increment(ref steps) == fatalStep)
            {
                killing = Task.Run(() => _cluster.ReplaceSiloAsync(victim, silo => _killed[silo] = true));
            }
        };
        await job.TruthAsync();
        _cluster.Faults = faults;
        try
        {
            await _cluster.Client.ImportAsync(job.Graph, graph).WaitAsync(Eventually.Patience);
            await job.VerifyAsync(await (job with { Graph = graph }).SubmitAsync(_cluster.Client, live: live));
            await _cluster.Client.DeleteGraphAsync(graph, withJobs: true).WaitAsync(Eventually.Patience);
            await killing;
            var rows = _table.QueryAsync("", null, 1, default).Select(row => $"{row.PartitionKey} {row.RowKey}");
            Assert.Equal("", string.Join(", ", await rows.Concat(_blobs.ListAsync("", default)).ToListAsync()));
        }
        catch (Exception error)
        {
            var kinds = $"{name}, isolated {isolated}, live {live}, killed at step {fatalStep}; {string.Join(' ', faults.Struck)}";
            throw new InvalidOperationException($"Schedule {seed} failed ({kinds}): {error.Message}", error);
        }

        faults.Struck.Select(kind => $"{kind}").Concat(steps >= fatalStep && fatalStep > 0 ? ["kills", "schedules"] : ["schedules"])
            .ToList().ForEach(kind => Counts[kind] = Counts.GetValueOrDefault(kind) + 1);
    }

    public ValueTask DisposeAsync() => _cluster.DisposeAsync();

    /// <summary>A silo that is killed in this process still winds its grains down, so it is cut off from storage first.</summary>
    private async Task DisturbAsync(IStore silo, Intercepted.Request request)
    {
        var faults = _cluster.Faults;
        await (faults.Draw(100) == 0 ? Task.Delay(faults.Draw(10)) : Task.CompletedTask);
        await (Plant?.Invoke(request, _blobs) ?? Task.CompletedTask);

        // Requests outnumber batches by far, and these errors should not all be spent on the import.
        if (_killed.ContainsKey(silo) || (faults.Draw(10) == 0 && faults.Strike(FaultKind.FailedWrite, "")))
        {
            throw new StorageUnavailableException("A test's fault.");
        }
    }
}
