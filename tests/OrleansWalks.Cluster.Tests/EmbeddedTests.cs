using Microsoft.Extensions.DependencyInjection;
using Orleans.Statistics;
using OrleansWalks.Grains.Hosting;

namespace OrleansWalks.Cluster.Tests;

public sealed class EmbeddedTests
{
    [Fact]
    public async Task Two_clients_in_one_process_share_nothing()
    {
        await using var services = new ServiceCollection().AddOrleansWalks(options => options.Threads = 1).BuildServiceProvider();
        await using var other = new WalksClient();
        var injected = services.GetRequiredService<WalksClient>();
        await Task.WhenAll(injected.ImportAsync(Graphs.Web), other.ImportAsync(Graphs.Ring));

        Assert.Same(injected, services.GetRequiredService<WalksClient>());
        Assert.Null(await other.GetGraphAsync(Graphs.Web));
        await Task.WhenAll(Case.All["stepping"].VerifyAsync(injected), Case.All["doubling"].VerifyAsync(other));
    }

    /// <summary>Orleans' own provider polls event counters, which can crash a process that ends at the first poll.</summary>
    [Fact]
    public void An_embedded_silo_polls_no_statistics()
    {
        using var host = EmbeddedSilo.Build(new EngineOptions());
        Assert.Equal(default, Assert.Single(host.Services.GetServices<IEnvironmentStatisticsProvider>()).GetEnvironmentStatistics());
    }

    [Fact]
    public async Task An_embedded_silo_is_listed_without_a_port()
    {
        await using var client = new WalksClient();
        Assert.Equal("embedded", Assert.Single(await client.ListSilosAsync(default)).Address);
    }

    [Fact]
    public async Task Disposing_ends_a_running_job_and_those_who_wait_for_it()
    {
        var client = new WalksClient();
        await client.ImportAsync(Graphs.Ring);
        var request = new SampleRequest { Length = 100_000, PerVertex = 100_000, Endpoints = true, Method = WalkMethod.Stepping };
        var job = await client.SubmitAsync(Graphs.Ring, request);
        var waiting = job.WaitAsync();
        await job.ReachesAsync(status => status.Rounds > 0);

        await client.DisposeAsync().AsTask().WaitAsync(Eventually.Patience);
        var error = await Record.ExceptionAsync(() => waiting.WaitAsync(Eventually.Patience));
        Assert.True(error is ObjectDisposedException or JobFailedException, $"{error}");
        await Assert.ThrowsAsync<ObjectDisposedException>(() => client.ListJobsAsync());
    }
}
