using ScottPlot;
using ScottPlot.TickGenerators;
using static OrleansWalks.Benchmarks.Bench;

namespace OrleansWalks.Benchmarks.Suites;

/// <summary>Where doubling overtakes stepping, and whether the planner knows. It redraws the plots in docs/.</summary>
internal static class Crossover
{
    private static readonly string[] Methods = ["doubling", "stepping"];

    public static Task ByLengthAsync(Bench bench)
    {
        var job = $"sample {bench.Generated("rmat --scale 10")} --undirected --ranges 8 --round-delay 0 --per-vertex 1 --format npy";
        double[] lengths = [64, 256, 1024, 4096, 16384, 65536];
        PlotRounds(bench, "length", "Rounds against length (R-MAT scale 10, 1 walk a vertex)", "steps of a walk", lengths, length =>
            $"{job} --length {length}");
        return Task.CompletedTask;
    }

    public static Task ByMemoryAsync(Bench bench)
    {
        var job = $"sample {bench.Generated("rmat --scale 15")} --undirected --ranges 8 --round-delay 0 --per-vertex 1 --format npy";
        var resultBytes = 4 * 1025 * bench.Job($"{job} --length 1")["vertices"];
        double[] shares = [0.25, 0.5, 1, 2, 4, 8, 16];
        PlotRounds(bench, "memory", "Rounds against memory (R-MAT scale 15, 1 × 1024 steps)", "--memory ÷ the result", shares, share =>
            $"{job} --length 1024 --memory {share * resultBytes:0}");
        return Task.CompletedTask;
    }

    /// <summary>The two methods on a large graph, as whole commands.</summary>
    public static Task LargeAsync(Bench bench)
    {
        Begin();
        Compare(bench, bench.Generated("rmat --scale 20"), ranges: 16, length: 1024, each: 1, delay: 100);
        return Task.CompletedTask;
    }

    public static Task ByDelayAsync(Bench bench)
    {
        var graph = bench.Generated("rmat --scale 17");
        Begin();
        double[] delays = [0, 10, 25, 50];
        var runs = delays.Select(delay => Compare(bench, graph, ranges: 4, length: 80, each: 2, delay)).ToList();
        var plot = Chart(
            "Time against round delay (R-MAT scale 17, 2 × 80 steps, 4 ranges)",
            "added to each round, ms",
            "compute, s",
            delays,
            method => [.. runs.Select(pair => pair[method].Compute)]);
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(0, 1.05 * runs.Max(pair => pair.Max(run => run.Compute)));
        plot.SavePng(Path.Join(Repository.Root, "docs", "time-by-delay.png"), 640, 400);
        return Task.CompletedTask;
    }

    /// <summary>Both axes are logarithmic.</summary>
    private static void PlotRounds(Bench bench, string name, string title, string across, double[] xs, Func<double, string> job)
    {
        Header(across, "Doubling: rounds", "Its steps drawn ÷ delivered", "Stepping: rounds");
        var rounds = xs.Select(x =>
        {
            var runs = Methods.Select(method => bench.Job($"{job(x)} --method {method}")).ToList();
            Row(x, runs[0]["rounds"], $"{runs[0]["sampledSteps"] / runs[0]["steps"]:0.0}", runs[1]["rounds"]);
            return runs.Select(run => Math.Log2(run["rounds"])).ToList();
        }).ToList();
        static NumericManual Ticks(double[] values) => new([.. values.Select(Math.Log2)], [.. values.Select(value => $"{value}")]);
        var plot = Chart(title, across, "rounds", [.. xs.Select(Math.Log2)], method => [.. rounds.Select(pair => pair[method])]);
        (plot.Axes.Bottom.TickGenerator, plot.Axes.Left.TickGenerator) = (Ticks(xs), Ticks([16, 64, 256, 1024, 4096, 16384, 65536]));
        plot.Legend.Alignment = name == "memory" ? Alignment.UpperRight : Alignment.UpperLeft;
        plot.SavePng(Path.Join(Repository.Root, "docs", $"rounds-by-{name}.png"), 640, 400);
    }

    private static void Begin() =>
        Header("Length", "Round delay, ms", "Doubling: rounds, compute s, whole s", "Stepping", "`auto` picks", "Its time ÷ the best");

    private static Measured[] Compare(Bench bench, string graph, int ranges, int length, int each, double delay)
    {
        var job = $"sample {graph} --undirected --ranges {ranges} --length {length} --per-vertex {each} --round-delay {delay}"
            + " --format npy";
        var runs = Methods.Select(method => bench.Job($"{job} --method {method}")).ToArray();
        var plan = bench.Run(bench.Owalk, $"plan {job}").Output;
        var picked = Array.FindIndex(Methods, method => plan.Contains($"{method} would run", StringComparison.Ordinal));
        var cells = runs.Select(run => $"{run["rounds"]}, {run.Compute:0.00}, {run.Process.Seconds:0.0}");
        var loss = runs[picked].Compute / runs.Min(run => run.Compute);
        Row([length, delay, .. cells, Methods[picked], $"{loss:0.00}"]);
        return runs;
    }

    private static Plot Chart(string title, string across, string up, double[] xs, Func<int, double[]> ys)
    {
        var plot = new Plot();
        foreach (var (index, method) in Methods.Index())
        {
            var line = plot.Add.Scatter(xs, ys(index));
            (line.LegendText, line.LineWidth, line.MarkerSize) = (method, 2, 7);
        }

        plot.Title(title, 14);
        plot.XLabel(across, 13);
        plot.YLabel(up, 13);
        plot.ShowLegend(Alignment.UpperLeft);
        return plot;
    }
}
