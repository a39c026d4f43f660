using System.Diagnostics;
using static OrleansWalks.Benchmarks.Bench;

namespace OrleansWalks.Benchmarks.Suites;

/// <summary>Silo processes of one thread and Azurite, on loopback.</summary>
internal static class Cluster
{
    /// <summary>Both ways to step, as ratios to the embedded silo. With fewer cores than silos, more silos only add cost.</summary>
    public static async Task SpeedAsync(Bench bench)
    {
        const string Job = "--length 80 --per-vertex 1 --method stepping --format npy";
        var graph = bench.Generated(Speed.Rmat);
        var embedded = bench.Job($"sample {graph} --undirected {Job}");
        string Against(double seconds, double own) => $"{seconds:0.0} s, {seconds / own:0.0} ×";
        Header("R-MAT scale 20, 80 × 1, × embedded", "Import", "Computing", "Job, `--no-store`", "Job, stored", "Bytes a step");
        foreach (var (count, copies) in new[] { (1, true), (2, true), (2, false), (4, true), (4, false) })
        {
            await WithSilosAsync(bench, count, $"--graph-copies {copies}", (cluster, _) =>
            {
                var import = bench.Run(bench.Owalk, $"graphs import {graph} --undirected --name large {cluster}");
                var (stored, live) = (bench.Job($"sample large {Job} {cluster}"), bench.Job($"sample large {Job} --no-store {cluster}"));
                Row(
                    count == 1 ? "1 silo, which holds every slice" : $"{count} silos, {(copies ? "with copies" : "sending walkers")}",
                    Against(import.Seconds, embedded.Time("load")),
                    Against(live.Compute, embedded.Compute),
                    Against(live.Process.Seconds, embedded.Process.Seconds),
                    Against(stored.Process.Seconds, embedded.Process.Seconds),
                    $"{live["bytesExchanged"] / live["steps"]:0}");
            });
        }
    }

    public static Task LeaksAsync(Bench bench) => WithSilosAsync(bench, 2, "", (cluster, silos) =>
    {
        Header("After so many jobs", "Resident memory of both silos");
        bench.Run(bench.Owalk, $"graphs import {bench.Generated("rmat --scale 12")} --undirected --name small {cluster}");
        for (var job = 1; job <= 50; job++)
        {
            bench.Job($"sample small --length 40 --per-vertex 4 --method {(job % 2 == 0 ? "doubling" : "stepping")} {cluster}", seed: job);
            if (job % 10 == 0)
            {
                silos.ForEach(silo => silo.Refresh());
                Row(job, Megabytes(silos.Sum(silo => silo.WorkingSet64)));
            }
        }
    });

    /// <summary>The measurement gets the command's option for the cluster, and the silos.</summary>
    private static async Task WithSilosAsync(Bench bench, int count, string flags, Action<string, List<Process>> measure)
    {
        var program = Environment.GetEnvironmentVariable("OWALK_SILO") ?? bench.Published("hosting/OrleansWalks.Silo", "OrleansWalks.Silo");
        var (azurite, silos) = (new Azurite(), new List<Process>());
        await azurite.InitializeAsync();
        try
        {
            flags += $" --blob-storage {await azurite.BlobsAsync()}";
            for (var silo = 0; silo < count; silo++)
            {
                var health = FreePort.Next();
                var ports = $"--silo-port {FreePort.Next()} --gateway-port {FreePort.Next()} --health-port {health}";
                silos.Add(bench.Start(program, $"--storage {azurite.ConnectionString} {ports} --threads 1 {flags}"));
                silos[^1].BeginOutputReadLine();
                await WaitUntilReadyAsync(health);
            }

            measure($"--cluster {azurite.ConnectionString}", silos);
        }
        finally
        {
            silos.ForEach(silo => silo.Kill());
            await azurite.DisposeAsync();
        }
    }

    private static async Task WaitUntilReadyAsync(int port)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        for (var ready = false; !ready; await Task.Delay(250, timeout.Token))
        {
            Task probe = http.GetStringAsync(new Uri($"http://127.0.0.1:{port}/readyz"), timeout.Token);
            await probe.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            ready = probe.IsCompletedSuccessfully;
        }
    }
}
