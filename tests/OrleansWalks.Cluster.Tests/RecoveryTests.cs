using System.Text.Json;
using OrleansWalks.Contracts;
using OrleansWalks.Grains;
using OrleansWalks.Grains.Graphs;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Grains.Ranges;
using OrleansWalks.Storage;

namespace OrleansWalks.Cluster.Tests;

public sealed class RecoveryTests(LocalClusters.Pair clusters) : LocalTest(clusters)
{
    private static readonly FaultKind[] Kinds =
        [FaultKind.LostRange, FaultKind.LostOrchestrator, FaultKind.LostBatch, FaultKind.LateBatch, FaultKind.FailedWrite];

    public static TheoryData<FaultKind> EveryKind => [.. Kinds];

    [Theory, MemberData(nameof(Cases))]
    public async Task A_job_that_fails_in_every_round_gives_equal_results(string name)
    {
        // Continuation has hundreds of rounds. One kind of fault makes it resume from each, and the other cases meet the other kinds.
        foreach (var kind in name == "continuation" ? [FaultKind.LostOrchestrator] : Kinds)
        {
            var faults = Cluster.Faults = new Faults(kind, seed: name.Length);
            var report = await Case.All[name].Delayed().VerifyAsync(Client);
            Assert.True(report.Recoveries > 0 && faults.Resumed.Max() > 0, $"{kind} did not make the job resume.");
            if (kind is FaultKind.LostOrchestrator or FaultKind.FailedWrite)
            {
                Assert.All(Enumerable.Range(0, (int)report.Rounds), round => Assert.Contains(round, faults.Resumed));
            }
        }
    }

    [Theory, MemberData(nameof(EveryKind))]
    public async Task An_import_that_fails_in_every_round_gives_an_equal_graph(FaultKind kind)
    {
        for (var seed = 1; seed <= 2; seed++)
        {
            var faults = Cluster.Faults = new Faults(kind, seed);
            var graph = await Client.ImportAsync(Graphs.Star, Graphs.NewName());
            Assert.True(faults.Resumed.Max() > 0);

            Cluster.Faults = new Faults(FaultKind.None);
            var job = Case.All["hub doubling"];
            await job.VerifyAsync(await (job with { Graph = graph.Name }).SubmitAsync(Client));
        }
    }

    [Fact]
    public async Task A_completed_job_keeps_no_checkpoint_of_any_epoch()
    {
        var grain = Cluster.Grains.GetGrain<IJobGrain>(Keys.Job("tidy"));
        var submission = new Submission(Graphs.Web, Case.All["power"].Request);
        var data = (await grain.CreateAsync("tidy", submission, default)).Data;
        var (partition, orphan) = (Partitions.Range(data, 0), Partitions.Checkpoint(1000));
        await (await Cluster.Store.ClaimAsync(partition, 0, default)).WriteAsync(orphan, new byte[1], default);
        await grain.StartAsync(null);

        await Case.All["power"].VerifyAsync(await Client.AttachAsync("tidy"));
        await Eventually.TrueAsync(async () => await Cluster.Store.ReadAsync(partition, orphan, default) is null);
    }

    [Fact]
    public async Task An_overtaken_orchestrator_writes_nothing()
    {
        var job = await Client.SubmitAsync(Graphs.Web, Case.Endless);
        await job.ReachesAsync(status => status.Rounds > 2);
        var successor = await Cluster.Store.ClaimAsync(Keys.Job(job.Id), 0, default);
        var record = (await Cluster.Store.ReadAsync<JobRecord>(Keys.Job(job.Id)))! with { State = JobState.Cancelled };
        var written = JsonSerializer.SerializeToUtf8Bytes(record, Wire.Json);
        await successor.WriteAsync(Records.Name, written, default);

        await job.ReachesAsync(status => status.State == JobState.Cancelled);
        Assert.Equal(written, await Cluster.Store.ReadAsync(Keys.Job(job.Id), Records.Name, default));
    }

