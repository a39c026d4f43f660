using System.IO.Pipelines;
using System.Net;
using System.Text;
using Microsoft.AspNetCore.Connections;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Storage;
using OrleansWalks.Testing;

namespace OrleansWalks.Cluster.Tests;

/// <summary>What an operator sees of a silo process. Each test ends the silo that it starts.</summary>
public sealed class SiloHostTests(ProcessCluster cluster) : IClassFixture<ProcessCluster>
{
    [Fact]
    public async Task A_wrong_key_is_named_by_a_silo_and_by_a_client()
    {
        var wrong = cluster.Azurite.ConnectionString.Replace(cluster.Azurite.AccountKey, new string('A', 88), StringComparison.Ordinal);
        var silo = await Programs.RunAsync(Programs.Silo, "--storage", wrong);
        await using var client = new WalksClient(new WalksClientOptions { Cluster = wrong, ConnectTimeout = Eventually.Patience });

        Assert.Equal(2, silo.Exit);
        Assert.Contains("account key", silo.Errors);
        Assert.Contains("account key", (await Assert.ThrowsAsync<InvalidInputException>(() => client.ListJobsAsync())).Message);
    }

    [Fact]
    public async Task A_silo_starts_and_stops_without_a_warning_and_is_not_ready_while_it_drains()
    {
        await cluster.GrowToAsync(1);
        var silo = cluster.Running.Single();
        await using (var client = new WalksClient(cluster.ClientOptions()))
        {
            Assert.Equal(Greeting.ThisRelease, Assert.Single(await client.ListSilosAsync(default)).Release);
        }

        // Its leaving is held up in the membership table.
        var seen = new TaskCompletionSource();
        cluster.Proxy.Intercept(async request =>
        {
            var leaving = Encoding.UTF8.GetString(request.Body).Contains("ShuttingDown", StringComparison.Ordinal);
            await (leaving ? seen.Task : Task.CompletedTask);
            return ProxyFault.None;
        });
        var stopping = silo.TerminateAsync();
        await Eventually.TrueAsync(async () => await silo.ProbeAsync("/readyz") != HttpStatusCode.OK);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await silo.ProbeAsync("/readyz"));
        seen.SetResult();

        Assert.Equal(0, await stopping);
        Assert.True(silo.Complaints == "", silo.Complaints);
    }

    [Fact]
    public async Task A_client_of_another_release_is_refused_and_both_ends_say_so()
    {
        var other = new Greeting("9.9.9 engine 99");
        await cluster.GrowToAsync(1);
        using var host = ClusterSetup.BuildClient(StorageAccount.Parse(cluster.Azurite.ConnectionString), null, other, Eventually.Patience);

        await Assert.ThrowsAnyAsync<OrleansException>(() => host.StartAsync());
        Assert.Equal(Greeting.ThisRelease, other.Stranger);
        var silo = cluster.Running.Single();
        await Eventually.TrueAsync(() => silo.Log.Any(line => line.Contains("9.9.9 engine 99 was refused", StringComparison.Ordinal)));
        Assert.Equal(0, await silo.TerminateAsync());
    }

    /// <summary>Version 0.1.0 begins with Orleans' preamble, or hangs up.</summary>
    [Theory, InlineData("\u001f\0\0\0 a preamble"), InlineData(""), InlineData("owalk 0.")]
    public async Task A_peer_without_a_whole_greeting_is_refused(string sent)
    {
        var (greeting, input) = (new Greeting(Greeting.ThisRelease), PipeReader.Create(new MemoryStream(Encoding.ASCII.GetBytes(sent))));
        await Assert.ThrowsAsync<ConnectionAbortedException>(() => greeting.ExchangeAsync(new Pipes(input, new Pipe().Writer)));
        Assert.Equal((true, null), (greeting.WasIgnored, greeting.Stranger));
    }

    private sealed record Pipes(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
