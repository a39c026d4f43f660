using Microsoft.Extensions.Logging;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Grains.Graphs;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Grains.Ranges;

namespace OrleansWalks.Grains.Jobs;

/// <summary>
/// Runs a job to its end, in as many attempts as that takes. <paramref name="update"/> changes the stored record and returns it.
/// </summary>
internal sealed partial class JobRunner(Orchestrator host, Func<Func<JobRecord, JobRecord>, Task<JobRecord>> update, ILogger logger)
{
    /// <summary>With the longest pause between them, about half an hour of failures in which no checkpoint is reached.</summary>
    private const int MostFailuresInARow = 360;

    /// <summary>A second try can find garbage collected or another job gone. A third would only keep the queue waiting.</summary>
    private const int MostShortagesInARow = 1;

    private const int LongestCause = 300;

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(5);

    private Func<string?> _queued = () => null;

    /// <summary>Why the last attempt failed, until the next has stored that.</summary>
    public string? LastError { get; private set; }

    /// <summary>Why the job is not computing, if it is not.</summary>
    public string? Waiting => _queued() ?? (LastError is not null ? "It is about to go back to its checkpoint."
        : host.Results.IsAwaitingReader ? "Its results are not stored, so it waits for their reader." : null);

    /// <summary>The attempt in progress, if any.</summary>
    public Attempt? Attempt { get; private set; }

    /// <summary>Returns when the job has ended, is stopped, or belongs to another activation.</summary>
    public async Task RunAsync(JobRecord job)
    {
        using var activity = Telemetry.Source.StartActivity("job")?.SetTag("method", job.Method).SetTag("job", job.Id);
        await using var lease = new MemoryLease(host.Grains, job.Id, job.Demand);
        _queued = () => lease.Waiting;
        var (failures, shortages, reached) = (0, 0, job.Checkpoint.Round);
        Exception? fatal = null;
        while (job.IsActive && !host.Stopping.IsCancellationRequested)
        {
            try
            {
                if (fatal is not null)
                {
                    LogFailed(job.Id, fatal.Message);
                    job = await update(record => Failed(record, fatal));
                    continue;
                }

                await lease.AcquireAsync(host.Stopping);
                job = await update(NextEpoch);
                LastError = null;
                (failures, shortages, reached) =
                    job.Checkpoint.Round > reached ? (0, 0, job.Checkpoint.Round) : (failures, shortages, reached);
                job = job.IsActive ? await AttemptAsync(job) : job;
            }
            catch (Exception error) when (!host.Stopping.IsCancellationRequested && error is not OvertakenException)
            {
                var isShortage = error is OutOfMemoryException;
                var isHopeless = ++failures > MostFailuresInARow || (isShortage && ++shortages > MostShortagesInARow);
                if (fatal is null && (IsFatal(error) || !host.Store.IsDurable || isHopeless))
                {
                    fatal = isShortage ? new JobFailedException(ComputeThreads.OutOfMemory) : error;
                    continue;
                }

                LastError = string.Concat(error.Message.Split('\n')[0].Trim().Take(LongestCause));
                using var recovery = Telemetry.Source.StartActivity("recovery")?.SetTag("cause", error.GetType().Name);
                LogRecovering(job.Id, error.GetType().Name, error.Message);
                var pause = host.Options.RecoveryPause * Math.Pow(2, Math.Min(failures - 1, 10));
                await Task.Delay(pause < LongestPause ? pause : LongestPause, host.Stopping).Quietly();
            }
        }
    }

    private static bool IsFatal(Exception error) => error is InvalidInputException or CorruptStateException or JobFailedException;

    private static JobRecord Failed(JobRecord job, Exception error) =>
        !job.IsActive
            ? job
            : job with
            {
                State = JobState.Failed,
                Error = error.Message,
                Fault = error switch
                {
                    InvalidInputException => Fault.InvalidInput,
                    CorruptStateException => Fault.CorruptState,
                    _ => Fault.Other,
                },
            };

    private JobRecord NextEpoch(JobRecord job) =>
        !job.IsActive
            ? job
            : job with
            {
                State = JobState.Running,
                Epoch = job.Epoch + 1,
                LastError = job.Epoch == 0 ? null : LastError ?? "The silo that led the job was stopped or lost.",
                Engine = JobRecord.ThisEngine,
                Checkpoint = job.Engine == JobRecord.ThisEngine ? job.Checkpoint : Checkpoint.None,
            };

