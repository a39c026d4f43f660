using System.Net;
using OrleansWalks.Testing;

namespace OrleansWalks.Cluster.Tests;

public sealed class OutageTests(ProcessCluster cluster) : IClassFixture<ProcessCluster>
{
    [Fact]
    public async Task Without_storage_a_silo_is_unhealthy_and_still_obeys_sigterm_and_its_client_says_that_it_has_gone()
    {
        await cluster.GrowToAsync(1);
        var silo = cluster.Running.Single();
        Assert.Empty(await cluster.Client.ListGraphsAsync());
        Assert.Equal(HttpStatusCode.OK, await silo.ProbeAsync("/healthz"));

        cluster.Proxy.Inject(ProxyFault.DropRequest);
        await Eventually.TrueAsync(async () => await silo.ProbeAsync("/healthz") == HttpStatusCode.ServiceUnavailable);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await silo.ProbeAsync("/readyz"));
        Assert.Equal(HttpStatusCode.OK, await silo.ProbeAsync("/livez"));
        Assert.Equal(1, await silo.TerminateAsync());

        using var stop = new CancellationTokenSource();
        var listing = cluster.Client.ListGraphsAsync(stop.Token);
        await Eventually.TrueAsync(() => !cluster.Notices.IsEmpty);
        await stop.CancelAsync();
        Assert.StartsWith("The silos do not answer; trying for another", cluster.Notices.First());
        await Assert.ThrowsAnyAsync<Exception>(() => listing);
    }
}
