using System.Collections.Concurrent;
using System.Text.Json;

namespace OrleansWalks.Cluster.Tests;

/// <summary>A seeded job on one of the <see cref="Graphs"/>. What an undisturbed embedded silo makes of it is the truth.</summary>
internal sealed record Case(string Graph, JobRequest Request)
{
    private static readonly ConcurrentDictionary<Case, Task<string[]>> Truths = new();
    private static readonly SampleRequest Doubled = new() { Length = 8, PerVertex = 2, Method = WalkMethod.Doubling };
    private static readonly SampleRequest Stepped = Doubled with { Length = 5, Method = WalkMethod.Stepping };
    private static readonly PageRankRequest Rough = new() { Damping = 0.3, Error = 0.9, Confidence = 0.5 };

    private static readonly Lazy<Task<WalksClient>> Embedded = new(() => Task.Run(async () =>
    {
        var client = new WalksClient();
        await client.ImportAllAsync();
        return client;
    }));

    public static Dictionary<string, Case> All { get; } = new Dictionary<string, Case>
    {
        ["doubling"] = new(Graphs.Ring, Doubled),
        ["directed doubling"] = new(Graphs.Web, Doubled),
        ["stepping"] = new(Graphs.Web, Stepped),
        ["balls"] = new(Graphs.Ring, Doubled with { Method = WalkMethod.Balls }),
        ["node2vec"] = new(Graphs.Ring, Stepped with { P = 0.5, Q = 2 }),
        ["endpoints"] = new(Graphs.Ring, Doubled with { Endpoints = true }),
        ["listed starts"] = new(Graphs.Web, Stepped with { Starts = ["v3", "v20", "v3"] }),
        ["metapath"] = new(Graphs.Ring, Stepped with
        {
            Types = Enumerable.Range(0, 41).ToDictionary(v => $"v{v}", v => $"{v % 2}"),
            Metapath = ["0", "1", "1", "0"],
            Starts = ["v2", "v10", "v30"],
        }),
        ["waves"] = new(Graphs.Star, Stepped with { Length = 3, PerVertex = 20, MemoryBytes = 1 << 20 }),
        ["parts"] = new(Graphs.Tight, Stepped with { PerVertex = 600 }),
        ["hub doubling"] = new(Graphs.Star, Doubled),
        ["hub node2vec"] = new(Graphs.Star, Stepped with { P = 2, PerVertex = 1 }),
        ["hub power"] = new(Graphs.Star, new PageRankRequest { Iterations = 3 }),
        ["power"] = new(Graphs.Web, new PageRankRequest { Method = PageRankMethod.Power, Damping = 0.5, Error = 0.01 }),
        ["rank by doubling"] = new(Graphs.Ring, Rough with { Method = PageRankMethod.Doubling }),
        ["rank by stepping"] = new(Graphs.Web, Rough with { Method = PageRankMethod.Stepping }),
        ["continuation"] = new(Graphs.Web, Rough with { Method = PageRankMethod.Continuation }),
        ["personalized"] = new(Graphs.Web, Rough with { Error = 0.01, Personalization = [new("v1", 1), new("v7", 3)] }),
        ["related"] = new(Graphs.Web, new RelatedRequest { Top = 3, PerVertex = 20, Damping = 0.3, Method = WalkMethod.Stepping }),
        ["community"] = new(Graphs.Web, new CommunityRequest { Personalization = [new("v1", 1)], MaxSize = 4, Damping = 0.2, Error = 0.9 }),
        ["promised"] = new(Graphs.Web, new RelatedRequest { Top = 3, Error = 0.3 }),
        ["bipartite"] = new(Graphs.Ring, new BipartiteRequest { Epsilon = 0.5 }),
        ["cycle"] = new(Graphs.Ring, new CycleRequest { Epsilon = 0.5 }),
        ["exact cycle"] = new(Graphs.Web, new CycleRequest { Exact = true }),
        ["expansion"] = new(Graphs.Ring, new ExpansionRequest { Alpha = 0.5, Length = 8, PerVertex = 20 }),
    }.ToDictionary(pair => pair.Key, pair => pair.Value with { Request = pair.Value.Request with { Seed = 7 } });

    /// <summary>A job that runs until it is stopped.</summary>
    public static PageRankRequest Endless { get; } = new() { Iterations = 100_000, RoundDelay = TimeSpan.FromMilliseconds(20) };

    /// <summary>Every range is then a machine of its own, so that all walks cross the streams.</summary>
    public Case Delayed(int milliseconds = 0) =>
        this with { Request = Request with { RoundDelay = TimeSpan.FromMilliseconds(milliseconds) } };

    public Task<Job> SubmitAsync(WalksClient client, string? id = null, bool live = false) =>
        client.SubmitAsync(Graph, Request, id, live, default);

    public Task<string[]> TruthAsync() => Truths.GetOrAdd(
        this with { Request = Request with { RoundDelay = null } },
        async plain => await ReadAsync(await plain.SubmitAsync(await Embedded.Value)));

    /// <summary>Reads the job's results as they come, and requires them to be the truth.</summary>
    public async Task<JobReport> VerifyAsync(Job job)
    {
        var results = await ReadAsync(job);
        Assert.NotEmpty(results);
        Assert.Equal(await TruthAsync(), results);
        return await job.WaitAsync();
    }

    public async Task<JobReport> VerifyAsync(WalksClient client) => await VerifyAsync(await SubmitAsync(client));

    /// <summary>The results as JSON, in which doubles keep all their bits.</summary>
    public static Task<string[]> ReadAsync(Job job) => job.Initial.Request switch
    {
        SampleRequest => ReadAsync<Walk>(job),
        PageRankRequest or CommunityRequest => ReadAsync<VertexScore>(job),
        RelatedRequest => ReadAsync<RelatedVertices>(job),
        _ => ReadAsync<TestResult>(job),
    };

    private static Task<string[]> ReadAsync<T>(Job job) => new Job<T>(job.Watch, job.Initial).ReadResultsAsync()
        .Select(result => JsonSerializer.Serialize(result)).ToArrayAsync().AsTask().WaitAsync(Eventually.Patience);
}
