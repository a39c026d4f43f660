using Orleans.Core.Internal;
using OrleansWalks.Contracts;
using OrleansWalks.Grains;
using OrleansWalks.Grains.Ranges;

namespace OrleansWalks.Cluster.Tests;

/// <summary>How walks are made and how they reach their reader.</summary>
public sealed class ResultTests(LocalClusters.Pair clusters) : LocalTest(clusters)
{
    [Theory, InlineData(1), InlineData(0.5)]
    public async Task Silos_with_copies_send_nothing_unless_ranges_are_to_be_machines_of_their_own(double p)
    {
        var request = new SampleRequest { Length = 60, PerVertex = 100, P = p, Q = 1 / p, Method = WalkMethod.Stepping, Seed = 1 };
        var job = new Case(Graphs.Tight, request);
        var (copied, apart) = (await job.VerifyAsync(Client), await job.Delayed().VerifyAsync(Client));
        Assert.Equal(0, copied.BytesExchanged);
        Assert.NotEqual(0, apart.BytesExchanged);
        Assert.True(Emissions(copied) > Emissions(apart));
        Assert.All(
            await Client.ListSilosAsync(default),
            silo => Assert.Equal(copied.Graph.Ranges, silo.Graphs.Single(graph => graph.Name == job.Graph).Slices));

        // One of these silos keeps no copies.
        Assert.NotEqual(0, (await job.VerifyAsync(Larger.Client)).BytesExchanged);
    }

    [Fact]
    public async Task A_reader_gets_results_that_are_not_stored_yet_and_the_job_is_not_complete_until_they_are()
    {
        var stored = new TaskCompletionSource();
        Cluster.Store.BeforeWrite = name => IsResult(name) ? stored.Task : Task.CompletedTask;
        var job = await Client.SubmitAsync(Graphs.Web, (SampleRequest)Case.All["stepping"].Request);
        var walks = (await Case.All["stepping"].TruthAsync()).Length;

        Assert.Equal(walks, await job.ReadResultsAsync().Take(walks).CountAsync().AsTask().WaitAsync(Eventually.Patience));
        Assert.Equal(JobState.Running, (await job.GetStatusAsync()).State);
        stored.SetResult();
        await job.WaitAsync();
        await Case.All["stepping"].VerifyAsync(job);
    }

    [Theory, InlineData(FaultKind.LostRange), InlineData(FaultKind.LostOrchestrator), InlineData(FaultKind.FailedWrite)]
    public async Task A_live_job_stores_no_result_and_survives_a_fault_in_every_round(FaultKind kind)
    {
        var results = 0;
        Cluster.Store.BeforeWrite = name => Task.FromResult(IsResult(name) ? ++results : 0);
        foreach (var name in new[] { "parts", "power", "related" })
        {
            Cluster.Faults = new Faults(kind);
            var job = await Case.All[name].SubmitAsync(Client, live: true);
            Assert.NotEqual(0, (await Case.All[name].VerifyAsync(job)).Recoveries);
            Assert.NotNull((await job.GetStatusAsync()).LastError);
        }

        Assert.Equal(0, results);
    }

    [Fact]
    public async Task A_live_job_waits_for_its_own_reader_and_repeats_what_a_lost_range_held()
    {
        var job = await Case.All["parts"].SubmitAsync(Client, live: true);
        await job.ReachesAsync(status => status.Waiting?.Contains("reader", StringComparison.Ordinal) == true);
        await Assert.ThrowsAsync<InvalidInputException>(async () => await Case.ReadAsync(await Client.AttachAsync(job.Id)));
        await Cluster.Grains.GetGrain<IRangeGrain>(Keys.Range(job.Initial.Data, 1, 2)).Cast<IGrainManagementExtension>().DeactivateOnIdle();

        await Case.All["parts"].VerifyAsync(job);
        var status = await job.GetStatusAsync();
        Assert.Equal((1, job.Initial.Data, "A range was lost with unread results."), (status.Recoveries, status.LogId, status.LastError));
    }

    private static bool IsResult(string name) => name.StartsWith(Partitions.Results, StringComparison.Ordinal);

    private static long Emissions(JobReport report) => report.Stages.Single(stage => stage.Name == "assemble").Rounds;
}
