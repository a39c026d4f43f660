using static OrleansWalks.Benchmarks.Bench;

namespace OrleansWalks.Benchmarks.Suites;

/// <summary>Whole jobs on R-MAT scale 20.</summary>
internal static class Speed
{
    public const string Rmat = "rmat --scale 20";
    public const string Walks = "--undirected --length 80 --per-vertex 4";

    public static Func<double>? ReferenceSteps(Bench bench) =>
        bench.Reference is null ? null : () => bench.Run(bench.Reference, $"walk {bench.Generated(Rmat)} 4 80").Number;

    public static string Rate(double steps) => $"{steps / 1e6:0.0} M steps/s";

    public static Task RunAsync(Bench bench)
    {
        var graph = bench.Generated(Rmat);
        Func<double> Steps(string more, string? file = null) =>
            () => bench.Job($"sample {file ?? graph} {Walks} --format npy {more}").StepsPerSecond;
        Header("Work", "Measured");
        var (stepping, reference) = (Steps("--method stepping"), ReferenceSteps(bench));
        Row("`stepping`", Paired(stepping, reference, Rate, "the reference"));
        Row("`doubling --round-delay 0`", Paired(Steps("--method doubling --round-delay 0"), reference, Rate, "the reference", pairs: 3));
        var weighted = Steps("--method stepping --weight 3", Weighted(bench, graph));
        Row("Weighted `stepping`", Paired(weighted, stepping, Rate, "unweighted", pairs: 3));
        Row("node2vec, p = 0.5, q = 2", Paired(Steps("--p 0.5 --q 2"), stepping, Rate, "first order", pairs: 3));
        Row(
            "`power`, 40 iterations with its index",
            Paired(
                () => 1 / bench.Job($"pagerank {graph} --undirected --iterations 40").Compute,
                bench.Reference is null ? null : () => 1 / bench.Run(bench.Reference, $"rank {graph} 40").Number,
                speed => $"{1 / speed:0.00} s",
                "the reference's speed"));

        var text = bench.Job($"sample {graph} {Walks} --method stepping");
        var (whole, write) = (text.Process.Seconds, text.Time("write"));
        Row(
            "Walks as text, whole process",
            $"{whole:0.0} s: load {text.Time("load"):0.0}, compute {text.Compute:0.0}, write {write:0.0}; writing makes it {whole / (whole - write):0.00} × as long"
        );

        var tiny = bench.Generated("cycle --vertices 10");
        var silo = bench.Published("tests/OrleansWalks.BareSilo", "OrleansWalks.BareSilo");
        Row(
            "A tiny job, whole process",
            Paired(
                () => bench.Job($"sample {tiny} --undirected --length 10").Process.Seconds,
                () => bench.Run(silo, $"{FreePort.Next()}").Seconds,
                seconds => $"{seconds:0.00} s",
                "a bare silo's start and stop",
                pairs: 11));
        Row(
            "Resident memory of the loaded graph, labels too",
            $"{(Resident(bench, graph) - Resident(bench, tiny)) / (2 * text["edges"]):0.0} bytes an arc");

        Measured Scaled(string file, int walks) =>
            bench.Job($"sample {file} --undirected --length 80 --per-vertex {walks} --format npy --method stepping");
        var (few, many) = (Scaled(graph, 1), Scaled(graph, 10));
        Row(
            "Ten times the walks",
            $"{many.Compute / few.Compute:0.0} × the compute time, {many.Process.Seconds / few.Process.Seconds:0.0} × the whole");
        var (small, large) = (
            Scaled(bench.Generated("rmat --scale 19 --edge-factor 12"), 4),
            Scaled(bench.Generated("rmat --scale 22 --edge-factor 15"), 4));
        Row(
            $"{large["edges"] / small["edges"]:0.0} times the edges, with {large["steps"] / small["steps"]:0.0} times the walks",
            $"{large.Compute / small.Compute:0.0} × the compute time, {large.Process.Seconds / small.Process.Seconds:0.0} × the whole");
        return Task.CompletedTask;
    }

    /// <summary>Memory while a job of the smallest waves waits for its reader.</summary>
    public static double Resident(Bench bench, string graph)
    {
        using var process = bench.Start(
            bench.Owalk,
            $"sample {graph} --undirected --length 80 --per-vertex 100000 --memory 16MB --format npy --method stepping");
        process.StandardOutput.BaseStream.ReadByte();
        Thread.Sleep(TimeSpan.FromSeconds(1));
        var bytes = process.WorkingSet64;
        process.Kill();
        return bytes;
    }

    private static string Weighted(Bench bench, string graph)
    {
        var (name, random) = ($"weighted-{graph}", new Random(1));
        if (!File.Exists(Path.Join(bench.Folder, name)))
        {
            File.WriteAllLines(
                Path.Join(bench.Folder, name),
                File.ReadLines(Path.Join(bench.Folder, graph)).Select(line => $"{line} {random.Next(1, 100)}"));
        }

        return name;
    }
}
