using OrleansWalks.Contracts;

namespace OrleansWalks.Cluster.Tests;

public sealed class BoundsTests(LocalClusters.Pair clusters) : LocalTest(clusters)
{
    [Fact]
    public async Task Jobs_queue_while_memory_is_short_and_then_run()
    {
        // It asks for most of the cluster's memory, and is held in its first round, which uses none.
        var large = new SampleRequest
        {
            Length = 100,
            PerVertex = 1_000_000,
            Method = WalkMethod.Doubling,
            MemoryBytes = (2 * LocalCluster.SiloMemoryBytes) - (1 << 20),
            RoundDelay = TimeSpan.FromMinutes(1),
            Starts = [.. Enumerable.Repeat("v1", 10)],
        };
        var first = await Client.SubmitAsync(Graphs.Ring, large);
        await first.ReachesAsync(status => status.State == JobState.Running);
        var second = await Client.SubmitAsync(Graphs.Ring, large);
        await Cluster.GrainOf(second).WatchAsync(TimeSpan.FromMilliseconds(300));
        var small = await Case.All["doubling"].SubmitAsync(Client);

        Assert.Equal(JobState.Queued, (await Cluster.GrainOf(small).WatchAsync(TimeSpan.FromMilliseconds(300)))!.Status.State);
        Assert.Equal(JobState.Queued, (await second.GetStatusAsync()).State);
        Assert.Contains("1 running job(s) hold 255", (await second.GetStatusAsync()).Waiting);
        Assert.Contains("1 job(s) are ahead", (await small.GetStatusAsync()).Waiting);
        await first.CancelAsync();
        await second.ReachesAsync(status => status.State == JobState.Running);
        await second.CancelAsync();
        await Case.All["doubling"].VerifyAsync(small);
        await Assert.ThrowsAsync<InvalidInputException>(() => Client.SubmitAsync(Graphs.Ring, large with { MemoryBytes = 4L << 30 }));
    }

    [Theory, InlineData(WalkMethod.Stepping), InlineData(WalkMethod.Doubling)]
    public async Task No_grain_exceeds_a_small_bound(WalkMethod method)
    {
        var options = new ImportOptions { Undirected = true, GrainBytes = 2 << 20 };
        var graph = await Client.ImportEdgesAsync(Graphs.NewName(), Graphs.Edges(Graphs.Star).ToAsyncEnumerable(), options);
        var job = await Client.SubmitAsync(graph.Name, new SampleRequest { Length = 16, PerVertex = 100, Method = method, Seed = 1 });
        var report = await job.WaitAsync();

        Assert.True(sizeof(uint) * report.Steps > graph.Ranges * options.GrainBytes);
        Assert.InRange(report.PeakGrainBytes, 1, options.GrainBytes);
        Assert.Equal(100 * graph.Vertices, await job.ReadResultsAsync().CountAsync());
    }

    [Fact]
    public async Task Jobs_that_are_done_and_deleted_leave_no_activations()
    {
        var grains = Cluster.Grains.GetGrain<IManagementGrain>(0);
        async Task<List<GrainId>> ActiveAsync() =>
            [.. await grains.GetActiveGrains(GrainType.Create("range")), .. await grains.GetActiveGrains(GrainType.Create("job"))];
        var own = new List<string>();
        for (var i = 0; i < 10; i++)
        {
            var job = await Case.All["stepping"].Delayed().SubmitAsync(Client);
            await job.WaitAsync();
            own.AddRange([Keys.Job(job.Id), $"{job.Initial.Data:N}"]);
            Assert.Contains(await ActiveAsync(), grain => grain.Key.ToString() == Keys.Job(job.Id));
            await job.DeleteAsync();
        }

        await Eventually.TrueAsync(async () =>
            !(await ActiveAsync()).Exists(grain => own.Exists(key => grain.Key.ToString().StartsWith(key, StringComparison.Ordinal))));
    }

    [Fact]
    public async Task Deleting_a_graph_with_running_jobs_leaves_nothing()
    {
        var before = await Cluster.PartitionsAsync();
        var graph = await Client.ImportAsync(Graphs.Web, Graphs.NewName());
        await (await (Case.All["directed doubling"] with { Graph = graph.Name }).SubmitAsync(Client)).WaitAsync();
        var running = await Client.SubmitAsync(graph.Name, Case.Endless);
        await running.ReachesAsync(status => status.Rounds > 2);

        await Assert.ThrowsAsync<InvalidInputException>(() => Client.DeleteGraphAsync(graph.Name));
        Assert.True(await Client.DeleteGraphAsync(graph.Name, withJobs: true));
        Assert.Empty((await Cluster.PartitionsAsync()).Except(before));
    }
}
