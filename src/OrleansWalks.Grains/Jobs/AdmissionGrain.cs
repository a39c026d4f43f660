using OrleansWalks.Core.Memory;
using OrleansWalks.Grains.Hosting;

namespace OrleansWalks.Grains.Jobs;

/// <summary>The cluster's queue for memory. It stores nothing: jobs keep asking, so a new activation soon knows them all.</summary>
[Alias("admission")]
internal interface IAdmissionGrain : IGrainWithIntegerKey
{
    /// <summary>
    /// Asks for memory, or renews a hold on it. Returns null if the job has it, and otherwise why it must wait. A job that is
    /// <paramref name="running"/> is never turned away.
    /// </summary>
    [Alias("hold")]
    Task<string?> HoldAsync(Guid job, Demand demand, bool running);

    [Alias("release")]
    Task ReleaseAsync(Guid job);
}

[GrainType("admission")]
internal sealed class AdmissionGrain(JobPlanner planner, EngineOptions options) : Grain, IAdmissionGrain
{
    /// <summary>A job that has not asked for this long is taken to be gone.</summary>
    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(20);

    private readonly OrderedDictionary<Guid, (Demand Demand, bool Running, DateTime Seen)> _jobs = [];

    public Task<string?> HoldAsync(Guid job, Demand demand, bool running)
    {
        foreach (var (gone, _) in _jobs.Where(pair => DateTime.UtcNow - pair.Value.Seen > Lease).ToList())
        {
            _jobs.Remove(gone);
        }

        // First come, first served, so that small jobs cannot starve a large one. A job alone runs even if silos have left.
        var others = _jobs.Where(pair => pair.Value.Running && pair.Key != job).Select(pair => pair.Value.Demand).ToList();
        var ahead = _jobs.TakeWhile(pair => pair.Key != job).Count(pair => !pair.Value.Running);
        var (held, together) = (Demand.OnOneSilo(others, planner.Silos), Demand.OnOneSilo(others.Append(demand), planner.Silos));
        running |= _jobs.GetValueOrDefault(job).Running || (ahead == 0 && (others.Count == 0 || together <= options.MemoryBytes));
        _jobs[job] = (demand, running, DateTime.UtcNow);
        return Task.FromResult(
            running ? null
            : ahead > 0 ? $"{ahead} job(s) are ahead of it in the queue for memory."
            : $"It needs {ByteSize.Format(together - held)} of a silo's {ByteSize.Format(options.MemoryBytes)}, "
                + $"and {others.Count} running job(s) hold {ByteSize.Format(held)}.");
    }

    public Task ReleaseAsync(Guid job)
    {
        _jobs.Remove(job);
        return Task.CompletedTask;
    }
}

/// <summary>A job's hold on its memory, renewed until it is disposed.</summary>
internal sealed class MemoryLease(IGrainFactory grains, Guid job, Demand demand) : IAsyncDisposable
{
    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(100);

    private readonly IAdmissionGrain _admission = grains.GetGrain<IAdmissionGrain>(0);
    private readonly PeriodicTimer _timer = new(AdmissionGrain.Lease / 5);
    private Task? _renewing;

    /// <summary>Why the job is still in the queue.</summary>
    public string? Waiting { get; private set; }

    public async Task AcquireAsync(CancellationToken cancellation)
    {
        while (_renewing is null && (Waiting = await _admission.HoldAsync(job, demand, running: false)) is not null)
        {
            await Task.Delay(Retry, cancellation);
        }

        _renewing ??= RenewAsync();
    }

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        await (_renewing ?? Task.CompletedTask);
        await _admission.ReleaseAsync(job).Quietly();
    }

    private async Task RenewAsync()
    {
        while (await _timer.WaitForNextTickAsync())
        {
            await _admission.HoldAsync(job, demand, running: true).Quietly();
        }
    }
}
