using System.Diagnostics;
using System.Text.Json;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Grains.Ranges;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Jobs;

/// <summary>What an <see cref="Attempt"/> needs of the grain that runs it.</summary>
internal sealed record Orchestrator(
    IGrainFactory Grains,
    IStore Store,
    EngineOptions Options,
    ResultFeed Results,
    Func<Checkpoint, Task> CommitAsync,
    CancellationToken Stopping);

/// <summary>One epoch of a job: it replays the rounds up to the checkpoint, and steps the ranges through the rest.</summary>
internal sealed class Attempt(Orchestrator host, JobRecord job, GraphView? graph, Allowance allowance) : IRounds, IAsyncDisposable
{
    /// <summary>Checkpoints take at most about a fifth of a job's time.</summary>
    private const double WorkPerCheckpoint = 4;

    private readonly SummaryLog _log = new(host.Store, job.Id, job.Epoch, job.Checkpoint.LogParts);
    private readonly Stopwatch _atRisk = new();
    private RangeSet? _ranges;
    private long _saved = job.Checkpoint.Round;
    private int[] _parcels = job.Checkpoint.Round > 0 ? job.Checkpoint.Parcels : new int[allowance.Ranges];

    // A first guess, replaced by what the last checkpoint achieved.
    private double _savedBytesPerSecond = 20e6;

    public ReportBuilder Measured { get; } =
        job.Checkpoint.Measured is { } json ? JsonSerializer.Deserialize<ReportBuilder>(json, Wire.Json)! : new();

    public long Round { get; private set; }

    public string Stage { get; private set; } = "";

    public double Progress { get; private set; }

    public long Walks { get; private set; }

    public int Emissions { get; private set; }

    /// <summary>Only an embedded silo has no durable store, and is sure to stay alone.</summary>
    public bool IsOneMachine => job.Copies || (!host.Store.IsDurable && Delay is null);

    private TimeSpan? Delay => job.Submission?.Request.RoundDelay;

    public Task RunAsync(string stage, Phase phase) => RoundAsync<object>(stage, phase);

    public Task<TSummary[]> RunAsync<TSummary>(string stage, Phase<TSummary> phase)
        where TSummary : notnull => RoundAsync<TSummary>(stage, phase);

    public void Advance(double progress) => Progress = Math.Max(Progress, Math.Min(progress, 1));

    public void Announce(long walks) => Walks = walks;

    public async Task<string[]> LabelsAsync(IReadOnlyList<uint> vertices) =>
        [.. Enumerable.Range(0, vertices.Count).Select((await LabelLookup.FetchAsync(host.Grains, graph!, vertices)).Text)];

    /// <summary>Waits for the results that are still on their way to the store.</summary>
    public async Task FlushAsync()
    {
        if (_ranges is not null && Emissions > 0 && !job.IsLive)
        {
            var clock = Stopwatch.StartNew();
            await _ranges.CallAsync((range, _) => range.FlushAsync(), host.Stopping);
            Measured.StorageSeconds += clock.Elapsed.TotalSeconds;
        }
    }

    /// <summary>For when the result is committed. Earlier epochs may have left checkpoints that they never committed or freed.</summary>
    public Task ForgetCheckpointsAsync() => _saved > 0 || job.Epoch > 1 ? ForgetAsync(null) : Task.CompletedTask;

    public async ValueTask DisposeAsync() => await (_ranges?.CloseAsync() ?? Task.CompletedTask);

    private async Task<TSummary[]> RoundAsync<TSummary>(string stage, Phase phase)
    {
        (Stage, Round) = (stage, Round + 1);
        var emission = phase.Emits() ? Emissions++ : Emissions;
        if (Round <= job.Checkpoint.Round)
        {
            host.Results.Offer(Emissions, epoch: 0, Walks);
            return await _log.ReplayAsync<TSummary>(host.Stopping);
        }

        var ranges = _ranges ?? await OpenAsync();
        var replies = await StepAsync(ranges, phase, emission);
        TSummary[] summaries = [.. replies.Select(reply => (TSummary)reply.Summary)];
        if (phase.Emits())
        {
            host.Results.Offer(Emissions, job.Epoch, Walks);
            await (job.IsLive ? host.Results.AwaitReaderAsync(host.Stopping) : Task.CompletedTask);
        }

        if (host.Store.IsDurable)
        {
            await _log.AppendAsync(summaries, host.Stopping);
            await SaveIfWorthItAsync(ranges, replies.Sum(reply => reply.Cost.CheckpointBytes));
        }

        return summaries;
    }

