using OrleansWalks.Core.Import;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Doubling;
using OrleansWalks.Core.Walks.Stepping;

namespace OrleansWalks.Core.Related;

/// <summary><c>related</c> without a promise: an estimate from so many walks for each start.</summary>
internal sealed class RelatedJob(RelatedRequest related, JobInput input) : Computation(related, input)
{
    public override IReadOnlyList<string> Methods => [Stepping, Doubling];

    public override string? NamedMethod => NameOf(related.Method);

    public override string Remedy => "Lower --per-vertex or --damping, or give fewer --starts.";

    public override Cost Estimate(string method, CostModel model)
    {
        var order = Order(0, related.Starts is null ? null : SeedTotals.Guess(Shape, Math.Max(1, Input.Listed), Input.Listed));
        return order.Visiting(model) + MethodOf(method).Estimate(order, model);
    }

    public override async Task<Outcome> RunAsync(IRounds rounds, string method, ulong seed)
    {
        var order = Order(Draw.Key(seed, "related"), related.Starts is null ? null : await LoadSeeds.RunAsync(rounds, SeedWeight.One));
        await MethodOf(method).RunAsync(
            rounds,
            "walks",
            order,
            wave => rounds.RunAsync("top", new EmitRelated(wave, related.Top, related.Damping, Allowance.ChunkBytes())),
            rounds.Advance);
        return new Outcome();
    }

    private static IWalkMethod MethodOf(string method) => method == Stepping ? new Stepper() : new Doubler();

    private WalkOrder Order(ulong key, SeedTotals? seeds)
    {
        var (starts, lengths) = (
            new Starts(seeds is null ? StartKind.PerVertex : StartKind.Seeds, related.PerVertex, Grouped: true),
            Lengths.Geometric(related.Damping));
        var reached = Math.Min(Shape.Vertices, 2 * related.PerVertex * (lengths.Mean + 1));
        return Order(
            new WalkSpec
            {
                Starts = starts,
                Lengths = lengths,
                Key = key,
            },
            seeds) with
        {
            RangeBytes = NodeCounter.BytesFor(reached),
            WalkBytes = 16 * Math.Min(related.Top, reached) / related.PerVertex,
        };
    }
}
