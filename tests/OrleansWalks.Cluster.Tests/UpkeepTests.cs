using OrleansWalks.Client;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Import;
using OrleansWalks.Grains;
using OrleansWalks.Grains.Silos;

namespace OrleansWalks.Cluster.Tests;

/// <summary>What becomes of uploads that are repeated, and of things whose client is lost.</summary>
public sealed class UpkeepTests(LocalClusters.Pair clusters) : LocalTest(clusters)
{
    private static readonly ImportTerms Terms = new(new ImportOptions());
    private static readonly ReadOnlyMemory<byte> Block = EdgeBlock.Pack([0, 1, 2], "ab"u8, [0, 1], []);

    [Theory, InlineData(true), InlineData(false)]
    public async Task A_deletion_that_is_slow_is_not_done_again_beside_itself(bool ofGraph)
    {
        var graph = await Client.ImportAsync(Graphs.Web, Graphs.NewName());
        var job = await Client.SubmitAsync(graph.Name, new PageRankRequest { Iterations = 1 });
        await job.WaitAsync();
        var (stored, writes) = (new TaskCompletionSource(), 0);
        Cluster.Store.BeforeWrite = _ => ++writes > 0 ? stored.Task : Task.CompletedTask;
        Task<bool> DeleteAsync() => ofGraph ? GraphOf(graph.Name).DeleteAsync(withJobs: true, null) : Cluster.GrainOf(job).DeleteAsync();

        var first = DeleteAsync();
        await Eventually.TrueAsync(() => writes > 0);
        var repeated = DeleteAsync();
        await (ofGraph ? GraphOf(graph.Name).DescribeAsync() : (Task)job.GetStatusAsync());
        stored.SetResult();

        Assert.Equal((true, false), (await first, await repeated));
        Assert.Equal(!ofGraph, await Client.DeleteGraphAsync(graph.Name));
    }

    [Fact]
    public async Task An_upload_that_is_slow_is_neither_sent_nor_written_again()
    {
        var (name, id, stored, writes) = (Graphs.NewName(), Guid.NewGuid(), new TaskCompletionSource(), 0);
        await GraphOf(name).BeginImportAsync(name, id, Terms);
        Cluster.Store.BeforeWrite = value => value == "upload.0" && ++writes > 0 ? stored.Task : Task.CompletedTask;

        await using var hasty = new Connection(Cluster.Grains, Eventually.Patience) { FirstSilence = TimeSpan.FromMilliseconds(50) };
        var watch = new JobWatch(hasty, Keys.Import(id), name);
        var uploading = watch.UploadAsync(0, Block, default);
        await Eventually.TrueAsync(() => writes > 0);
        var repeated = Cluster.Grains.GetGrain<IJobGrain>(Keys.Import(id)).UploadAsync(0, Block);
        Assert.Null(await watch.CallAsync(job => job.ReceiptAsync(1), default));
        await Eventually.TrueAsync(() => Cluster.Faults.Calls.Count(call => call == nameof(IJobGrain.ReceiptAsync)) > 3);
        stored.SetResult();

        Assert.Equal((1, 1, 1), ((await uploading).Totals.Edges, (await repeated).Totals.Edges, writes));
        Assert.Equal(2, Cluster.Faults.Calls.Count(call => call == nameof(IJobGrain.UploadAsync)));
        await Client.DeleteGraphAsync(name);
    }

