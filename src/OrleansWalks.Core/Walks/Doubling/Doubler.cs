using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// The paper's RandomWalks and RandomWalkEndpoints, with repair in place of failure. docs/doubling.md explains it, and proves it exact.
/// </summary>
/// <param name="Occupancy">Where walks are expected to be; null to survey that first.</param>
/// <param name="Radix">How many segments join to one of the next level.</param>
/// <param name="Slack">Standard deviations of supply beyond the expected demand; null to choose it.</param>
internal sealed record Doubler(Occupancy? Occupancy = null, int Radix = Doubler.DefaultRadix, double? Slack = null) : IWalkMethod
{
    public const int DefaultRadix = 4;

    private const double DrawSeconds = 22e-9;

    /// <summary>Pools are memory that the process has not touched yet. In a short job that takes as long as the draws.</summary>
    private const double FreshByteSeconds = 1.5e-9;

    /// <summary>The scheme for the real profile, with its restocking, may hold more than that for the guess.</summary>
    private const double MemoryMargin = 1.5;

    /// <summary>The levels, if they are not to be chosen.</summary>
    public Ladder? Ladder { get; init; }

    /// <summary>How many times as long as restocking the rest of a stage must look, for it to be restocked.</summary>
    public double Patience { get; init; } = 1.25;

    /// <summary>The cost of an order whose profile is made apart from it.</summary>
    public static Cost EstimateProfiled(WalkOrder order, CostModel model) =>
        new Doubler(Occupancy.Guess(order.Shape)).Estimate(order, model);

    public Cost Estimate(WalkOrder order, CostModel model)
    {
        var (survey, scheme) = (new Survey(order), Occupancy is null ? Guess(order) : SchemeFor(order, Occupancy));
        var (rounds, work) = Occupancy is null && scheme.Ladder.LastStage > 0 ? (survey.Rounds, survey.Work) : (0, 0);
        var trapped = scheme.Ladder.LastStage == 0 || survey.Stationary ? 0 : Math.Min(2 * scheme.Rounds, TrapRounds(order, scheme.Waves));
        var bytes = Math.Min(order.Allowance.MemoryBytes, new Room(order).Bounds(scheme.Peak * MemoryMargin).Total);
        return model.Rounds(rounds + scheme.Rounds + trapped) + new Cost(
            0,
            work + scheme.Total(stage => stage.Draws),
            bytes,
            model.Seconds(work + scheme.Total(stage => stage.Effort), DrawSeconds, bytesEach: 24) + model.Seconds(bytes, FreshByteSeconds));
    }

    public async Task RunAsync(
        IRounds rounds,
        string? stage,
        WalkOrder order,
        Func<Wave, Task> consume,
        Action<double>? progress = null,
        Func<bool>? enough = null)
    {
        var occupancy = Occupancy
            ?? (Guess(order).Ladder.LastStage == 0 ? Occupancy.Unknown : await new Survey(order).RunAsync(rounds, "profile"));
        var (scheme, room) = (SchemeFor(order, occupancy), new Room(order));

        // Whoever uses the walks holds its mail as sent, as received, and as received again before the round ends. The first of it may
        // come while the last stage's segments and pieces are still there.
        var last = scheme.Replay?.Load ?? scheme.Stages[^1].Load;
        var early = room.Spare(last.Held + (last.Walkers * (2 * last.PieceBytes))).Most;
        var (spare, walks) = (room.Spare(scheme.Finished), Amount.Of(order.WalksPerWave(scheme.Waves)));
        var mailBytes = Math.Min(Math.Min(early, spare.Most / 3), spare.Total / 2 * walks.Most / Math.Max(1, walks.Total));
        var spec = order.InWaves(scheme.Waves) with { BytesPerPair = (long)Math.Max(1, mailBytes / room.Ranges) };

        // Where pools were found not worth their rounds, restocking is not either.
        var patience = scheme.Ladder.LastStage > 0 || occupancy.Drifts ? Patience : double.PositiveInfinity;
        await new DoublingRun(rounds, stage, scheme, room, patience, progress).RunAsync(spec, consume, enough);
    }

    /// <summary>
    /// Whether a graph traps walkers where pools are dry is not known before its profile, so a plan allows for a little over half of what a
    /// web graph's traps cost. They cost less where many walks share a pool, in dense graphs, and in undirected ones.
    /// </summary>
    private static double TrapRounds(WalkOrder order, int waves)
    {
        var (shape, perOctave) = (order.Shape, order.Shape.Directed ? 5.5 : 3);
        var (thinness, sparseness) = (shape.Vertices * waves / order.Walks.Sum(), 20.0 * shape.Vertices / Math.Max(1, shape.TotalArcs));
        return waves * perOctave * Math.Log2(order.Spec.Lengths.Mean + 1) * Math.Min(1, thinness) * Math.Min(1, sparseness * sparseness);
    }

    private Scheme Guess(WalkOrder order) => SchemeFor(order, Occupancy.Guess(order.Shape), new Survey(order).Rounds);

    private Scheme SchemeFor(WalkOrder order, Occupancy occupancy, int profileRounds = 0)
    {
        var search = new SchemeSearch(order, occupancy, Radix, Slack);
        return Ladder is null ? search.Best(profileRounds) : search.With(Ladder);
    }
}