    [Fact]
    public async Task A_range_of_an_earlier_epoch_writes_nothing()
    {
        var setup = new RangeSetup(Guid.NewGuid(), 1, Guid.NewGuid(), Importing: true, new(1 << 20, 2 << 20, 1), false, false, 0);
        var (stale, fresh) = (Cluster.Grains.GetGrain<IRangeGrain>(setup.KeyOf(0)), setup with { Epoch = 2 });
        await stale.OpenAsync(setup);
        await Cluster.Grains.GetGrain<IRangeGrain>(fresh.KeyOf(0)).OpenAsync(fresh);

        await Assert.ThrowsAsync<StaleWriterException>(() => stale.SaveAsync(1, 0));
        Assert.Null(await Cluster.Store.ReadAsync(Partitions.Range(setup.Job, 0), Partitions.Checkpoint(1), default));
        await Task.WhenAll(stale.CloseAsync(), Cluster.Grains.GetGrain<IRangeGrain>(fresh.KeyOf(0)).CloseAsync());
    }

    [Theory]
    [InlineData("checkpoint", true), InlineData("log", true), InlineData("result", true), InlineData("upload", true)]
    [InlineData("checkpoint", false), InlineData("log", false), InlineData("result", false)]
    public async Task Missing_or_damaged_state_is_an_error(string prefix, bool missing)
    {
        Cluster.Faults = new Faults(FaultKind.LostRange);
        Cluster.Store.Damage = (name, value) => !name.StartsWith(prefix, StringComparison.Ordinal) ? value
            : missing ? null : throw new CorruptStateException("The checksum fails.");
        var job = await Case.All["listed starts"].Delayed().SubmitAsync(Client);

        // While the job runs, a reader gets its results from the ranges.
        await job.ReachesAsync(status => status.State is JobState.Completed or JobState.Failed);
        await Assert.ThrowsAsync<CorruptStateException>(() => Case.ReadAsync(job));
    }

    [Fact]
    public async Task A_graph_whose_record_or_slice_is_damaged_gives_errors_and_can_be_deleted()
    {
        var name = Graphs.NewName();
        await (await Cluster.Store.ClaimAsync(Keys.Graph(name), 0, default)).WriteAsync(Records.Name, "{\"Id\":1}"u8.ToArray(), default);
        await Assert.ThrowsAsync<CorruptStateException>(() => Client.SubmitAsync(name, new CycleRequest()));
        await Assert.ThrowsAsync<CorruptStateException>(() => Client.ImportAsync(Graphs.Ring, name));
        Assert.Contains(await Client.ListGraphsAsync(), graph => graph.Name == Keys.Graph(name));
        Assert.True(await Client.DeleteGraphAsync(name));

        // A record alone, whose slices no silo holds or can read.
        var ring = (await Cluster.Store.ReadAsync<GraphRecord>(Keys.Graph(Graphs.Ring)))!.Ready! with { Id = Guid.NewGuid() };
        var hollow = JsonSerializer.SerializeToUtf8Bytes(new GraphRecord("hollow", ring.Id, ring), Wire.Json);
        await (await Cluster.Store.ClaimAsync(Keys.Graph("hollow"), 0, default)).WriteAsync(Records.Name, hollow, default);
        var job = await Client.SubmitAsync("hollow", new SampleRequest { Length = 2 });
        await Assert.ThrowsAsync<CorruptStateException>(() => Case.ReadAsync(job));
        Assert.True(await Client.DeleteGraphAsync("hollow", withJobs: true));
    }

    [Fact]
    public async Task A_damaged_record_is_an_error_for_its_own_job_only_and_can_be_deleted()
    {
        var job = await Case.All["stepping"].SubmitAsync(Client);
        await job.WaitAsync();
        await (await Cluster.Store.ClaimAsync(Keys.Job(job.Id), 0, default)).WriteAsync(Records.Name, "{}"u8.ToArray(), default);
        await Cluster.DeactivateAsync(job);

        await Assert.ThrowsAsync<CorruptStateException>(() => Case.ReadAsync(job));
        Assert.Contains(await Client.ListJobsAsync(), listed => listed.Id == Keys.Job(job.Id) && listed.State == JobState.Failed);
        Assert.True(await Client.DeleteGraphAsync((await Client.ImportAsync(Graphs.Ring, Graphs.NewName())).Name));
        await job.DeleteAsync();
        Assert.DoesNotContain(Keys.Job(job.Id), await Cluster.PartitionsAsync());
    }
}
