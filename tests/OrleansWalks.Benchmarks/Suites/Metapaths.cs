using static OrleansWalks.Benchmarks.Bench;

namespace OrleansWalks.Benchmarks.Suites;

/// <summary>
/// Metapath walks against first-order ones, on R-MAT scale 20 with three types dealt at random. A step counts only if it was taken.
/// </summary>
internal static class Metapaths
{
    private const string Building = "metapath";

    public static Task RunAsync(Bench bench)
    {
        var (graph, random) = (bench.Generated(Speed.Rmat), new Random(1));
        File.WriteAllLines(Path.Join(bench.Folder, "types.txt"), Enumerable.Range(0, 1 << 20).Select(v => $"{v} {"APV"[random.Next(3)]}"));
        var (walks, builds) = ($"sample {graph} --undirected --length 80 --format npy --method stepping", new List<double>());
        double AlongMetapath()
        {
            var job = bench.Job($"{walks} --per-vertex 16 --types types.txt --metapath A,P,V,P,A");
            builds.Add(job.Report.GetProperty("timeline").EnumerateArray()
                .Where(span => span.GetProperty("stage").GetString() == Building).Sum(span => span.GetProperty("seconds").GetDouble()));
            return job["steps"] / (job.Compute - builds[^1]);
        }

        Header("Work", "Measured");
        Row(
            "Metapath A,P,V,P,A by `stepping`",
            Paired(AlongMetapath, () => bench.Job($"{walks} --per-vertex 4").StepsPerSecond, Speed.Rate, "first order", pairs: 3));
        Row("Building its graph", $"{builds.Order().ElementAt(builds.Count / 2):0.00} s");
        return Task.CompletedTask;
    }
}
