using System.Net;
using System.Net.Http.Json;
using OrleansWalks.Testing;

namespace OrleansWalks.Cluster.Tests;

/// <summary>What is special about the HTTP API on a cluster. The end-to-end tests have the rest.</summary>
public sealed class ApiTests(ProcessCluster cluster) : IClassFixture<ProcessCluster>
{
    private const string Token = "a-token-for-this-test-only";

    [Fact]
    public async Task Any_silo_answers_for_any_job_and_finishes_a_download_that_another_began()
    {
        using var scratch = new Scratch();
        var (file, token) = (scratch.WriteGraph(Graphs.Web), scratch.Write("token", Token));
        int[] ports = [FreePort.Next(), FreePort.Next()];
        cluster.Silos.AddRange(ports.Select(port =>
            new SiloProcess(cluster.Proxy.ConnectionString, "--api-port", $"{port}", "--token-file", token)));
        var expected = await Programs.RunAsync(Programs.Command, "sample", file, "--length", "6", "--seed", "5", "--method", "stepping");
        await cluster.GrowToAsync(2);
        using var one = Caller(ports[0]);
        using var other = Caller(ports[1]);

        using var upload = new StreamContent(File.OpenRead(file));
        Assert.Equal(HttpStatusCode.Created, (await one.PutAsync("graphs/web", upload)).StatusCode);
        var job = new { graph = "web", kind = "sample", length = 6, seed = 5, method = "stepping" };
        Assert.Equal(HttpStatusCode.Created, (await other.PutAsJsonAsync("jobs/a%2Fb%E2%80%AE", job)).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await one.PutAsJsonAsync("jobs/a%2Fb%E2%80%AE", job)).StatusCode);
        using var whole = await one.GetAsync("jobs/a%2Fb%E2%80%AE/result");
        Assert.Equal(expected.Output, await whole.Content.ReadAsStringAsync());
        Assert.Equal(2, (await other.GetFromJsonAsync<object[]>("silos"))!.Length);

        Assert.Equal(0, await cluster.Silos[0].TerminateAsync());
        (other.DefaultRequestHeaders.Range, other.DefaultRequestHeaders.IfRange) = (new(1000, null), new(whole.Headers.ETag!));
        Assert.Equal(expected.Output[1000..], await other.GetStringAsync("jobs/a%2Fb%E2%80%AE/result"));
        Assert.Contains(cluster.Silos[0].Log, line => line.Contains("PUT /v1/jobs/a%2Fb%E2%80%AE: 200", StringComparison.Ordinal));
        Assert.DoesNotContain(cluster.Silos.SelectMany(silo => silo.Log), line => line.Contains(Token, StringComparison.Ordinal));
    }

    private static HttpClient Caller(int port) => new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new Uri($"http://127.0.0.1:{port}/v1/"),
        DefaultRequestHeaders = { Authorization = new("Bearer", Token) },
    };
}
