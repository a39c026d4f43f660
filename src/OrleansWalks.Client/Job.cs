using System.Runtime.CompilerServices;
using OrleansWalks.Client;
using OrleansWalks.Contracts;

namespace OrleansWalks;

/// <summary>
/// A handle on a submitted job. The job does not depend on it: it runs on if the handle, or on a cluster the whole client, goes away.
/// </summary>
public class Job
{
    internal Job(JobWatch watch, JobView view) => (Watch, Initial) = (watch.Pin(view), view);

    /// <summary>The id by which <see cref="WalksClient.AttachAsync(string, CancellationToken)"/> finds it again.</summary>
    public string Id => Initial.Status.Id;

    internal JobWatch Watch { get; }

    internal JobView Initial { get; }

    /// <summary>Whether the submission that returned this handle created the job, and did not find it.</summary>
    internal bool IsOwn => Initial.Submitter == Watch.Submitter;

    /// <summary>Gets the job's state and progress.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<JobStatus> GetStatusAsync(CancellationToken cancellationToken = default) =>
        (await Watch.ViewAsync(TimeSpan.Zero, cancellationToken).ConfigureAwait(false)).Status;

    /// <summary>Waits until the job is complete.</summary>
    /// <param name="progress">Gets the job's status a few times a second.</param>
    /// <param name="cancellationToken">Stops the waiting, not the job.</param>
    /// <exception cref="InvalidInputException">The job named a vertex that does not exist, or did not fit its bounds.</exception>
    /// <exception cref="JobFailedException">The job failed or was cancelled.</exception>
    /// <exception cref="CorruptStateException">Stored state that the job needed is damaged.</exception>
    public async Task<JobReport> WaitAsync(IProgress<JobStatus>? progress = null, CancellationToken cancellationToken = default) =>
        (await Watch.WaitAsync(progress, cancellationToken).ConfigureAwait(false)).Report!;

    /// <summary>Stops the job, unless it has ended.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public Task CancelAsync(CancellationToken cancellationToken = default) => Watch.CallAsync(job => job.CancelAsync(), cancellationToken);

    /// <summary>Stops the job, and frees its results and all else that it stored.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public Task DeleteAsync(CancellationToken cancellationToken = default) => Watch.CallAsync(job => job.DeleteAsync(), cancellationToken);

    /// <summary>A job whose record is damaged has no request, and waiting for it throws the reason.</summary>
    internal async Task<JobRequest> RequestAsync(CancellationToken cancellation) =>
        Initial.Request ?? (await Watch.WaitAsync(null, cancellation).ConfigureAwait(false)).Request!;

    internal async Task<ResultReader> OpenResultsAsync(CancellationToken cancellation)
    {
        if (Initial.Live && !IsOwn)
        {
            throw new InvalidInputException($"The job '{Id}' stores no result: only the command that started it gets one.");
        }

        var key = Keys.Graph(Initial.Status.Graph);
        var graph = await Watch
            .Connection.CallAsync(grains => grains.GetGrain<IGraphGrain>(key).DescribeAsync(), cancellation)
            .ConfigureAwait(false);
        return graph?.Id == Initial.Graph
            ? new ResultReader(Watch, graph)
            : throw new JobFailedException($"The graph '{Initial.Status.Graph}' has been deleted, and the job's results with it.");
    }
}

/// <summary>A handle on a job whose results are of type <typeparamref name="TResult"/>.</summary>
/// <typeparam name="TResult">One item of the results.</typeparam>
public sealed class Job<TResult> : Job
{
    internal Job(JobWatch watch, JobView view)
        : base(watch, view) { }

    /// <summary>
    /// Streams the results from the first on, as they become ready. They can be read any number of times until the job is deleted.
    /// If the job fails, this throws as <see cref="Job.WaitAsync"/> does.
    /// </summary>
    /// <param name="cancellationToken">Stops the reading, not the job.</param>
    public async IAsyncEnumerable<TResult> ReadResultsAsync([EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        var reader = await OpenResultsAsync(cancellationToken).ConfigureAwait(false);
        var request = await RequestAsync(cancellationToken).ConfigureAwait(false);
        await foreach (var result in reader.ReadAsync<TResult>(request, cancellationToken).ConfigureAwait(false))
        {
            yield return result;
        }
    }
}
