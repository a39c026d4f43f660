using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace OrleansWalks.Benchmarks;

/// <summary>A finished process. Its peak is the resident memory last seen while it ran.</summary>
internal sealed record Timed(string Output, double Seconds, long PeakBytes)
{
    public double Number => double.Parse(Output, CultureInfo.InvariantCulture);
}

/// <summary>A finished job of the command, with its report.</summary>
internal sealed record Measured(Timed Process, JsonElement Report)
{
    public double Compute => Time("compute");

    public double StepsPerSecond => this["steps"] / Compute;

    public double this[string field] => Report.GetProperty(field).GetDouble();

    public double Time(string part) => Report.GetProperty("seconds").GetProperty(part).GetDouble();
}

/// <summary>Runs the published programs as whole processes. Graphs and outputs live in artifacts/benchmarks.</summary>
internal sealed class Bench
{
    private readonly Dictionary<string, string> _published = [];

    public string Folder { get; } = Directory.CreateDirectory(Path.Join(Repository.Root, "artifacts", "benchmarks")).FullName;

    /// <summary>A published command to use instead of publishing this checkout's.</summary>
    public string Owalk => Environment.GetEnvironmentVariable("OWALK") ?? Published("src/OrleansWalks.Cli", "owalk");

    /// <summary>An optional earlier release's published command, to compare with.</summary>
    public string? Release { get; } = Environment.GetEnvironmentVariable("OWALK_RELEASE");

    /// <summary>An optional native program to compare with; docs/performance.md says how it is called.</summary>
    public string? Reference { get; } = Environment.GetEnvironmentVariable("OWALK_REFERENCE");

    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static void Header(params string[] cells)
    {
        Console.WriteLine();
        Row(cells);
        Console.WriteLine($"|{string.Concat(cells.Select(_ => "---|"))}");
    }

    /// <summary>The run whose figure is the median of several.</summary>
    public static T Median<T>(Func<T> run, Func<T, double> figure, int runs = 3) =>
        Enumerable.Range(0, runs).Select(_ => run()).OrderBy(figure).ElementAt(runs / 2);

    /// <summary>Two figures measured in turn, since a machine's speed drifts. Without the second, there is no ratio.</summary>
    public static string Paired(Func<double> first, Func<double>? second, Func<double, string> show, string ratio, int pairs = 5)
    {
        var runs = Enumerable.Range(0, pairs).Select(_ => (First: first(), Second: second?.Invoke() ?? 1)).ToList();
        var ratios = runs.Select(run => run.First / run.Second).Order().ToList();
        var figure = show(runs.Select(run => run.First).Order().ElementAt(pairs / 2));
        return second is null ? figure : $"{figure}, {ratios[pairs / 2]:0.00} × {ratio} ({ratios[0]:0.00} to {ratios[^1]:0.00})";
    }

    public static string Megabytes(double bytes) => $"{bytes / (1 << 20):0.#} MB";

    /// <summary>Arguments are separated by spaces, and paths are relative to the folder.</summary>
    public Process Start(string program, string arguments) =>
        Process.Start(
            new ProcessStartInfo(program, arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                WorkingDirectory = Folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;

    public Timed Run(string program, string arguments)
    {
        var (clock, peak) = (Stopwatch.StartNew(), 0L);
        using var process = Start(program, arguments);
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        while (!process.WaitForExit(100))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It has just ended.
            }
        }

        return process.ExitCode == 0
            ? new Timed(output.Result, clock.Elapsed.TotalSeconds, peak)
            : throw new InvalidOperationException($"{program} {arguments} exited {process.ExitCode}: {error.Result}{output.Result}");
    }

    /// <summary>Runs a job into a file named out, which the next job replaces.</summary>
    public Measured Job(string arguments, int seed = 1, string? program = null)
    {
        File.Delete(Path.Join(Folder, "out"));
        var process = Run(program ?? Owalk, $"{arguments} --seed {seed} -o out --report report.json");
        return new Measured(process, JsonSerializer.Deserialize<JsonElement>(File.ReadAllBytes(Path.Join(Folder, "report.json"))));
    }

    /// <summary>The name of a generated graph's file, which is kept between runs.</summary>
    public string Generated(string arguments)
    {
        var name = $"{arguments.Replace(" --", "-", StringComparison.Ordinal).Replace(' ', '-')}.txt";
        if (!File.Exists(Path.Join(Folder, name)))
        {
            Run(Owalk, $"generate {arguments} --seed 1 -o {name}");
        }

        return name;
    }

    public string Written(string name, Truth graph)
    {
        File.WriteAllLines(Path.Join(Folder, name), graph.Edges.Select(edge => $"{edge.A} {edge.B}"));
        return name;
    }

    public string Published(string project, string program)
    {
        if (!_published.TryGetValue(project, out var path))
        {
            Run("dotnet", $"publish ../../{project} -c Release -o {program}.bin");
            _published[project] = path = Path.Join(Folder, $"{program}.bin", program);
        }

        return path;
    }
}
