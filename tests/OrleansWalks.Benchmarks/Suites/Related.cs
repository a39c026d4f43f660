using System.Diagnostics;
using System.IO.Compression;
using static OrleansWalks.Benchmarks.Bench;

namespace OrleansWalks.Benchmarks.Suites;

/// <summary>Related vertices, on R-MAT and on the directed edge lists that OWALK_GRAPHS names.</summary>
internal static class Related
{
    private const int Top = 10;
    private const int Judged = 100;
    private const int Asked = 300;

    private static string[] Given =>
        (Environment.GetEnvironmentVariable("OWALK_GRAPHS") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The time for all starts, and the precision at 10 of some. A tie with the exact tenth counts as right.</summary>
    public static Task RunAsync(Bench bench)
    {
        Header("All starts: compute time, precision at 10", "Estimate, release", "Estimate", "`--error 0.2`", "`--error 0.05`");
        foreach (var file in Given.Prepend(Path.Join(bench.Folder, bench.Generated("rmat --scale 14"))))
        {
            var best = ExactBest(Edges(file));
            string Measure(string options, string? program = null)
            {
                var run = bench.Job($"related {file} --top {Top} {options}", program: program);
                var right = File.ReadLines(Path.Join(bench.Folder, "out")).Select(line => line.Split('\t'))
                    .Count(row => best.TryGetValue(row[0], out var vertices) && vertices.Contains(row[1]));
                return $"{run.Compute:0.0} s, {(double)right / best.Values.Sum(vertices => Math.Min(Top, vertices.Count)):0.000}";
            }

            var before = bench.Release is null ? "" : Measure("", bench.Release);
            Row(Path.GetFileName(file), before, Measure(""), Measure("--error 0.2"), Measure("--error 0.05"));
        }

        return Task.CompletedTask;
    }

    /// <summary>Single starts, drawn uniformly, through the library on an embedded silo.</summary>
    public static async Task QueriesAsync(Bench bench)
    {
        Header("One start, `--error 0.1`", "First query", "Median", "99th percentile", "Personalized `power`", "That ÷ the median");
        var rmat = Path.Join(bench.Folder, bench.Generated(Speed.Rmat));
        foreach (var file in Given.Append(rmat))
        {
            await using var client = new WalksClient();
            await client.ImportFileAsync("graph", file, new ImportOptions { Undirected = file == rmat });
            var labels = await (await client.SubmitAsync("graph", new PageRankRequest { Iterations = 0 })).ReadResultsAsync()
                .Select(score => score.Vertex).ToArrayAsync();
            var (starts, queries, powers) = (new Random(1).GetItems(labels, Asked + 1), new List<double>(), new List<double>());
            foreach (var (index, start) in starts.Index())
            {
                var clock = Stopwatch.StartNew();
                await client.QueryAsync("graph", new RelatedRequest { Starts = [start], Error = 0.1, Seed = 1 });
                queries.Add(clock.Elapsed.TotalMilliseconds);
                if (index % 30 == 0)
                {
                    clock.Restart();
                    var power = new PageRankRequest { Method = PageRankMethod.Power, Personalization = [new(start, 1)], Top = Top };
                    await (await client.SubmitAsync("graph", power)).ReadResultsAsync().CountAsync();
                    powers.Add(clock.Elapsed.TotalMilliseconds);
                }
            }

            var (sorted, whole) = (queries.Skip(1).Order().ToList(), powers.Order().ElementAt(powers.Count / 2));
            var times = new[] { queries[0], sorted[Asked / 2], sorted[Asked * 99 / 100], whole }.Select(time => $"{time:0.0} ms");
            Row([Path.GetFileName(file), .. times, $"{whole / sorted[Asked / 2]:0}"]);
        }
    }

    private static List<string[]> Edges(string file)
    {
        using var stream = File.OpenRead(file);
        using var reader = new StreamReader(Path.GetExtension(file) == ".gz" ? new GZipStream(stream, CompressionMode.Decompress) : stream);
        return [.. reader.ReadToEnd().Split('\n').Select(line => line.Split()).Where(row => row.Length > 1 && !row[0].StartsWith('#'))];
    }

    /// <summary>By start, the vertices that may be listed, from plain iteration.</summary>
    private static Dictionary<string, HashSet<string>> ExactBest(List<string[]> edges)
    {
        var labels = edges.SelectMany(row => row[..2]).Distinct().ToArray();
        var numbers = labels.Index().ToDictionary(label => label.Item, label => label.Index);
        var targets = edges.ToLookup(row => numbers[row[0]], row => numbers[row[1]]);
        var rows = Array.ConvertAll([.. Enumerable.Range(0, labels.Length)], vertex => targets[vertex].ToArray());
        return new Random(1).GetItems(labels, Judged).Distinct().AsParallel().Select(start =>
        {
            var (scores, moving, next) = (new double[labels.Length], new double[labels.Length], new double[labels.Length]);
            moving[numbers[start]] = 1;
            for (var iteration = 0; iteration < 120; iteration++, (moving, next) = (next, moving))
            {
                for (var vertex = 0; vertex < labels.Length; vertex++)
                {
                    var share = 0.85 * moving[vertex] / rows[vertex].Length;
                    (scores[vertex], moving[vertex]) = (scores[vertex] + moving[vertex], 0);
                    foreach (var target in share > 0 ? rows[vertex] : [])
                    {
                        next[target] += share;
                    }
                }
            }

            scores[numbers[start]] = 0;
            var bar = scores.OrderDescending().Take(Top).Last() * (1 - 1e-6);
            return KeyValuePair.Create(start, labels.Where((_, vertex) => scores[vertex] > bar).ToHashSet());
        }).ToDictionary();
    }
}
