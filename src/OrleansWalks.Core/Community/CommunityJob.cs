using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Rounds;
using static System.FormattableString;

namespace OrleansWalks.Core.Community;

/// <summary>
/// Pushes and sweeps in turn, each time to a finer tolerance, until the scores of the best prefix are as sure as was asked and the sweep
/// has gone as far as it may. docs/community.md has the promise and its proof.
/// </summary>
internal sealed class CommunityJob(CommunityRequest community, JobInput input) : Computation(community, input)
{
    private const string Method = "push";

    /// <summary>The most that the tolerance falls between two sweeps.</summary>
    private const double Refinement = 8;

    /// <summary>The sweep ends at this share of the best score. Along a path, each further vertex would cost several rounds.</summary>
    private const double LeastScore = 1e-15;

    private const double ArcSeconds = 25e-9;

    public override IReadOnlyList<string> Methods => [Method];

    public override string? NamedMethod => Method;

    public override string Remedy => "Lower --damping or --max-size, or raise --error.";

    private int MaxSize => (int)Math.Min(community.MaxSize, Shape.Vertices);

    /// <summary>How far the push goes is not known beforehand. This takes the graph to have no community that would hold it in.</summary>
    public override Cost Estimate(string method, CostModel model)
    {
        var symmetric = Shape.Directed ? Symmetric.Bytes(Shape) : new double[Shape.Ranges];
        Allowance.Require("The graph without its direction", symmetric, Shape.ResidentBytes);
        var least = Shape.PerRange(range => symmetric[range] + Sweep.Bytes(Shape, range, MaxSize));
        Allowance.Require(Invariant($"A sweep of {MaxSize} vertices"), least, Shape.ResidentBytes);

        var arcs = Math.Max(1.0, Shape.TotalArcs) * (Shape.Directed ? 2 : 1);
        var reach = Math.Max(MaxSize, Input.Listed) * Math.Max(1, arcs / Shape.Vertices) / community.Error;
        var (sweeps, pushes) = (1 + Math.Log(reach, Refinement), 2 + (Math.Log(Refinement) / -Math.Log(community.Damping)));
        var work = (Math.Min(reach, arcs) * pushes) + (Shape.Directed ? arcs : 0);
        var bytes = least.Sum() + (Masses.BytesEach * Math.Min(reach, Shape.Vertices)) + (Push.ArcBytes * Math.Min(reach, arcs));
        return model.Rounds(3 + (Shape.Directed ? 2 : 0) + (sweeps * (Sweep.Rounds + pushes)))
            + new Cost(0, work, Math.Min(bytes, Allowance.MemoryBytes), model.Seconds(work, ArcSeconds, bytesEach: Push.ArcBytes / 2));
    }

    public override string? Note(string method) =>
        Shape.Directed ? "the graph is directed, and is taken as undirected. Import it with --undirected to save that work." : null;

    public override async Task<Outcome> RunAsync(IRounds rounds, string method, ulong seed)
    {
        var graph = Shape.Directed ? await Symmetric.BuildAsync(rounds, Shape) : Shape;
        var (tolerance, note) = await PlantSeeds.RunAsync(rounds, graph.Derived, community.Damping);
        var (sweep, wanted) = (default(Swept), 0.0);
        for (var sweeps = 1; sweep is null || tolerance > wanted; sweeps++)
        {
            tolerance = Math.Max(tolerance / Refinement, 0.9 * wanted);
            var frontier = await PushAsync(rounds, graph, tolerance);

            // Scores only rise, so a full sweep's last is a bar for the next.
            sweep = await Sweep.RunAsync(rounds, graph, MaxSize, sweep?.Length == MaxSize ? sweep.LastScore : 0, LeastScore);
            var end = sweep.Length == MaxSize || frontier == 0 ? sweep.LastScore : LeastScore * sweep.FirstScore;
            wanted = Math.Min(end, community.Error * sweep.CutScore);
            rounds.Advance(sweeps / (sweeps + 3.0));
        }

        var best = sweep.Best;
        await rounds.RunAsync("assemble", new Sweep.Emit(best.Size, Allowance.ChunkBytes()));
        var limited = sweep.Length == community.MaxSize && best.Size > 0.9 * community.MaxSize && best.Conductance > 0
            ? Invariant($"the community has {best.Size} of the {MaxSize} vertices that --max-size allows. A larger one may be better.")
            : null;
        return new Outcome(new ErrorBound(tolerance, Relative: false, Confidence: 1))
        {
            Community = best,
            Notes = [.. new[] { note, limited }.OfType<string>()],
        };
    }

    /// <summary>Pushes until no residual is above the tolerance. Returns how many vertices have mass that they have never pushed.</summary>
    private async Task<long> PushAsync(IRounds rounds, GraphShape graph, double tolerance)
    {
        // A quarter of each bound is for the mail.
        var arcs = (long)Math.Max(1, Math.Min(Allowance.GrainBytes, Allowance.MemoryBytes / Shape.Ranges) / 4 / Push.ArcBytes);
        while (true)
        {
            var ranges = await rounds.RunAsync(Method, new Push(graph.Derived, community.Damping, tolerance, arcs));
            Allowance.Require("This community", [.. ranges.Select(range => (double)range.StateBytes)], Shape.ResidentBytes);
            if (!ranges.Any(range => range.Moved))
            {
                return ranges.Sum(range => range.Frontier);
            }
        }
    }
}
