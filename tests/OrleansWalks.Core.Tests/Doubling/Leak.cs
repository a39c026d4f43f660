using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Doubling;

namespace OrleansWalks.Core.Tests.Doubling;

/// <summary>
/// Lets something about stage 1 reach stage 2, in a ladder of 2 and 4 steps on <see cref="Coins"/>. Each leak is a plausible shortcut, and
/// none looks into a segment. The last two really depend on whole ranges; they are planted for each copy, as if it were the whole graph.
/// </summary>
internal sealed class Leak(string kind)
{
    public const string Leftovers = "leftovers";
    public const string Order = "order";
    public const string Overshoot = "overshoot";
    public const string Place = "place and quota";
    public const string Duration = "duration";
    public const string Reuse = "a segment used twice";

    /// <summary>The same detours as the leaks take, with nothing leaked.</summary>
    public const string None = "none";

    private readonly Random _random = new(1);
    private readonly Dictionary<(int Home, uint Cell), int> _lastRounds = [];
    private readonly HashSet<(int Home, uint Cell)> _misaligned = [];
    private readonly HashSet<(int Home, uint Cell)> _crowdedOut = [];
    private readonly int[] _copyRounds = new int[Coins.Graph.Numbers.Length / 2];
    private int _round;

    public Phase Plant(Phase phase)
    {
        _round = phase is OpenStage ? 1 : _round + 1;
        return phase is not JoinRound join ? phase : (join.Stage.Number, join, kind) switch
        {
            // Every claim then goes through the mail, where it can be seen.
            (1, OpenStage open, _) => open with { Stage = Unhurried(open.Stage) },
            (1, _, _) => new Reordered(Unhurried(join.Stage), join.Stocks, Observe),
            (_, OpenStage open, Leftovers) => open with { Budget = open.Budget with { Stocks = open.Stocks } },
            (_, _, Leftovers) => join with { Stocks = [.. join.Stocks, new Stock(0, 1, 2)] },
            (_, OpenStage open, Overshoot or Duration) => new ByMail(open, StepOn),
            (_, OpenStage open, Order or Place or None) => new ByMail(open, (_, walker) => walker),
            (_, not OpenStage, Order) => new Reordered(join.Stage, join.Stocks, (_, walkers) => [.. walkers.OrderBy(LastRound)]),
            (_, not OpenStage, Place) when _round == 2 => new Reordered(join.Stage, join.Stocks, HoldBack),
            (_, not OpenStage, Reuse) => new Reordered(join.Stage, join.Stocks, (yard, walkers) => Refill(yard, join.Stocks[0], walkers)),
            _ => phase,
        };
    }

    private static Stage Unhurried(Stage stage) => stage with { Quota = stage.Quota with { Bytes = 0 } };

    private static int CopyOf(Walker walker) => Coins.Graph.Numbers[Coins.Graph.Shape.Layout.Vertex(walker.At)] / 2;

    private static List<Walker> Refill(Yard yard, Stock stock, List<Walker> walkers)
    {
        var pools = yard.Pools(stock);
        for (var local = 0; local < pools.Length; local++)
        {
            pools[local].Next = local == 0 ? 0 : pools[local - 1].End;
        }

        return walkers;
    }

    private int LastRound(Walker walker) => _lastRounds.GetValueOrDefault((walker.Home, walker.Cell));

    private List<Walker> Observe(Yard yard, List<Walker> walkers)
    {
        var crowds = walkers.CountBy(walker => walker.At).ToDictionary();
        foreach (var walker in walkers)
        {
            var id = (walker.Home, walker.Cell);
            _copyRounds[CopyOf(walker)] = _lastRounds[id] = _round;
            _ = walker.Filled == 3 && _misaligned.Add(id);
            _ = crowds[walker.At] > 1 && _crowdedOut.Add(id);
        }

        return walkers;
    }

    /// <summary>A walker that found its node crowded has waited at home, and so comes a round late.</summary>
    private List<Walker> HoldBack(Yard yard, List<Walker> walkers)
    {
        var late = walkers.ToLookup(walker => _crowdedOut.Contains((walker.Home, walker.Cell)));
        late[true].ToList().ForEach(walker => yard.Range.Outbox.Send(yard.Range.Index, Walker.Mail, walker));
        return [.. late[false]];
    }

    /// <summary>One more fair step, for a walk whose last segment reached past the goal, or whose copy's segments took long.</summary>
    private Walker StepOn(Yard yard, Walker walker)
    {
        if (kind == Overshoot ? _misaligned.Contains((walker.Home, walker.Cell)) : _copyRounds[CopyOf(walker)] > 2)
        {
            var layout = yard.Slice.Layout;
            var next = Coins.Graph.Parts[layout.Owner(walker.At)].Slice.TargetsOf(layout.Local(walker.At))[_random.Next(2)];
            yard.Rows[(int)walker.Cell + walker.Filled] = next;
            walker.Advance(1, next);
        }

        return walker;
    }

    private sealed record Reordered(Stage Stage, Stock[] Stocks, Func<Yard, List<Walker>, List<Walker>> Change) : JoinRound(Stage, Stocks)
    {
        protected override void Start(Yard yard, JoinKernel kernel) =>
            kernel.Add([.. Change(yard, [.. yard.Range.Inbox.Drain(Walker.Mail).SelectMany(letter => letter.Records.ToArray())])]);
    }

    /// <summary>Opens the last stage, and has even a walk that stands at home make its claim in the next round.</summary>
    private sealed record ByMail(OpenStage Open, Func<Yard, Walker, Walker> Change) : Phase<Joining>
    {
        public override Joining Compute(RangeContext range)
        {
            var yard = Open.Stage.YardOf(range);
            yard.Collect();
            yard.StartWalks(Open.Stage.Number, 0, new Starter(yard, Change));
            return new Joining(Active: 1, 1, 1);
        }

        private readonly struct Starter(Yard yard, Func<Yard, Walker, Walker> change) : IStarter
        {
            public void Start(Walker walker, long ordinal)
            {
                walker = change(yard, walker);
                yard.Range.Outbox.Send(yard.Slice.Layout.Owner(walker.At), Walker.Mail, walker);
            }
        }
    }
}
