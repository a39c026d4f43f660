using OrleansWalks.Storage;

namespace OrleansWalks.Silo;

/// <summary>Asks the storage every few seconds whether it is there, for the probes.</summary>
internal sealed partial class StorageWatch(IStore store, ILogger<StorageWatch> logger) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(3);

    /// <summary>Within this, a request is retried through passing failures.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(7);

    public bool IsReachable { get; private set; } = true;

    /// <summary>Waits until the storage answers. Orleans would do that too, but would wait for ever on a key that is refused.</summary>
    /// <exception cref="InvalidInputException">The storage refuses the credential.</exception>
    public async Task AwaitStorageAsync()
    {
        while (!await ProbeAsync(CancellationToken.None))
        {
            await Task.Delay(Period);
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            await ProbeAsync(stoppingToken);
        }
    }

    private async Task<bool> ProbeAsync(CancellationToken stopping)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        timeout.CancelAfter(Patience);
        var was = IsReachable;
        try
        {
            // A listing of data goes to the blobs too.
            await store.ListAsync($"{Grains.Partitions.Data}probe.", timeout.Token).CountAsync(timeout.Token);
            IsReachable = true;
        }
        catch (Exception error) when (error is not InvalidInputException && !stopping.IsCancellationRequested)
        {
            IsReachable = false;
        }

        if (IsReachable != was)
        {
            (IsReachable ? (Action)LogBack : LogGone)();
        }

        return IsReachable;
    }

    [LoggerMessage(LogLevel.Warning, "The storage does not answer, or refuses this silo's credential. Jobs wait until it is back.")]
    private partial void LogGone();

    [LoggerMessage(LogLevel.Information, "The storage answers again.")]
    private partial void LogBack();
}
