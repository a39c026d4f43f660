using System.Diagnostics;
using static OrleansWalks.Benchmarks.Bench;

namespace OrleansWalks.Benchmarks.Suites;

/// <summary>Two silo processes and Azurite on loopback.</summary>
internal static class Cluster
{
    public static Task SpeedAsync(Bench bench) => WithSilosAsync(bench, (cluster, _) =>
    {
        Header("R-MAT scale 20 on two silos", "Measured");
        var import = bench.Run(bench.Owalk, $"graphs import {bench.Generated(Speed.Rmat)} --undirected --name large {cluster}");
        Row("Import, with storage", $"{import.Seconds:0} s");
        var runs = new List<Measured>();
        double Steps()
        {
            runs.Add(bench.Job($"sample large --length 80 --per-vertex 1 --method stepping --format npy {cluster}"));
            return runs[^1].StepsPerSecond;
        }

        Row("`stepping`, 80 × 1", Paired(Steps, Speed.ReferenceSteps(bench), Speed.Rate, "the reference"));
        Row("Its traffic", $"{runs[^1]["rounds"]} rounds, {runs[^1]["bytesExchanged"] / runs[^1]["steps"]:0} bytes a step");
        Row("Its storage time, apart", $"{runs[^1].Time("storage"):0.0} s");
    });

    public static Task LeaksAsync(Bench bench) => WithSilosAsync(bench, (cluster, silos) =>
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
    private static async Task WithSilosAsync(Bench bench, Action<string, List<Process>> measure)
    {
        var program = Environment.GetEnvironmentVariable("OWALK_SILO") ?? bench.Published("hosting/OrleansWalks.Silo", "OrleansWalks.Silo");
        var (azurite, silos) = (new Azurite(), new List<Process>());
        await azurite.InitializeAsync();
        try
        {
            for (var silo = 0; silo < 2; silo++)
            {
                var health = FreePort.Next();
                var ports = $"--silo-port {FreePort.Next()} --gateway-port {FreePort.Next()} --health-port {health}";
                silos.Add(bench.Start(program, $"--storage {azurite.ConnectionString} {ports} --threads 1"));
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
