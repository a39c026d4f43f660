using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Import;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Grains.Ranges;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Jobs;

/// <summary>The orchestrator grain. The job runs in the background of its activation; any call, or its reminder, starts it again.</summary>
[Reentrant, GrainType("job")]
internal sealed class JobGrain(IStore store, EngineOptions options, JobPlanner planner, WorkingMemory memory, ILogger<JobRunner> logger)
    : RecordGrain<JobRecord>(store, options),
        IJobGrain,
        IJobKeeper,
        IRemindable
{
    /// <summary>A client that is silent for longer has lost its unfinished import's name, and its live job.</summary>
    public static readonly TimeSpan ClientLease = TimeSpan.FromMinutes(2);

    private const string Reminder = "resume";

    private static readonly TimeSpan ReminderPeriod = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan ReaderPause = TimeSpan.FromMilliseconds(100);

    private readonly ResultFeed _results = new();
    private Func<Task> _stop = () => Task.CompletedTask;
    private JobRunner? _runner;
    private Task _run = Task.CompletedTask;
    private Uploads? _uploads;

    private JobRecord Job => Record ?? throw new InvalidInputException("There is no such job. `owalk jobs list` shows those there are.");

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        await base.OnActivateAsync(cancellationToken);
        Resume();
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        StopAsync().WaitAsync(cancellationToken);

    public async Task<JobView> CreateAsync(string id, Submission job, Guid submitter)
    {
        if (Keys.Job(id) != this.GetPrimaryKeyString())
        {
            throw new InvalidInputException("A job's id does not match its key.");
        }

        Hear();
        var graph = Record is null ? await GrainFactory.GetGrain<IGraphGrain>(Keys.Graph(job.Graph)).DescribeAsync() : null;
        var created = Record ?? planner.Admit(id, graph ?? throw JobPlanner.NoGraph(job.Graph), job) with { Submitter = submitter };
        await UpdateAsync(record => record ?? created);
        return Job.Submission?.IsSameAs(job) == true
            ? View()
            : throw new InvalidInputException($"A different job has the id '{id}' already. Delete it first, or use another id.");
    }

    public Task CreateImportAsync(string name, Guid graph, ImportTerms terms) => UpdateAsync(record => record ?? new JobRecord
    {
        Name = name,
        GraphName = name,
        Graph = graph,
        Method = "import",
        Import = new ImportOrder(Upload.Empty, terms.Options, Weighted: false, "", []),
    });

    public async Task<UploadReceipt> UploadAsync(int index, ReadOnlyMemory<byte> bytes)
    {
        if (index < 0)
        {
            throw new InvalidInputException("Uploads are numbered from 0.");
        }

        void Admit(Upload totals) =>
            _ = totals.Labels > 0 && Job.Import is { } order ? planner.AdmitImport(order with { Upload = totals }, whole: false) : null;
        Hear();
        var uploads = _uploads = _uploads?.Job == Job.Id ? _uploads : new Uploads(Store, Job.Id, Job.Submission is null ? Admit : null);
        try
        {
            return await uploads.AddAsync(index, bytes, () => Record?.Id == uploads.Job && Record.State == JobState.Preparing);
        }
        catch (StaleWriterException)
        {
            // This writer would fail every repetition too.
            DeactivateOnIdle();
            throw;
        }
    }

    public async Task<UploadReceipt?> ReceiptAsync(int index) =>
        _uploads?.Job == Job.Id && _uploads.Find(index) is { } upload ? await upload : null;

    public async Task StartAsync(ImportOrder? import)
    {
        var (memoryBytes, ranges) = (Job.MemoryBytes, Job.Ranges);
        if (Job is { Submission: null, State: JobState.Preparing })
        {
            ImportPlan.Validate((import ?? throw new InvalidInputException("An import needs its options.")).Options);
            planner.RequireGrainBytes(import.Options.GrainBytes);
            var plan = planner.AdmitImport(import, whole: true);
            (memoryBytes, ranges) = (plan.MemoryBytes(), plan.Ranges);
        }

        if (Options.Reminders && Job.State == JobState.Preparing)
        {
            await this.RegisterOrUpdateReminder(Reminder, ReminderPeriod, ReminderPeriod);
        }

        await UpdateAsync(job => job?.State == JobState.Preparing
            ? job with { State = JobState.Queued, Import = import, MemoryBytes = memoryBytes, Ranges = ranges }
            : job);
        Resume();
    }

    public async Task<JobView?> WatchAsync(TimeSpan patience)
    {
        Hear();
        await WaitAsync(() => Record is not { IsActive: true }, patience);
        return Record is null ? null : View();
    }

    public async Task<ResultMark> FollowAsync(Guid job, int emission)
    {
        AdmitReader(job);
        _results.Reach(emission);
        await WaitAsync(() => Record is not { IsActive: true } || emission < _results.Mark.Emissions, LongestWait);
        return Job.IsActive ? _results.Mark : new ResultMark(Job.Emissions, Epoch: 0, Job.Walks, JobEnded: true);
    }

    public async Task<ResultChunk?> ReadAsync(Guid job, ChunkPlace place, long epoch)
    {
        if (place.Emission < 0 || place.Range < 0 || place.Index < 0)
        {
            throw new InvalidInputException("There is no such part of the result.");
        }

        AdmitReader(job);
        _results.Miss(place.Emission, epoch);
        var complete = Job.State == JobState.Completed;
        var chunk = !Job.IsLive ? await RangeStorage.ReadResultAsync(Store, job, place, required: complete)
            : complete ? throw new JobFailedException("The job has moved on, and its results were not stored.")
            : null;
        await WaitAsync(() => chunk is not null, ReaderPause);
        return chunk;
    }

    public async Task CancelAsync()
    {
        if (Job.IsActive || Job.State == JobState.Preparing)
        {
            await UpdateAsync(job =>
                job is { IsActive: true } or { State: JobState.Preparing } ? job with { State = JobState.Cancelled } : job);
            await StopAsync();
            await FreeIfStoppedAsync();
        }
    }

    public Task<bool> DeleteAsync() => DeleteInTurnAsync(FreeAsync);

    public Task<TimeSpan> SilenceAsync() => Task.FromResult(Record switch
    {
        null or { HasStopped: true } => TimeSpan.MaxValue,
        { IsActive: true, IsLive: false } => TimeSpan.Zero,
        _ => Silence,
    });

    public async Task TidyAsync()
    {
        await FreeIfEmptyAsync();
        await (Record is { NeedsItsClient: true } && Silence > (Job.IsLive ? ClientLease : Options.Expiry)
            ? DeleteAsync()
            : FreeIfStoppedAsync());
    }

    public Task ReceiveReminder(string reminderName, TickStatus status)
    {
        Resume();

        // The reminder is set before a job leaves Preparing, and slow storage may keep it there for longer than a period.
        // A live job holds its memory while it waits, so it cannot be left to the janitor.
        return Record switch
        {
            { IsActive: true, IsLive: true } => TidyAsync(),
            { IsActive: true } or { State: JobState.Preparing } => Task.CompletedTask,
            _ => DropReminderAsync(),
        };
    }

    private JobView View()
    {
        var (runner, status) = (Job.IsActive ? _runner : null, Job.Status());
        status = status with { Waiting = runner?.Waiting ?? status.Waiting, LastError = runner?.LastError ?? status.LastError };
        if (runner?.Attempt is { } attempt)
        {
            status = status with { Progress = attempt.Progress, Stage = attempt.Stage, Rounds = attempt.Round };
        }

        var walks = runner?.Attempt?.Walks ?? Job.Walks;
        return new JobView(Job.Id, status, Job.Submission?.Request, Job.Graph, walks, Job.Fault, Job.Report, Job.Submitter, Job.IsLive);
    }

    private void AdmitReader(Guid job)
    {
        Hear();
        if (Job.Id != job)
        {
            throw Job.Fault == Fault.CorruptState ? new CorruptStateException(Job.Error!) : JobView.Replaced(Job.Name);
        }
    }

    private async Task<bool> FreeAsync()
    {
        if (Record is not { } doomed)
        {
            await FreeIfEmptyAsync();
            return false;
        }

        // Should this be broken off, the job shows as cancelled, and not as complete with results missing.
        await UpdateAsync(job => job is null ? null : job with { State = JobState.Cancelled, Emissions = 0, Report = null });
        await StopAsync();
        await FreeIfStoppedAsync();

        // Nothing may fail once the record is gone: this activation has had its run, and could not start another job of this id.
        await DropReminderAsync();
        await UpdateAsync(job => job?.Id == doomed.Id ? null : job);
        DeactivateOnIdle();
        return true;
    }

    /// <summary>Nobody can read a stopped job's results, or resume from its checkpoints.</summary>
    private async Task FreeIfStoppedAsync()
    {
        if (Record is { HasStopped: true } job)
        {
            // A claim that landed after the deletion would leave its partition behind.
            await (_uploads?.Settled ?? Task.CompletedTask).Quietly();
            await Store.DeleteAsync(Partitions.Of(job.Id), CancellationToken.None);
        }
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
        await (Record is { State: JobState.Failed } ? FreeIfStoppedAsync() : Task.CompletedTask).Quietly();
        Hear();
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
