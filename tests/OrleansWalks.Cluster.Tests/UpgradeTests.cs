using System.Net;
using System.Text;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Testing;

namespace OrleansWalks.Cluster.Tests;

/// <summary>This build meets an earlier release's, which <c>.ci/upgrade</c> publishes into the folder <c>OWALK_EARLIER</c>.</summary>
public sealed class UpgradeTests(ProcessCluster cluster) : IClassFixture<ProcessCluster>
{
    private static readonly string? Earlier = Environment.GetEnvironmentVariable("OWALK_EARLIER");

    private static string OldCommand => Path.Join(Earlier, "command", "owalk.dll");

    [WithEarlierFact]
    public async Task Releases_never_share_a_cluster_and_a_job_outlives_the_change()
    {
        using var scratch = new Scratch();
        var file = scratch.WriteGraph(Graphs.Web);
        string[] job = ["sample", "web", "--length", "40", "--seed", "1", "--method", "stepping"];

        // Only old silos use the proxy. It lets no result through, so the job cannot end before the change.
        var changed = new TaskCompletionSource();
        cluster.Proxy.Intercept(async request =>
        {
            var isResult = Encoding.UTF8.GetString(request.Body).Contains("result.", StringComparison.Ordinal);
            await (isResult ? changed.Task : Task.CompletedTask);
            return isResult ? ProxyFault.DropRequest : ProxyFault.None;
        });
        var old = StartOld();
        await old.ReadyAsync();
        Assert.Equal(0, (await OwalkAsync(OldCommand, "graphs", "import", file, "--name", "web")).Exit);
        Assert.Equal(0, (await OwalkAsync(OldCommand, [.. job, "--job", "long", "--detach"])).Exit);

        var young = await StartYoungAsync();
        Assert.Contains("release", (await OwalkAsync(Programs.Command, "jobs", "list")).Errors);
        await Eventually.TrueAsync(() => young.Log.Any(line => line.Contains("one release", StringComparison.Ordinal)));
        Assert.NotEqual(HttpStatusCode.OK, await young.ProbeAsync("/readyz"));

        // The old silo cannot reach it, and votes it out.
        await Eventually.TrueAsync(() => !young.IsRunning);
        await Eventually.TrueAsync(() => young.Log.Any(line => line.Contains("I am dead", StringComparison.OrdinalIgnoreCase)));
        Assert.True(await cluster.RecordAsync("long") is { State: JobState.Running, Engine: < JobRecord.ThisEngine });

        Assert.Equal(0, await old.TerminateAsync());
        changed.SetResult();
        await (await StartYoungAsync()).ReadyAsync();
        var late = StartOld();
        Assert.Equal(1, (await OwalkAsync(OldCommand, "jobs", "list")).Exit);
        Assert.NotEqual(HttpStatusCode.OK, await late.ProbeAsync("/readyz"));

        var result = await OwalkAsync(Programs.Command, "jobs", "result", "long");
        Assert.Equal(590, result.Output.Count(c => c == '\n'));
        Assert.Equal((await OwalkAsync(Programs.Command, job)).Output, result.Output);
        Assert.Equal(JobRecord.ThisEngine, (await cluster.RecordAsync("long")).Engine);
        Assert.Single(await cluster.Client.ListSilosAsync(default), silo => silo.State == "active");
    }

    private async Task<SiloProcess> StartYoungAsync()
    {
        cluster.Silos.Add(new SiloProcess(cluster.Azurite.ConnectionString, "--blob-storage", await cluster.Azurite.BlobsAsync()));
        return cluster.Silos[^1];
    }

    private SiloProcess StartOld()
    {
        var program = Path.Join(Earlier, "silo", "OrleansWalks.Silo.dll");
        cluster.Silos.Add(new SiloProcess(program, ["--storage", cluster.Proxy.ConnectionString], null));
        return cluster.Silos[^1];
    }

    private Task<(int Exit, string Output, string Errors)> OwalkAsync(string program, params string[] arguments) =>
        Programs.RunAsync(program, [.. arguments, "--cluster", cluster.Azurite.ConnectionString]);

    private sealed class WithEarlierFactAttribute : FactAttribute
    {
        public WithEarlierFactAttribute() => Skip = Earlier is null ? "It needs an earlier release's build: run .ci/upgrade." : null;
    }
}