    [Fact]
    public async Task A_second_import_of_a_name_is_refused_until_the_first_has_lost_its_client()
    {
        var (name, id) = (Graphs.NewName(), Guid.NewGuid());
        await GraphOf(name).BeginImportAsync(name, id, Terms);
        var refusal = await Assert.ThrowsAsync<InvalidInputException>(() => Client.ImportAsync(Graphs.Ring, name));

        Assert.Contains("is being imported", refusal.Message);
        Assert.Equal(1, (await Cluster.Grains.GetGrain<IJobGrain>(Keys.Import(id)).UploadAsync(0, Block)).Totals.Edges);
        Assert.Contains(await Client.ListImportsAsync(default), import => import.Graph == name && import.State == JobState.Preparing);
        Cluster.Clock.Ahead += TimeSpan.FromMinutes(3);
        Assert.Equal(41, (await Client.ImportAsync(Graphs.Ring, name)).Vertices);
        Assert.DoesNotContain(await Client.ListImportsAsync(default), import => import.Graph == name);
    }

    [Fact]
    public async Task A_job_that_is_cancelled_keeps_its_record_and_no_data()
    {
        var job = await Client.SubmitAsync(Graphs.Web, Case.Endless);
        async Task<bool> HasDataAsync() => await Cluster.Store.ListAsync(Partitions.Of(job.Initial.Data), default).AnyAsync();
        await job.ReachesAsync(status => status.Rounds > 2);
        Assert.True(await HasDataAsync());
        await job.CancelAsync();

        Assert.False(await HasDataAsync());
        Assert.Equal(JobState.Cancelled, (await job.GetStatusAsync()).State);
        Assert.Equal((true, false), (job.IsOwn, (await Client.SubmitAsync(Graphs.Web, Case.Endless, job.Id)).IsOwn));
    }

    [Fact]
    public async Task What_lost_clients_leave_expires_and_nothing_else_does()
    {
        await using var cluster = new LocalCluster(1);
        await cluster.StartAsync(withGraphs: false);
        var client = cluster.Client;
        async Task<string> SweepAfterAsync(int minutes)
        {
            cluster.Clock.Ahead += TimeSpan.FromMinutes(minutes);
            await Janitor.SweepAsync(cluster.Store, cluster.Grains);
            var (graphs, jobs) = (await client.ListGraphsAsync(), await client.ListJobsAsync());
            return string.Join(' ', graphs.Select(graph => graph.Name).Concat(jobs.Select(job => job.Id)));
        }

        await client.ImportAsync(Graphs.Web);
        var kept = await Case.All["stepping"].SubmitAsync(client, "kept");
        await kept.WaitAsync();
        var lasting = await cluster.PartitionsAsync();

        using var scratch = new Scratch();
        await client.ImportForAsync("temporary", scratch.WriteGraph(Graphs.Web), (new(), new()), (null, true), null, default);
        var running = await client.SubmitAsync("temporary", Case.Endless, "running");
        await Case.All["stepping"].SubmitAsync(client, "live", live: true);
        var (unfinished, half) = (Guid.NewGuid(), new Submission(Graphs.Web, Case.Endless));
        await cluster.Grains.GetGrain<IGraphGrain>(Keys.Graph("unfinished")).BeginImportAsync("unfinished", unfinished, Terms);
        await cluster.Grains.GetGrain<IJobGrain>(Keys.Import(unfinished)).UploadAsync(0, Block);
        await cluster.Grains.GetGrain<IJobGrain>(Keys.Job("half")).CreateAsync("half", half, default);
        await cluster.Store.ClaimAsync(Partitions.Range(Guid.NewGuid(), 0), 1, default);
        await cluster.Store.ClaimAsync(Keys.Job("hollow"), 0, default);

        Assert.Equal("temporary unfinished web kept running live half", await SweepAfterAsync(1));
        Assert.Equal("temporary unfinished web kept running half", await SweepAfterAsync(2));
        Assert.Equal("temporary web kept running", await SweepAfterAsync(60));
        await running.CancelAsync();
        Assert.Equal("web kept", await SweepAfterAsync(1));
        Assert.Equal(lasting, await cluster.PartitionsAsync());
        await Case.All["stepping"].VerifyAsync(kept);
    }

    private IGraphGrain GraphOf(string name) => Cluster.Grains.GetGrain<IGraphGrain>(Keys.Graph(name));
}
