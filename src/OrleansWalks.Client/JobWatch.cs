using OrleansWalks.Contracts;

namespace OrleansWalks.Client;

/// <summary>Follows one job's grain. Given <paramref name="data"/>, only that job's.</summary>
internal sealed class JobWatch(Connection connection, string key, string name, Guid? data = null)
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(10);

    public Connection Connection => connection;

    /// <summary>The id of the data of the job that this is pinned to.</summary>
    public Guid Data => data!.Value;

    /// <summary>The job keeps this if it is created through this watch.</summary>
    public Guid Submitter { get; private init; } = Guid.NewGuid();

    /// <summary>Follows this very job, so that a reader never goes on in the results of a later one with the same id.</summary>
    public JobWatch Pin(JobView view) => new(connection, key, name, view.Data) { Submitter = Submitter };

    public Task<T> CallAsync<T>(Func<IJobGrain, Task<T>> call, CancellationToken cancellation) =>
        connection.CallAsync(grains => call(grains.GetGrain<IJobGrain>(key)), cancellation);

    public Task CallAsync(Func<IJobGrain, Task> call, CancellationToken cancellation) =>
        connection.CallAsync(grains => call(grains.GetGrain<IJobGrain>(key)), cancellation);

    public async Task<JobView> ViewAsync(TimeSpan patience, CancellationToken cancellation)
    {
        var view = await CallAsync(job => job.WatchAsync(patience), cancellation).ConfigureAwait(false)
            ?? throw new InvalidInputException($"There is no job '{name}'. `owalk jobs list` shows those there are.");

        // A damaged record has lost its id too.
        return data is null || view.Data == data || view.Fault == Fault.CorruptState ? view : throw JobView.Replaced(name);
    }

    /// <summary>The job once it is complete. Any other end is an exception.</summary>
    public async Task<JobView> WaitAsync(IProgress<JobStatus>? progress, CancellationToken cancellation)
    {
        while (true)
        {
            var view = await ViewAsync(progress is null ? TimeSpan.MaxValue : ProgressInterval, cancellation).ConfigureAwait(false);
            progress?.Report(view.Status);
            if (view.Status.State is not (JobState.Queued or JobState.Running))
            {
                return view.Status.State == JobState.Completed ? view : throw Failure(view);
            }
        }
    }

    /// <summary>A call that is silent or fails is followed by a question, and by the bytes again only if they were lost.</summary>
    public Task<UploadReceipt> UploadAsync(int index, ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        var calls = 0;
        return CallAsync(
            async job => (calls++ > 0 ? await job.ReceiptAsync(index).ConfigureAwait(false) : null)
                ?? await job.UploadAsync(index, bytes).ConfigureAwait(false),
            cancellation);
    }

    /// <summary>Tells the job now and then that its client is still there, until the result is disposed.</summary>
    public IDisposable KeepAlive()
    {
        var timer = new PeriodicTimer(HeartbeatInterval);
        async Task BeatAsync()
        {
            while (await timer.WaitForNextTickAsync().ConfigureAwait(false))
            {
                using var brief = new CancellationTokenSource(HeartbeatInterval);
                await ((Task)ViewAsync(TimeSpan.Zero, brief.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        BeatAsync().Ignore();
        return timer;
    }

    private Exception Failure(JobView view) =>
        (view.Status.State, view.Fault) switch
        {
            (JobState.Preparing, _) => new JobFailedException($"The job '{name}' was not fully submitted. Submit it again, or delete it."),
            (JobState.Cancelled, _) => new JobFailedException($"The job '{name}' was cancelled."),
            (_, Fault.InvalidInput) => new InvalidInputException(view.Status.Error!),
            (_, Fault.CorruptState) => new CorruptStateException(view.Status.Error!),
            _ => new JobFailedException(view.Status.Error!),
        };
}
