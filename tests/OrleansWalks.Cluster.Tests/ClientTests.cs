using OrleansWalks.Client;
using OrleansWalks.Contracts;

namespace OrleansWalks.Cluster.Tests;

public sealed class ClientTests(LocalClusters.Pair clusters) : LocalTest(clusters)
{
    private static readonly Case Stepping = Case.All["stepping"];

    [Fact]
    public async Task A_file_gives_the_graph_that_its_edges_give()
    {
        using var scratch = new Scratch();
        var graph = await Client.ImportFileAsync(Graphs.NewName(), scratch.WriteGraph(Graphs.Web));
        Assert.Equal((168, true, true), (graph.Edges, graph.Directed, graph.Weighted));
        await Stepping.VerifyAsync(await (Stepping with { Graph = graph.Name }).SubmitAsync(Client));
        await Assert.ThrowsAsync<InvalidInputException>(() => Client.ImportAsync(Graphs.Ring, graph.Name));
        Assert.Equal(graph.Edges, (await Client.GetGraphAsync(graph.Name))!.Edges);
    }

    [Fact]
    public async Task An_import_whose_edges_fail_leaves_nothing()
    {
        var before = await Cluster.PartitionsAsync();
        var edges = AsyncEnumerable.Range(0, int.MaxValue)
            .Select(i => i < 100_000 ? new Edge($"{i}", "hub") : throw new InvalidDataException());
        await Assert.ThrowsAsync<InvalidDataException>(() => Client.ImportEdgesAsync("broken", edges, new() { GrainBytes = 2 << 20 }));
        Assert.Empty((await Cluster.PartitionsAsync()).Except(before));
    }

