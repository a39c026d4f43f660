namespace OrleansWalks.Cluster.Tests;

public sealed class QueryTests(LocalClusters.Pair clusters) : LocalTest(clusters)
{
    private static readonly RelatedRequest Asked = new() { Starts = ["v20", "v0", "v3", "v20"], Top = 4, Seed = 1 };

    [Theory, InlineData(Graphs.Web), InlineData(Graphs.Star)]
    public async Task A_query_writes_nothing_and_gives_what_a_job_gives(string graph)
    {
        var job = await Client.SubmitAsync(graph, Asked with { Error = 0.1 });
        var expected = await job.ReadResultsAsync().ToDictionaryAsync(result => result.Start, result => result.Related);
        await job.DeleteAsync();

        var writes = 0;
        Cluster.Store.BeforeWrite = _ => Task.FromResult(++writes);
        foreach (var client in new[] { Client, Larger.Client })
        {
            var answers = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => client.QueryAsync(graph, Asked)));
            Assert.All(answers, answer => Assert.Equal(["v20", "v0", "v3"], answer.Select(result => result.Start)));
            Assert.All(answers.SelectMany(answer => answer), result => Assert.Equal(expected[result.Start], result.Related));
        }

        Assert.Equal(0, writes);
    }

    [Fact]
    public async Task What_queries_keep_counts_as_a_silos_memory()
    {
        async Task<long> BesideGraphsAsync() =>
            (await Client.ListSilosAsync(default)).Sum(silo => silo.UsedBytes - silo.Graphs.Sum(graph => graph.Bytes));
        var name = Graphs.NewName();
        await Client.ImportAsync(Graphs.Web, name);
        await Client.QueryAsync(name, Asked);
        var held = await BesideGraphsAsync();
        await Client.DeleteGraphAsync(name);
        Assert.InRange(await BesideGraphsAsync(), 0, held - 1);
    }

    [Fact]
    public async Task What_is_no_query_is_answered_by_a_job_that_leaves_nothing()
    {
        var jobs = (await Client.ListJobsAsync()).Count;
        var delayed = await Client.QueryAsync(Graphs.Web, Asked with { RoundDelay = TimeSpan.Zero });
        Assert.Equal((await Client.QueryAsync(Graphs.Web, Asked)).SelectMany(at => at.Related), delayed.SelectMany(at => at.Related));
        Assert.Equal(3, (await Client.QueryAsync(Graphs.Web, Asked with { PerVertex = 10 })).Count);
        Assert.Equal(jobs, (await Client.ListJobsAsync()).Count);
    }

    [Fact]
    public async Task A_query_names_what_is_wrong_and_never_answers_from_a_deleted_graph()
    {
        async Task<string> RefusalAsync(string graph, RelatedRequest request) =>
            (await Assert.ThrowsAsync<InvalidInputException>(() => Client.QueryAsync(graph, request))).Message;
        Assert.Contains("no vertex 'v999'", await RefusalAsync(Graphs.Web, Asked with { Starts = ["v1", "v999"] }));
        Assert.Contains("needs starts", await RefusalAsync(Graphs.Web, Asked with { Starts = null }));
        Assert.Contains("empty", await RefusalAsync(Graphs.Web, Asked with { Starts = [] }));
        Assert.Contains("--per-vertex", await RefusalAsync(Graphs.Web, Asked with { Error = 0.1, PerVertex = 5 }));

        var name = Graphs.NewName();
        await Client.ImportAsync(Graphs.Ring, name);
        await Client.QueryAsync(name, Asked);
        await Client.DeleteGraphAsync(name);
        Assert.Contains("no graph", await RefusalAsync(name, Asked));
        await Client.ImportAsync(Graphs.Web, name);
        Assert.Equal((await Client.QueryAsync(Graphs.Web, Asked))[0].Related, (await Client.QueryAsync(name, Asked))[0].Related);
        await Client.DeleteGraphAsync(name);
    }
}
