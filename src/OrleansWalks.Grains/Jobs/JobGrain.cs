using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Grains.Ranges;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Jobs;

/// <summary>What a graph needs of its import's job, and clients may not call.</summary>
[Alias("import-job")]
internal interface IImportJob : IGrainWithStringKey
{
    [Alias("create"), ResponseTimeout("00:05:00")]
    Task CreateImportAsync(string name, Guid graph);
}

/// <summary>The orchestrator grain. The job runs in the background of its activation; any call, or its reminder, starts it again.</summary>
[Reentrant, GrainType("job")]
internal sealed class JobGrain(IStore store, EngineOptions options, JobPlanner planner, WorkingMemory memory, ILogger<JobRunner> logger)
    : RecordGrain<JobRecord>(store, options),
        IJobGrain,
        IImportJob,
        IRemindable
{
    private const string Reminder = "resume";

    private static readonly TimeSpan ReminderPeriod = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private readonly ResultFeed _results = new();
    private Func<Task> _stop = () => Task.CompletedTask;
    private JobRunner? _runner;
    private Task _run = Task.CompletedTask;
    private Task<IPartitionWriter>? _uploads;

    private JobRecord Job => Record ?? throw new InvalidInputException("There is no such job. `owalk jobs list` shows those there are.");

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        await base.OnActivateAsync(cancellationToken);
        Resume();
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        StopAsync().WaitAsync(cancellationToken);

    public async Task<JobView> CreateAsync(string id, Submission job)
    {
        if (Keys.Job(id) != this.GetPrimaryKeyString() || (job.Live && Store.IsDurable))
        {
            throw new InvalidInputException("A job's id does not match its key, or it asks a cluster for unstored results.");
        }

        var graph = Record is null ? await GrainFactory.GetGrain<IGraphGrain>(Keys.Graph(job.Graph)).DescribeAsync() : null;
        var created = Record ?? planner.Admit(id, graph ?? throw JobPlanner.NoGraph(job.Graph), job);
        await UpdateAsync(record => record ?? created);
        return Job.Submission?.IsSameAs(job) == true
            ? View()
            : throw new InvalidInputException($"A different job has the id '{id}' already. Delete it first, or use another id.");
    }

    public Task CreateImportAsync(string name, Guid graph) =>
        UpdateAsync(record =>
            record
            ?? new JobRecord
            {
                Name = name,
                GraphName = name,
                Graph = graph,
                Method = "import",
            });

    public async Task<UploadReceipt> UploadAsync(int index, ReadOnlyMemory<byte> bytes)
    {
        if (index < 0)
        {
            throw new InvalidInputException("Uploads are numbered from 0.");
        }

        var totals = Job.Submission is null ? await Task.Run(() => Upload.Inspect(bytes.Span)) : Upload.Empty;
        if (Job.State == JobState.Preparing)
        {
            _uploads = _uploads is { IsFaulted: false }
                ? _uploads
                : Store.ClaimAsync(Partitions.Uploads(Job.Id), 0, CancellationToken.None);
            try
            {
                await (await _uploads).WriteAsync(Attachment.Upload(index).Name, bytes, CancellationToken.None);
            }
            catch (StaleWriterException)
            {
                // This writer would fail every repetition too.
                DeactivateOnIdle();
                throw;
            }
        }

        return new UploadReceipt(totals);
    }

    public async Task StartAsync(ImportOrder? import)
    {
        var memoryBytes = Job.MemoryBytes;
        if (Job.Submission is null)
        {
            ImportPlan.Validate((import ?? throw new InvalidInputException("An import needs its options.")).Options);
            planner.RequireGrainBytes(import.Options.GrainBytes);
            memoryBytes = ImportPlan.For(import.Upload, import.Options, import.Weighted).MemoryBytes();
        }

        if (Options.Reminders && Job.State == JobState.Preparing)
        {
            await this.RegisterOrUpdateReminder(Reminder, ReminderPeriod, ReminderPeriod);
        }

        await UpdateAsync(job =>
            job?.State == JobState.Preparing ? job with { State = JobState.Queued, Import = import, MemoryBytes = memoryBytes } : job);
        Resume();
    }

    public async Task<JobView?> WatchAsync(TimeSpan patience)
    {
        await WaitAsync(() => Record is not { IsActive: true }, patience);
        return Record is null ? null : View();
    }

    public async Task<ResultChunk?> ReadAsync(Guid job, int emission, int range, int index)
    {
        if (emission < 0 || range < 0 || index < 0)
        {
            throw new InvalidInputException("There is no such part of the result.");
        }

        if (Job.Id != job)
        {
            throw Job.Fault == Fault.CorruptState ? new CorruptStateException(Job.Error!) : JobView.Replaced(Job.Name);
        }

        _results.Reach(emission);
        bool IsReady() => emission < (Job.IsActive ? _results.Emissions : Job.Emissions);
        await WaitAsync(() => Record is not { IsActive: true } || IsReady(), LongestWait);
        return !IsReady() ? (Job.IsActive ? null : new ResultChunk(default, IsLast: true, JobEnded: true))
            : Job.Submission!.Live ? _results.Live(emission, range, index)
            : await RangeStorage.ReadResultAsync(Store, job, emission, range, index);
    }

    public async Task CancelAsync()
    {
        if (Job.IsActive || Job.State == JobState.Preparing)
        {
            await UpdateAsync(job =>
                job is { IsActive: true } or { State: JobState.Preparing } ? job with { State = JobState.Cancelled } : job);
            await StopAsync();
        }
    }

    public async Task<bool> DeleteAsync()
    {
        if (Record is not { } doomed)
        {
            return false;
        }

        // Should this be broken off, the job shows as cancelled, and not as complete with results missing.
        await UpdateAsync(job => job is null ? null : job with { State = JobState.Cancelled, Emissions = 0, Report = null });
        await StopAsync();

        // A claim that landed after the deletion would leave its partition behind.
        await (_uploads ?? Task.CompletedTask).Quietly();
        await Store.DeleteAsync(Partitions.Of(doomed.Id), CancellationToken.None);

        // Nothing may fail once the record is gone: this activation has had its run, and could not start another job of this id.
        await DropReminderAsync();
        await UpdateAsync(job => job?.Id == doomed.Id ? null : job);
        DeactivateOnIdle();
        return true;
    }

    public Task ReceiveReminder(string reminderName, TickStatus status)
    {
        Resume();

        // The reminder is set before a job leaves Preparing, and slow storage may keep it there for longer than a period.
        return Record is { IsActive: true } or { State: JobState.Preparing } ? Task.CompletedTask : DropReminderAsync();
    }

    private JobView View()
    {
        var attempt = Job.IsActive ? _runner?.Attempt : null;
        var status = attempt is null
            ? Job.Status()
            : Job.Status() with
            {
                Progress = attempt.Progress,
                Stage = attempt.Stage,
                Rounds = attempt.Round,
            };
        return new JobView(Job.Id, status, Job.Submission?.Request, Job.Graph, attempt?.Walks ?? Job.Walks, Job.Fault, Job.Report);
    }

    private void Resume()
    {
        // A silo that stores no records only looks at a folder's jobs, which are for the holder of its lock to run.
        if (Record is { IsActive: true } && _runner is null && !(Options.SingleUse && Record.Submission is { Live: false }))
        {
            _run = RunAsync();
        }
    }

    private async Task RunAsync()
    {
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(Leaving);
        var host = new Orchestrator(
            GrainFactory,
            Store,
            Options,
            _results,
            saved => ChangeAsync(job => job with { Checkpoint = saved }),
            stopping.Token);
        (_runner, _stop) = (new JobRunner(host, ChangeAsync, logger), stopping.CancelAsync);
        DelayDeactivation(Timeout.InfiniteTimeSpan);

        // Grains that call others before their first real await can hang a silo.
        await Task.Yield();

        // Memory is given back after the run rather than after its ranges, since an import frees its uploads last.
        memory.Enter();
        await _runner.RunAsync(Job).Quietly();
        memory.Leave();
        _stop = () => Task.CompletedTask;
        DelayDeactivation(TimeSpan.Zero);
        _results.Wake();
    }

    private async Task<JobRecord> ChangeAsync(Func<JobRecord, JobRecord> change)
    {
        try
        {
            await UpdateAsync(job => job is null ? null : change(job));
        }
        catch (StaleWriterException)
        {
            throw new OvertakenException();
        }

        _results.Wake();
        return Record ?? throw new OvertakenException();
    }

    private async Task StopAsync()
    {
        await _stop();
        await _run;
    }

    private async Task WaitAsync(Func<bool> until, TimeSpan patience)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(Leaving);
        timeout.CancelAfter(TimeSpan.FromTicks(Math.Clamp(patience.Ticks, 0, LongestWait.Ticks)));
        while (patience > TimeSpan.Zero && !until() && !timeout.IsCancellationRequested)
        {
            await _results.Changed.WaitAsync(timeout.Token).Quietly();
        }
    }

    private async Task DropReminderAsync()
    {
        if (Options.Reminders && await this.GetReminder(Reminder) is { } reminder)
        {
            await this.UnregisterReminder(reminder);
        }
    }
}