    [Fact]
    public async Task A_job_reports_progress_until_it_is_cancelled()
    {
        var job = await Client.SubmitAsync(Graphs.Web, Case.Endless);
        var moving = new TaskCompletionSource();
        var progress = new Progress<JobStatus>(
            status => _ = status is { Progress: > 0, Rounds: > 1, Stage: not "" } && moving.TrySetResult());
        var (waiting, reading) = (job.WaitAsync(progress), Case.ReadAsync(job));
        await moving.Task.WaitAsync(Eventually.Patience);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => job.WaitAsync(null, new CancellationToken(canceled: true)));
        Assert.Equal(JobState.Running, (await job.GetStatusAsync()).State);
        await job.CancelAsync();
        await Assert.ThrowsAsync<JobFailedException>(() => waiting);
        await Assert.ThrowsAsync<JobFailedException>(() => reading);
    }

    [Fact]
    public async Task Results_can_be_read_again_through_another_handle_and_activation()
    {
        var job = await Stepping.SubmitAsync(Client);
        await Stepping.VerifyAsync(job);
        await Cluster.DeactivateAsync(job);
        await Stepping.VerifyAsync(await Client.AttachAsync<Walk>(job.Id));
        await Assert.ThrowsAsync<InvalidInputException>(() => Client.AttachAsync<VertexScore>(job.Id));
    }

    [Fact]
    public async Task Submitting_again_finds_the_same_job_and_a_different_one_is_refused()
    {
        var (id, request) = (Graphs.NewName(), new SampleRequest { Length = 5, Starts = ["v1", "v2"] });
        var jobs = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Client.SubmitAsync(Graphs.Web, request, id)));
        var reports = await Task.WhenAll(jobs.Append(await Client.SubmitAsync(Graphs.Web, request, id)).Select(job => job.WaitAsync()));

        Assert.Single(reports.Select(report => report.Seed).Distinct());
        await Assert.ThrowsAsync<InvalidInputException>(() => Client.SubmitAsync(Graphs.Web, request with { Length = 6 }, id));
        await Assert.ThrowsAsync<InvalidInputException>(() => Client.SubmitAsync(Graphs.Web, request with { Starts = ["v1", "v3"] }, id));
        await Assert.ThrowsAsync<InvalidInputException>(() => Client.SubmitAsync(Graphs.Ring, request, id));
    }

    [Fact]
    public async Task A_reader_never_goes_on_in_a_later_job_of_the_same_id()
    {
        // It has more chunks than a reader fetches ahead.
        var request = (SampleRequest)Case.All["waves"].Request with { PerVertex = 100 };
        var job = await Client.SubmitAsync(Graphs.Star, request);
        await using var walks = job.ReadResultsAsync().GetAsyncEnumerator();
        Assert.True(await walks.MoveNextAsync());
        await job.DeleteAsync();
        await (await Client.SubmitAsync(Graphs.Star, request with { Seed = 8 }, job.Id)).WaitAsync();

        // A chunk that was being fetched ahead may have met the time between the two jobs.
        var error = await Record.ExceptionAsync(async () =>
        {
            while (await walks.MoveNextAsync())
            {
            }
        });
        var expected = error is InvalidInputException ? "There is no job" : "was deleted, and another has its id";
        Assert.Contains(expected, (error as InvalidInputException ?? (Exception)Assert.IsType<JobFailedException>(error)).Message);
        await Assert.ThrowsAsync<JobFailedException>(() => job.WaitAsync());
    }

    [Theory, InlineData("it's \"x\" or 1 eq 1"), InlineData("../a/b\\c"), InlineData("#?%2F "), InlineData("größe 图 🕸")]
    public async Task Names_stay_text(string name)
    {
        await Client.ImportAsync(Graphs.Web, name);
        await Stepping.VerifyAsync(await (Stepping with { Graph = name }).SubmitAsync(Client, name));
        Assert.Contains(await Client.ListGraphsAsync(), graph => graph.Name == name);
        Assert.Contains(await Client.ListJobsAsync(), job => job.Id == name && job.Graph == name);
        Assert.True(await Client.DeleteGraphAsync(name, withJobs: true));
    }

    [Fact]
    public async Task What_is_unknown_is_named_in_the_error()
    {
        Func<Task>[] calls =
        [
            () => Client.SubmitAsync("absent", new CycleRequest()),
            () => Client.PlanAsync("absent", new CycleRequest()),
            () => Client.AttachAsync("absent"),
            async () => await (await Client.SubmitAsync(Graphs.Web, new SampleRequest { Length = 2, Starts = ["absent"] })).WaitAsync(),
        ];
        await Assert.AllAsync(
            calls, async call => Assert.Contains("absent", (await Assert.ThrowsAsync<InvalidInputException>(call)).Message));
        Assert.Null(await Client.GetGraphAsync("absent"));
        Assert.False(await Client.DeleteGraphAsync("absent"));
    }

    [Fact]
    public async Task Silos_validate_what_bypasses_the_library()
    {
        var (grains, id, import) = (Cluster.Grains, Graphs.NewName(), Guid.NewGuid());
        var (job, graph) = (grains.GetGrain<IJobGrain>(Keys.Job(id)), grains.GetGrain<IGraphGrain>(Keys.Graph(id)));
        var (web, importer) = (grains.GetGrain<IGraphGrain>(Keys.Graph(Graphs.Web)), grains.GetGrain<IJobGrain>(Keys.Import(import)));
        var (done, stored) = (await Stepping.SubmitAsync(Client), (await web.DescribeAsync())!.Id);
        var terms = new ImportTerms(new ImportOptions());
        await done.WaitAsync();
        await graph.BeginImportAsync(id, import, terms);
        Func<Task>[] calls =
        [
            () => job.CreateAsync(id, new Submission(Graphs.Web, new SampleRequest { Length = -1 }), default),
            () => job.CreateAsync(id, new Submission(Graphs.Web, new PageRankRequest { Damping = double.NaN }), default),
            () => job.CreateAsync("another", new Submission(Graphs.Web, Stepping.Request), default),
            () => job.StartAsync(null),
            () => web.PlanAsync(new Submission(Graphs.Web, new CycleRequest { Epsilon = 2 })),
            () => graph.BeginImportAsync("another", Guid.NewGuid(), terms),
            () => importer.UploadAsync(0, new byte[] { 1, 2, 3 }),
            () => importer.UploadAsync(-1, default),
            () => importer.StartAsync(null),
            () => grains.GetGrain<IGraphGrain>(Keys.Job(done.Id)).DeleteAsync(withJobs: true, null),
            () => grains.GetGrain<IGraphGrain>(Keys.Graph("twin")).BeginImportAsync("twin", stored, terms),
            () => grains.GetGrain<ILabelGrain>(Keys.Labels(stored, 0)).FindAsync([1000]),
        ];
        await Assert.AllAsync(calls, call => Assert.ThrowsAsync<InvalidInputException>(call));
        await Stepping.VerifyAsync(done);
    }

    [Fact]
    public async Task Labels_are_right_when_the_dictionary_does_not_fit_the_cache()
    {
        var request = new SampleRequest { Length = 6, Seed = 3 };
        var job = await Client.SubmitAsync(Graphs.Web, request);
        var graph = (await Cluster.Grains.GetGrain<IGraphGrain>(Keys.Graph(Graphs.Web)).DescribeAsync())!;
        var reader = new ResultReader(job.Watch, graph) { Labels = new LabelResolver(job.Watch.Connection, graph, cacheBytes: 16) };
        Assert.Equal(
            await job.ReadResultsAsync().Select(walk => walk.Vertices).ToListAsync(),
            await reader.ReadAsync<Walk>(request, default).Select(walk => walk.Vertices).ToListAsync());
    }
}
