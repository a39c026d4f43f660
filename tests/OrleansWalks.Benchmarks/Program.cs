using OrleansWalks.Benchmarks;
using OrleansWalks.Benchmarks.Suites;

var suites = new Dictionary<string, Func<Bench, Task>>
{
    ["kernels"] = Kernels.RunAsync,
    ["speed"] = Speed.RunAsync,
    ["peers"] = Peers.RunAsync,
    ["length"] = Crossover.ByLengthAsync,
    ["memory"] = Crossover.ByMemoryAsync,
    ["large"] = Crossover.LargeAsync,
    ["delay"] = Crossover.ByDelayAsync,
    ["damping"] = Damping.RunAsync,
    ["related"] = Related.RunAsync,
    ["metapaths"] = Metapaths.RunAsync,
    ["queries"] = Related.QueriesAsync,
    ["testers"] = Testers.RunAsync,
    ["bounds"] = Bounds.RunAsync,
    ["silos"] = Cluster.SpeedAsync,
    ["leaks"] = Cluster.LeaksAsync,
};
if (args.Except(suites.Keys).Any())
{
    await Console.Error.WriteLineAsync($"Name any of: {string.Join(' ', suites.Keys)}. With none, all run. See docs/performance.md.");
    return 2;
}

var bench = new Bench();
foreach (var name in args.Length > 0 ? args : [.. suites.Keys])
{
    Console.WriteLine($"\n## {name}");
    await suites[name](bench);
}

return 0;