    private Task ForgetAsync(long? round) =>
        _ranges?.CallAsync((range, _) => range.ForgetAsync(round), host.Stopping) ?? Task.CompletedTask;

    private async Task<RangeSet> OpenAsync()
    {
        var loading = Stopwatch.StartNew();
        var setup = new RangeSetup(job.Id, job.Epoch, job.Graph, graph is null, allowance, Delay is not null, job.IsLive, _saved)
        {
            PartBytes = graph?.Shape.ResidentBytes ?? [],
            WorkingBytes = job.MemoryBytes,
            Copies = job.Copies,
        };
        if (job.Epoch > 1)
        {
            // The last orchestrator may have died with its ranges open.
            new RangeSet(host.Grains, setup with { Epoch = job.Epoch - 1 }).CloseAsync().Ignore();
        }

        _ranges = new RangeSet(host.Grains, setup);
        await _ranges.CallAsync((range, _) => range.OpenAsync(setup), host.Stopping);
        Measured.StorageSeconds += loading.Elapsed.TotalSeconds;
        _atRisk.Restart();
        return _ranges;
    }

    private async Task<RangeReply[]> StepAsync(RangeSet ranges, Phase phase, int emission)
    {
        using var activity = Telemetry.Source.StartActivity("round");
        var clock = Stopwatch.StartNew();
        var replies = await Task.WhenAll(
            await ranges.CallAsync((range, index) => range.StepAsync(new RangeStep(Round, phase, _parcels[index], emission)), host.Stopping)
        );
        if (Delay > TimeSpan.Zero)
        {
            await Task.Delay(Delay.Value, host.Stopping);
        }

        _parcels = [.. _parcels.Select((_, receiver) => replies.Sum(reply => reply.ParcelsTo[receiver]))];
        var storageSeconds = replies.Max(reply => reply.StorageSeconds);
        Measured.StorageSeconds += storageSeconds;
        var round = Measured.Add(
            Stage,
            [.. replies.Select(reply => reply.Cost)],
            Math.Max(0, clock.Elapsed.TotalSeconds - storageSeconds));
        Telemetry.Record(activity, job.Method, round);
        return replies;
    }

    /// <summary>The ranges save first, then the log; the record that names them both commits the checkpoint.</summary>
    private async Task SaveIfWorthItAsync(RangeSet ranges, long bytes)
    {
        var interval = host.Options.CheckpointInterval;
        if (
            interval > TimeSpan.Zero
            && _atRisk.Elapsed.TotalSeconds < Math.Max(interval.TotalSeconds, WorkPerCheckpoint * bytes / _savedBytesPerSecond))
        {
            return;
        }

        using var activity = Telemetry.Source.StartActivity("checkpoint")?.SetTag("bytes", bytes);
        var clock = Stopwatch.StartNew();
        await ranges.CallAsync((range, index) => range.SaveAsync(Round, _parcels[index]), host.Stopping);
        var logParts = await _log.FlushAsync(host.Stopping);
        await host.CommitAsync(new Checkpoint(Round, logParts, _parcels, Progress, JsonSerializer.Serialize(Measured, Wire.Json)));
        await (_saved > 0 ? ForgetAsync(_saved) : Task.CompletedTask);

        // A small checkpoint's time is all latency, and says nothing of a large one's.
        _savedBytesPerSecond = bytes > 8 << 20 ? bytes / clock.Elapsed.TotalSeconds : _savedBytesPerSecond;
        _saved = Round;
        Measured.StorageSeconds += clock.Elapsed.TotalSeconds;
        Telemetry.Checkpoints.Add(1);
        _atRisk.Restart();
    }
}
