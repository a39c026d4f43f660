using static OrleansWalks.Benchmarks.Bench;

namespace OrleansWalks.Benchmarks.Suites;

/// <summary>Beside igraph and graph-tool, as Debian packages them: python3-igraph and python3-graph-tool.</summary>
internal static class Peers
{
    public static Task RunAsync(Bench bench)
    {
        var graph = bench.Generated(Speed.Rmat);
        Timed Peer(string job) => bench.Run("/usr/bin/python3", $"../../tests/OrleansWalks.Benchmarks/peers.py {job} {graph} peer.tsv");
        Dictionary<string, double> Scores(string name) =>
            File.ReadLines(Path.Join(bench.Folder, name))
                .Skip(1)
                .Select(line => line.Split('\t'))
                .ToDictionary(row => row[0], row => new Timed(row[1], 0, 0).Number);

        Header("PageRank, text file to text file", "Seconds", "Times ours", "Peak memory", "Worst relative difference from ours");
        var ours = Median(() => bench.Job($"pagerank {graph} --undirected").Process, run => run.Seconds);
        var scores = Scores("out");
        Row("owalk", $"{ours.Seconds:0.0}", "1", Megabytes(ours.PeakBytes), "");
        foreach (var library in new[] { "igraph", "graph-tool" })
        {
            var run = Peer($"{library}-pagerank");
            var difference = Scores("peer.tsv").Max(score => Math.Abs((score.Value / scores[score.Key]) - 1));
            Row(library, $"{run.Seconds:0.0}", $"{run.Seconds / ours.Seconds:0.0}", Megabytes(run.PeakBytes), $"{difference:0.0e0}");
        }

        Header("Walks, loading and writing aside", "Measured");
        var steps = bench.Job($"sample {graph} {Speed.Walks} --method stepping --format npy").StepsPerSecond;
        Row("owalk", Speed.Rate(steps));
        Row("igraph", Speed.Rate(Peer("igraph-walks").Number));
        return Task.CompletedTask;
    }
}
