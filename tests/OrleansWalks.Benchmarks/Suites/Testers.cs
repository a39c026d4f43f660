using static OrleansWalks.Benchmarks.Bench;

namespace OrleansWalks.Benchmarks.Suites;

/// <summary>Verdicts over many seeds, each with a new graph, run without Orleans; then growth with size, through the command.</summary>
internal static class Testers
{
    private const int Seeds = 100;

    public static Task RunAsync(Bench bench)
    {
        var expansion = new ExpansionRequest { Alpha = 0.3, Length = 128 };
        Header("Test", "Graph", "Right verdict", $"Given, of {Seeds}");
        Count(new BipartiteRequest(), "pentagon layers: no triangle, 0.2-far", accept: false, seed => Planted.Pentagons(2000, 2, seed));
        Count(new BipartiteRequest(), "9-cycles on two hubs: 0.11-far", accept: false, seed => Planted.Petals(2000, 9, 2, seed));
        Count(new BipartiteRequest(), "random 3-regular", accept: false, seed => Planted.Regular(2000, 3, seed));
        Count(new BipartiteRequest { Epsilon = 0.02 }, "pentagon layers, edges as paths of 9: 0.022-far", accept: false, seed =>
            Planted.Subdivided(Planted.Pentagons(500, 2, seed), 9));
        Count(new BipartiteRequest { Epsilon = 0.02 }, "49-cycles on two hubs: 0.0204-far", accept: false, seed =>
            Planted.Petals(2000, 49, 2, seed));
        Count(new BipartiteRequest(), "bipartite, with hubs", accept: true, seed => Planted.Bipartite(1000, 3000, seed, hubs: true));
        Count(new CycleRequest(), "8-cycles on two hubs: 0.12-far", accept: false, seed => Planted.Petals(2000, 8, 2, seed));
        Count(new CycleRequest(), "random 3-regular", accept: false, seed => Planted.Regular(2000, 3, seed));
        Count(new CycleRequest(), "K₂₅,₂₅, edges as paths of 9: girth 36, 0.102-far", accept: false, _ =>
            Planted.Subdivided(Planted.CompleteBipartite(25), 9));
        Count(new CycleRequest(), "random 8-regular, edges as paths of 7: 0.107-far", accept: false, seed =>
            Planted.Subdivided(Planted.Regular(500, 8, seed), 7));
        Count(new CycleRequest(), "forest, with a hub", accept: true, seed => Planted.Forest(1000, seed, hubs: true));
        Count(expansion, "random 6-regular", accept: true, seed => Planted.Regular(500, 6, seed));
        Count(expansion, "two bridged clusters", accept: false, seed => Planted.Bridged(500, 2, 6, seed));

        Header("Test and graph", "10⁴ vertices: verdict, rounds, peak working memory", "10⁵ vertices", "Growth in rounds");
        foreach (
            var (name, job, graph) in new (string, string, Func<int, Truth>)[]
            {
                ("pentagon layers", "bipartite", vertices => Planted.Pentagons(vertices, 2, 1)),
                ("bipartite, with hubs", "bipartite", vertices => Planted.Bipartite(vertices, 3 * vertices, 1, hubs: true)),
                ("8-cycles on two hubs", "cycle", vertices => Planted.Petals(vertices, 8, 2, 1)),
                ("8-regular, edges as paths of 7", "cycle", vertices => Planted.Subdivided(Planted.Regular(vertices / 25, 8, 1), 7)),
                ("forest", "cycle", vertices => Planted.Forest(vertices, 1)),
                ("forest", "cycle --exact", vertices => Planted.Forest(vertices, 1)),
                ("one odd ring", "bipartite --exact", vertices => Planted.Petals(vertices + 1, vertices + 1, 1, 1)),
                ("random 6-regular", "expansion --alpha 0.3 --length 128 --epsilon 0.2", vertices => Planted.Regular(vertices, 6, 1)),
            })
        {
            var runs = new[] { 10_000, 100_000 }
                .Select(vertices => bench.Job($"{job} {bench.Written("tested.txt", graph(vertices))}"))
                .ToList();
            var cells = runs.Select(run => $"{run.Report.GetProperty("verdict")}, {run["rounds"]}, {Megabytes(run["peakMemoryBytes"])}");
            Row([$"`{job}`, {name}", .. cells, $"{runs[1]["rounds"] / runs[0]["rounds"]:0.00} ×"]);
        }

        return Task.CompletedTask;
    }

    private static void Count(JobRequest request, string name, bool accept, Func<int, Truth> graph)
    {
        var right = Enumerable
            .Range(0, Seeds)
            .AsParallel()
            .Count(seed =>
            {
                var truth = graph(seed);
                var test = new LocalGraph(truth, ranges: 4).Run(request with { Seed = (ulong)seed }).Report.Test!;
                return test.Accepted == accept && (test.Witness is null || truth.HasCycle(test.Witness));
            });
        var epsilon = request is BipartiteRequest { Epsilon: not 0.1 and var given } ? $" --epsilon {given}" : "";
        Row($"`{request.GetType().Name[..^"Request".Length].ToLowerInvariant()}{epsilon}`", name, accept ? "accept" : "reject", right);
    }
}
