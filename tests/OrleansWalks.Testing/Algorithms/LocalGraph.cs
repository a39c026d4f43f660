using System.Globalization;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Sampling;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Testing.Algorithms;

/// <summary>A <see cref="Truth"/> imported by the real phases, to run jobs on without Orleans. Labels are the vertices' numbers.</summary>
internal sealed class LocalGraph
{
    /// <param name="truth">The graph.</param>
    /// <param name="ranges">The number of ranges.</param>
    /// <param name="hubLoad">Vertices with more arcs than this are split; by default, as an import decides.</param>
    /// <param name="options">Other options of the import.</param>
    /// <param name="blockEdges">The edges of one uploaded block.</param>
    /// <param name="forgetful">As in <see cref="LocalRounds.Forgetful"/>.</param>
    public LocalGraph(
        Truth truth,
        int? ranges = 3,
        long? hubLoad = null,
        ImportOptions? options = null,
        int blockEdges = 5000,
        bool forgetful = false)
    {
        Truth = truth;
        Options = (options ?? new ImportOptions()) with { Undirected = truth.Undirected, Ranges = ranges };
        List<byte[]> blocks =
        [
            .. truth.Edges.Chunk(blockEdges).Select(edges => Block(edges, [])),
            .. truth.Isolated().Chunk(blockEdges).Select(alone => Block([], alone)),
        ];
        var plan = ImportPlan.For(blocks.Aggregate(Upload.Empty, (sum, block) => sum.Plus(Upload.Inspect(block))), Options, truth.Weighted);
        plan = plan with { HubLoad = hubLoad ?? plan.HubLoad };
        var rounds = new LocalRounds(plan.Allowance(), null, blocks) { Forgetful = forgetful };
        (Shape, Parts) = (plan.RunAsync(rounds).Result, rounds.Imported);
        var labels = Rounds().LabelsAsync([.. Enumerable.Range(0, (int)Shape.Vertices).Select(vertex => (uint)vertex)]).Result;
        Numbers = [.. labels.Select(Number)];
    }

    public Truth Truth { get; }

    public ImportOptions Options { get; }

    public GraphShape Shape { get; }

    public GraphPart[] Parts { get; }

    /// <summary>By the engine's index of a vertex, its number in the truth.</summary>
    public int[] Numbers { get; }

    public Allowance Allowance => new(4L << 30, Options.GrainBytes, Shape.Ranges);

    public static int Number(string label) => int.Parse(label, CultureInfo.InvariantCulture);

    public static string Label(int number) => number.ToString(CultureInfo.InvariantCulture);

    public LocalRounds Rounds() => new(Allowance, Parts, []);

    public JobPlan Plan(JobRequest request, int silos = 1) =>
        Planner.Plan(Prepare(request), silos);

    public LocalRun Run(
        JobRequest request,
        int? machines = null,
        bool forgetful = false,
        Func<Phase, Phase>? tamper = null,
        string? method = null)
    {
        var (job, types) = (Prepare(request), JobKinds.Of(request).TypesOf(request) ?? new Dictionary<string, string>());
        method ??= Planner.Admit(Planner.Plan(job, 1)).Method;
        var rounds = new LocalRounds(
            job.Allowance,
            Parts,
            [.. LoadSeeds.Pack(ListOf(request), Shape.Ranges).Concat(VertexTypes.Pack(types, Shape.Ranges)).Select(part => part.ToArray())])
        {
            Machines = machines,
            Forgetful = forgetful,
            Tamper = tamper ?? (phase => phase),
        };
        var outcome = job.RunAsync(rounds, method, request.Seed ?? 1).GetAwaiter().GetResult();
        var report = outcome.AddTo(new JobReport { Method = method, Graph = new GraphInfo { Name = "local" } });
        return new LocalRun(this, request, rounds.Measured.Complete(report), rounds);
    }

    /// <summary>Samples a request's walks from every vertex with a sampler of the test's own.</summary>
    public LocalRun Sample(SampleRequest request, IWalkMethod method, Func<Phase, Phase>? tamper = null, bool forgetful = false)
    {
        var spec = new WalkSpec
        {
            Starts = new Starts(StartKind.PerVertex, request.PerVertex ?? 1),
            Lengths = new Lengths(request.Length),
            Endpoints = request.Endpoints,
            Key = request.Seed ?? 1,
        };
        var order = new WalkOrder(Shape, Allowance with { MemoryBytes = request.MemoryBytes }, spec);
        var rounds = new LocalRounds(order.Allowance, Parts, []) { Tamper = tamper ?? (phase => phase), Forgetful = forgetful };
        method.RunAsync(rounds, null, order, wave => rounds.RunAsync("assemble", new EmitWalks(wave, 1 << 12))).GetAwaiter().GetResult();
        var report = new JobReport { Method = "local", Graph = new GraphInfo { Name = "local" } };
        return new LocalRun(this, request, rounds.Measured.Complete(report), rounds);
    }

    private Computation Prepare(JobRequest request) =>
        JobKinds.Prepare(request, new JobInput(Shape, Options.GrainBytes, JobKinds.Of(request).CountListed(request)));

    private static IReadOnlyList<VertexScore> ListOf(JobRequest request) => JobKinds.Of(request).Split(request).List ?? [];

    private static byte[] Block((int A, int B, double Weight)[] edges, int[] isolated)
    {
        var ends = edges.SelectMany(edge => new[] { edge.A, edge.B }).ToList();
        var places = ends.Concat(isolated).Distinct().Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        var labels = LabelTable.Of(places.Keys.Select(Label));
        return EdgeBlock
            .Pack(labels.Offsets, labels.Bytes, [.. ends.Select(end => places[end])], [.. edges.Select(edge => edge.Weight)])
            .ToArray();
    }
}
