namespace OrleansWalks.Cluster.Tests;

/// <summary>Two silos of 4MB each, and graphs of 2MB.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "xunit disposes it through IAsyncLifetime.")]
public sealed class MemoryTests : IAsyncLifetime
{
    private const long SiloBytes = 4 << 20;

    private static readonly SampleRequest Walks =
        new() { Length = 4, PerVertex = 1, Method = WalkMethod.Stepping, MemoryBytes = 1 << 20, Seed = 1 };

    private readonly LocalCluster _cluster = new(2, SiloBytes);

    private WalksClient Client => _cluster.Client;

    public Task InitializeAsync() => _cluster.StartAsync(withGraphs: false);

    public Task DisposeAsync() => _cluster.DisposeAsync().AsTask();

    [Fact]
    public async Task Idle_graphs_make_way_and_what_cannot_fit_is_refused_with_its_size()
    {
        string[] names = ["a", "b", "c"];
        foreach (var name in names)
        {
            await Client.ImportEdgesAsync(name, Edges(80_000));
        }

        // With its copies, each of these takes half of a silo.
        foreach (var name in names.Concat(names))
        {
            Assert.Equal(0, (await (await Client.SubmitAsync(name, Walks)).WaitAsync()).BytesExchanged);
            Assert.All(await Client.ListSilosAsync(default), silo =>
            {
                Assert.Contains(silo.Graphs, graph => graph.Name == name);
                Assert.InRange(silo.Graphs.Sum(graph => graph.Bytes), 1, SiloBytes);
            });
        }

        // This job leaves no room for copies, and the next none for the graph itself.
        var many = Walks with { PerVertex = 2000, MemoryBytes = 5 << 20 };
        Assert.NotEqual(0, (await (await Client.SubmitAsync("a", many)).WaitAsync()).BytesExchanged);
        var job = await Assert.ThrowsAsync<InvalidInputException>(() => Client.SubmitAsync("a", many with { MemoryBytes = 8 << 20 }));
        Assert.Matches(@"would use [\d.]+MB .* beside [\d.]+KB of the graph", job.Message);

        // These edges never end, so only a refusal in mid-upload returns.
        var before = await _cluster.PartitionsAsync();
        var import = await Assert.ThrowsAsync<InvalidInputException>(
            () => Client.ImportEdgesAsync("huge", Edges(int.MaxValue), new() { GrainBytes = 32 << 20 }).WaitAsync(Eventually.Patience));
        Assert.Matches(@"the first [\d,]+ edges takes [\d.]+MB of a silo, and each of the 2 silo\(s\) offers 4MB", import.Message);
        Assert.Equal(before, await _cluster.PartitionsAsync());

        // Each of its four ranges is opened for two attempts at most.
        _cluster.Faults = new Faults(FaultKind.None);
        _cluster.Store.Damage = (name, value) => name == "upload.0" ? new byte[int.MaxValue] : value;
        Assert.Contains("out of memory", (await Assert.ThrowsAsync<JobFailedException>(() => Client.ImportAsync(Graphs.Web))).Message);
        Assert.InRange(_cluster.Faults.Resumed.Count, 1, 2 * 4);
    }

    private static IAsyncEnumerable<Edge> Edges(int count) =>
        AsyncEnumerable.Range(0, count).Select(i => new Edge($"{i % 301}", $"{i / 301 % 301}", 1 + (i % 3)));
}