    private async Task<JobRecord> AttemptAsync(JobRecord job)
    {
        LogAttempt(job.Id, job.Method, job.Epoch, job.Checkpoint.Round);
        Telemetry.Recoveries.Add(job.Epoch > 1 ? 1 : 0);
        try
        {
            return job.Submission is null ? await ImportAsync(job, job.Import!) : await ComputeAsync(job, job.Submission);
        }
        finally
        {
            Attempt = null;
        }
    }

    private async Task<JobRecord> ImportAsync(JobRecord job, ImportOrder order)
    {
        var plan = ImportPlan.For(order.Upload, order.Options, order.Weighted);
        await using (Attempt = new Attempt(host, job, null, plan.Allowance()))
        {
            var shape = await plan.RunAsync(Attempt);
            var view = new GraphView(job.Graph, GraphRecord.Describe(job.GraphName, order, plan, shape), shape, order.Options.GrainBytes);
            await host.Grains.GetGrain<IGraphBuilder>(Keys.Graph(job.GraphName)).CommitAsync(view);
        }

        // Until the record says so, a recovery needs the uploads and the checkpoint.
        job = await update(record => record.IsActive ? record with { State = JobState.Completed, Checkpoint = Checkpoint.None } : record);
        await host.Store.DeleteAsync(Partitions.Of(job.Id), host.Stopping).Quietly();
        return job;
    }

    private async Task<JobRecord> ComputeAsync(JobRecord job, Submission submission)
    {
        var graph = await host.Grains.GetGrain<IGraphGrain>(Keys.Graph(job.GraphName)).DescribeAsync();
        if (graph?.Id != job.Graph)
        {
            throw new JobFailedException($"The graph '{job.GraphName}' was deleted while the job needed it.");
        }

        var computation = JobKinds.Prepare(submission.Request, new JobInput(graph.Shape, graph.GrainBytes, submission.Listed));
        await using var attempt = Attempt = new Attempt(host, job, graph, computation.Allowance);
        var saved = attempt.Measured.StorageSeconds + attempt.Measured.Timeline.Sum(span => span.Seconds);
        var waited = Math.Max(0, (DateTimeOffset.UtcNow - job.Submitted).TotalSeconds - saved);
        var outcome = await computation.RunAsync(attempt, job.Method, job.Seed);
        await attempt.FlushAsync();
        var report = attempt.Measured.Complete(
            new JobReport
            {
                Method = job.Method,
                Reason = job.Reason,
                Seed = job.Seed,
                Graph = graph.Info,
                Recoveries = (int)job.Epoch - 1,
                WaitSeconds = waited,
            });
        job = await update(record =>
            !record.IsActive
                ? record
                : record with
                {
                    State = JobState.Completed,
                    Checkpoint = Checkpoint.None,
                    Emissions = attempt.Emissions,
                    Walks = attempt.Walks,
                    Report = outcome.AddTo(report),
                });
        LogCompleted(job.Id, report.Rounds, report.BytesExchanged, report.Recoveries);
        await attempt.ForgetCheckpointsAsync().Quietly();
        return job;
    }

    [LoggerMessage(LogLevel.Information, "Job {Job} ({Method}) begins epoch {Epoch} after round {Round}")]
    private partial void LogAttempt(Guid job, string method, long epoch, long round);

    [LoggerMessage(LogLevel.Warning, "Job {Job} goes back to its checkpoint after {Kind}: {Cause}")]
    private partial void LogRecovering(Guid job, string kind, string cause);

    [LoggerMessage(LogLevel.Warning, "Job {Job} failed: {Cause}")]
    private partial void LogFailed(Guid job, string cause);

    [LoggerMessage(
        LogLevel.Information,
        "Job {Job} completed in {Rounds} rounds, with {Bytes} bytes exchanged and {Recoveries} recoveries")]
    private partial void LogCompleted(Guid job, long rounds, long bytes, int recoveries);
}

/// <summary>Another activation has taken the job over, or it has been deleted.</summary>
internal sealed class OvertakenException() : Exception("The job belongs to another activation.");
