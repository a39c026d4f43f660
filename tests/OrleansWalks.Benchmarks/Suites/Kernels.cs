using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Benchmarks.Suites;

/// <summary>
/// The kernels on one thread, without Orleans, on a graph that fits the cache. Times are for a draw, a delivered step or an arc.
/// </summary>
[MemoryDiagnoser]
public class Kernels
{
    private const int Vertices = 20_000;
    private const int Degree = 16;
    private const int Length = 80;
    private const int Steps = Vertices * 4 * Length;
    private const int Iterations = 50;

    private readonly Pinned<ulong> _counters = new(1024);
    private readonly SampleRequest _walks = new()
    {
        Length = Length,
        PerVertex = 4,
        Method = WalkMethod.Stepping,
    };
    private LocalGraph _plain = null!;
    private LocalGraph _weighted = null!;

    [GlobalSetup]
    public void Import()
    {
        var edges = Generators.Regular(Vertices, Degree, 1).ToList();
        _plain = new LocalGraph(Truth.Of(edges), ranges: 8);
        _weighted = new LocalGraph(
            new Truth(edges.Select((edge, i) => ((int)edge.A, (int)edge.B, 1.0 + (i % 7))), undirected: true),
            ranges: 8);
    }

    [Benchmark(OperationsPerInvoke = 1024)]
    public unsafe void DrawWithVectors() => DrawKernel.Fill(_counters.Address, Draw.Stride, _counters.Address, 1024);

    [Benchmark(OperationsPerInvoke = 1024)]
    public unsafe void DrawPortably() => DrawKernel.FillPortably(_counters.Address, Draw.Stride, _counters.Address, 1024);

    [Benchmark(OperationsPerInvoke = Steps)]
    public void Stepping() => Run(_plain, _walks);

    [Benchmark(OperationsPerInvoke = Steps)]
    public void WeightedStepping() => Run(_weighted, _walks);

    [Benchmark(OperationsPerInvoke = Steps)]
    public void Node2vec() => Run(_plain, _walks with { P = 0.5, Q = 2 });

    [Benchmark(OperationsPerInvoke = Steps)]
    public void Doubling() => Run(_plain, _walks with { Method = WalkMethod.Doubling });

    [Benchmark(OperationsPerInvoke = Iterations * Vertices * Degree)]
    public void PowerIteration() => Run(_plain, new PageRankRequest { Iterations = Iterations });

    internal static Task RunAsync(Bench bench)
    {
        var job = BenchmarkDotNet.Jobs.Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance);
        BenchmarkRunner.Run<Kernels>(DefaultConfig.Instance.AddJob(job).WithArtifactsPath(Path.Join(bench.Folder, "kernels")));
        return Task.CompletedTask;
    }

    /// <summary>Results are dropped, so that the harness does not copy them.</summary>
    private static void Run(LocalGraph graph, JobRequest request) => graph.Run(request, machines: 1, tamper: Phase (phase) => new AdHoc(
                range =>
                {
                    phase.Run(range);
                    range.Results.Clear();
                }));
}
