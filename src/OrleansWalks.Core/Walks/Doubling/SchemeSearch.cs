namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// Chooses levels, slack, waves and parts for an order: those with the lowest price that fit its bounds. Where memory is ample, that is
/// the paper's ladder. Where it is tight, fewer and longer levels, tickets in place of paths, or more waves come out cheaper.
/// </summary>
/// <param name="order">The walks.</param>
/// <param name="occupancy">Where they are expected to be.</param>
/// <param name="radix">How many segments join to one of the next level.</param>
/// <param name="slack">The slack, if it is not to be chosen.</param>
internal sealed class SchemeSearch(WalkOrder order, Occupancy occupancy, int radix, double? slack)
{
    /// <summary>From this length on, pools are left out where they would not save rounds.</summary>
    public const int LongWalk = 80;

    /// <summary>The steps to draw at most for each one delivered, scouts and restocking aside, unless the slack is given.</summary>
    private const double MostWork = 5;

    private const int MostWaves = 1 << 24;

    /// <summary>What a scheme that draws too much is taken to cost more, so that it is chosen only if there is no other.</summary>
    private const double Forbidding = 1e15;

    private static readonly Budget[] Budgets =
    [
        new([], 3.5) { Margin = 1.5 }, new([], 2.5) { Margin = 1.3 }, new([], 2.5) { Margin = 1.1 }, new([], 1.5) { Margin = 1.25 },
        new([], 1.5), new([], 1), new([], 0.5),
    ];

    private readonly Room _room = new(order);

    private Ladder NoPools => new(order.Spec.Endpoints ? Keeping.Ends : Keeping.Paths, []);

    /// <summary>The best scheme, given the rounds that a profile would still take.</summary>
    /// <exception cref="InvalidInputException">Not even one walk for each range fits.</exception>
    public Scheme Best(int profileRounds = 0)
    {
        var forecast = new Forecast(order, occupancy, _room);
        var plain = Fitted(forecast, NoPools, Budgets[0], 1, double.MaxValue)
            ?? throw Refusal(forecast);
        var (walks, fewestWaves) = (order.Walks.Sum(), Math.Max(1, plain.Waves / 2));
        var (longest, leastWork) = (forecast.Longest(walks / plain.Waves), walks * forecast.MeanSteps() / StagePlan.DrawsPerRound);

        // Short walks, and those with a slack of the user's own, are doubled whatever it costs: that is what was asked for.
        var insists = slack is not null || (longest >= 2 * radix && longest < LongWalk && !order.Spec.Lengths.Vary);
        var (best, bestPrice) = (plain, insists ? double.MaxValue : Forbidding);
        foreach (var (ladder, leastRounds) in occupancy.Bands.Length == 0 ? [] : Ladders(longest))
        {
            var (waves, work) = ladder.Keeping == Keeping.Tickets ? (1, 2 * leastWork) : (fewestWaves, leastWork);
            foreach (var budget in slack is { } given ? [new Budget([], given)] : Budgets)
            {
                var affordable = (bestPrice - work) / leastRounds;
                if (Fitted(forecast, ladder, budget, waves, affordable) is not { } scheme)
                {
                    continue;
                }

                var price = scheme.Price + (slack is null && scheme.Work > MostWork ? Forbidding * scheme.Work : 0);
                (best, bestPrice) = price < bestPrice && (insists || scheme.Rounds + profileRounds < plain.Rounds)
                    ? (scheme, price)
                    : (best, bestPrice);
            }
        }

        return best;
    }

    /// <summary>The scheme for a given ladder.</summary>
    public Scheme With(Ladder ladder)
    {
        var forecast = new Forecast(order, occupancy, _room);
        return Fitted(forecast, ladder, new Budget([], slack ?? 2.5), 1, double.MaxValue) ?? throw Refusal(forecast);
    }

    /// <summary>Every ladder that could serve, with the rounds that a wave takes if no pool runs dry; the quickest first.</summary>
    private List<(Ladder Ladder, double Rounds)> Ladders(double longest)
    {
        var ladders = new List<(Ladder Ladder, double Rounds)>();
        for (var lowest = 2; lowest <= Runner.MostSteps; lowest += 1 + (lowest / 12))
        {
            var levels = new List<int>();
            for (long top = lowest; (top * radix) < longest + top; top *= radix)
            {
                levels.Add((int)top);
                var rounds = lowest + ((levels.Count - 1.0) * radix) + Math.Ceiling(longest / top);
                ladders.Add((NoPools with { Levels = [.. levels] }, rounds));
                if (levels.Count == 1 && order.Spec is { Endpoints: false, Lengths.Vary: false } && lowest <= Ledger.MostSteps)
                {
                    ladders.Add((new Ladder(Keeping.Tickets, [lowest]), rounds + lowest));
                }
            }
        }

        return [.. ladders.OrderBy(candidate => candidate.Rounds)];
    }

    /// <summary>A ladder's scheme with about the fewest waves that fit, unless that is more than are affordable.</summary>
    private Scheme? Fitted(Forecast forecast, Ladder ladder, Budget budget, int waves, double affordable)
    {
        while (waves <= Math.Min(affordable, MostWaves))
        {
            var scheme = forecast.Of(ladder, budget, waves);
            var fullness = Math.Max(_room.Fullness(scheme.Peak), 2 * scheme.Ordinals / Ordinals(ladder));
            if (fullness <= 1)
            {
                // With a smaller ledger, there may be room for fewer parts.
                return scheme.Parts > 2 && Fitted(forecast, ladder, budget, waves + 1 + (waves / 3), 1 + (1.5 * waves)) is { } other
                    && other.Price < scheme.Price ? other : scheme;
            }

            waves = (int)Math.Min(int.MaxValue, Math.Max(waves + 1 + (waves / 32), Math.Floor(waves * Math.Min(fullness, 64))));
        }

        return null;
    }

    private double Ordinals(Ladder ladder) => ladder.LastStage == 0 ? double.MaxValue : Runner.Ordinals(ladder, order.Shape.Ranges);

    private InvalidInputException Refusal(Forecast forecast)
    {
        var bounds = _room.Bounds(forecast.Of(NoPools, Budgets[0], MostWaves).Peak);
        return order.Allowance.Refusal("Even the smallest wave of these walks", bounds.Total, bounds.Most);
    }
}
