using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// Helps a stage whose pools have run dry. Its unfinished walkers wait at home while scouts spread from where they stand, and a new stock
/// is drawn there. They are few, so each can be given many times its need. This looks only at steps that have been claimed, and all of
/// it ends with the stage.
/// </summary>
/// <param name="stage">The stage.</param>
/// <param name="planned">What it was planned to hold.</param>
/// <param name="room">The job's bounds.</param>
/// <param name="mostDraws">The steps that all its restockings may draw.</param>
/// <param name="firstOrdinal">The first number that no segment or walk of the stage has.</param>
internal sealed class Restocking(Stage stage, Load planned, Room room, double mostDraws, long firstOrdinal)
{
    private const double MostPlenty = 64;
    private const double LeastPlenty = 2;
    private const int MostScoutSteps = 12;

    /// <summary>A straggler's profile and pool, and the scouts' arrays.</summary>
    private const int NodeBytes = Scouts.NodeBytes + 8;

    private static readonly ArrayKey<Walker> Parked = Arena.Scaffold<Walker>("parked");

    private long _nextOrdinal = firstOrdinal;
    private int _cycles;
    private double _drawsLeft = mostDraws;

    /// <summary>About the rounds that these walkers would take with a new stock; null if there is no room or work for one.</summary>
    public double? Rounds(Joining left)
    {
        var steps = Steps(left);
        var (needed, own) = (LeastPlenty * left.Lacking / steps, new Amount(left.Active, Math.Min(left.Active, planned.Walkers.Most)));
        var segments = new Amount(needed, Math.Min(needed, 2 * needed / room.Ranges));
        return left.MostLacking > steps && Draws(left) >= LeastPlenty * left.Lacking && Fits(own, segments, steps, crowding: 0)
            ? 2 + ScoutSteps(steps) + (steps * (stage.Ladder.Keeping == Keeping.Ends ? 2 : 1)) + ((double)left.MostLacking / steps)
            : null;
    }

    /// <summary>
    /// Builds the stock, unless the walkers are moving on to new places, or crowd where too few segments fit.
    /// Returns the round that sends the walkers on again.
    /// </summary>
    public async Task<JoinRound> RunAsync(IRounds rounds, string name, Joining left, Stock[] stocks)
    {
        var (steps, draws) = (Steps(left), Draws(left));
        var scoutSteps = ScoutSteps(steps);
        var walkers = new Amount(left.Active, Math.Min(left.Active, planned.Walkers.Most));
        var key = Draw.At(Draw.At(stage.Wave.Key("scouts"), (ulong)stage.Number), (ulong)_cycles);
        var held = Running(walkers, default, steps).Held + (walkers * (2 * Unsafe.SizeOf<Walker>()));
        var scouts = Scouts.Within(room, held, stage.Wave.Spec.Graph, draws / (8 * scoutSteps), key);
        var found = await rounds.RunAsync(name, new Park(stage, scouts, left.Lacking));
        for (var step = 1; step <= scoutSteps; step++)
        {
            scouts = scouts.Next();
            var round = new ScoutRound(scouts, Profile.OfStragglers, step / (step + 1.0), 1 / (step + 1.0), step == scoutSteps);
            found = await rounds.RunAsync<Scouted>(name, step == 1 ? new Settle(round) : round);
        }

        var occupancy = Occupancy.Fold(found);
        var (budget, segments) = Size(occupancy, left, walkers, steps, draws);
        _cycles++;
        if (Scouted.Drift(found) || segments.Total * steps < left.Lacking)
        {
            return new Resume(stage with { Quota = room.QuotaFor(Joining(walkers, default, steps)) }, stocks);
        }

        var run = stage with { Quota = room.QuotaFor(Running(walkers, segments, steps)) };
        RunRound next = new OpenRestock(run, steps, budget);
        while ((await rounds.RunAsync(name, next)).Sum(range => range.Active) is > 0 and var active)
        {
            next = new RunRound(run.After(active), steps);
        }

        (_drawsLeft, _nextOrdinal) = (_drawsLeft - (segments.Total * steps), _nextOrdinal + budget.Stocks[0].Most);
        return new Resume(
            stage with { Quota = room.QuotaFor(Joining(walkers, segments, steps)) },
            [.. stocks.Concat(budget.Stocks).OrderByDescending(stock => stock.Steps)]);
    }

    private static int ScoutSteps(int steps) => Math.Clamp(steps / 2, 2, MostScoutSteps);

    /// <summary>Drawing a segment and joining such segments then take about as long. A ledger has windows of one length only.</summary>
    private int Steps(Joining left) => stage.Ladder.Keeping == Keeping.Tickets
        ? stage.Ladder.Levels[0]
        : (int)Math.Clamp(Math.Sqrt(left.MostLacking / (stage.Ladder.Keeping == Keeping.Ends ? 2.0 : 1)), 2, Runner.MostSteps);

    /// <summary>Half of what is left, so that there is some for the next time; but no less than helps, while there is that much.</summary>
    private double Draws(Joining left) =>
        Math.Min(_drawsLeft, Math.Clamp(_drawsLeft / 2, LeastPlenty * left.Lacking, MostPlenty * left.Lacking));

    private (Budget Budget, Amount Segments) Size(Occupancy occupancy, Joining left, Amount walkers, int steps, double draws)
    {
        var stock = new Stock(Stock.Restocked, stage.Number, steps) { Demand = (double)left.Lacking / steps, FirstOrdinal = _nextOrdinal };
        var budget = new Budget([], 0) { Plenty = 1 };
        var once = occupancy.Sum([.. occupancy.Bands.Select(band => budget.Supply(stock, band.Share, 0))]);
        Amount Segments(double plenty) =>
            (once * plenty) + new Amount(4 * Math.Sqrt(once.Total * plenty), 4 * Math.Sqrt(once.Most * plenty));
        var plenty = draws / steps / Math.Max(1, once.Total);
        for (var tries = 0; !Fits(walkers, Segments(plenty), steps, occupancy.Crowding); tries++)
        {
            plenty = tries < 100 ? 0.8 * plenty : 0;
        }

        return (new Budget([stock with { Most = (long)Segments(plenty).Most }], 0) { Plenty = plenty }, Segments(plenty));
    }

    /// <summary>
    /// The new segments must be drawn without waiting for quotas, however they crowd. The walkers crowd no worse than before.
    /// </summary>
    private bool Fits(Amount walkers, Amount segments, int steps, double crowding)
    {
        var running = room.Bytes(Running(walkers, segments, steps) with { Crowding = crowding });
        return segments.Most == 0
            || (room.Fullness(Amount.Max(running, room.Bytes(Joining(walkers, segments, steps)))) <= 1
                && _nextOrdinal + segments.Most < Runner.Ordinals(stage.Ladder, room.Ranges));
    }

    private Load Running(Amount walkers, Amount segments, int steps) => new(
        planned.Held + (room.Nodes * NodeBytes) + (walkers * Unsafe.SizeOf<Walker>()) + (segments * (4 * stage.Ladder.Cells(steps))),
        segments,
        stage.Ladder.PieceBytes(1),
        Crowding: 0);

    private Load Joining(Amount walkers, Amount segments, int steps) =>
        Running(walkers, segments, steps) with
        {
            Walkers = walkers,
            PieceBytes = Math.Max(planned.PieceBytes, stage.Ladder.PieceBytes(steps)),
        };

    /// <summary>Sends the walkers home, and scouts from where they stand, with mass in proportion to the steps that they lack.</summary>
    internal sealed record Park(Stage Stage, Scouts Scouts, double Lacking) : Phase<Scouted>
    {
        public override Scouted Compute(RangeContext range)
        {
            var (yard, post) = (Stage.YardOf(range), Stage.PostOf(range));
            yard.Collect();
            yard.DiscardRestock();
            var (layout, mass) = (yard.Slice.Layout, new float[yard.Slice.Count]);
            foreach (var letter in range.Inbox.Drain(Walker.Mail))
            {
                foreach (var walker in letter.Records)
                {
                    post.SendHome(walker);
                    if (layout.Owner(walker.At) == range.Index)
                    {
                        mass[layout.Local(walker.At)] += (float)(walker.Lacking / Lacking);
                    }
                }
            }

            mass.CopyTo(range.State.Reserve(Profile.OfStragglers, mass.Length));
            return Scouts.Send(range, mass);
        }
    }

    /// <summary>Puts away the walkers that have come home, beside the scouts' next round.</summary>
    internal sealed record Settle(ScoutRound Round) : Phase<Scouted>
    {
        public override Scouted Compute(RangeContext range)
        {
            range.Inbox.CopyTo(Walker.Mail, range.State.Reserve(Parked, range.Inbox.Count(Walker.Mail)));
            return Round.Compute(range);
        }
    }

    internal sealed record Resume(Stage Stage, Stock[] Stocks) : JoinRound(Stage, Stocks)
    {
        protected override void Prepare(Yard yard) => yard.Build(Stage.Number);

        protected override void Start(Yard yard, JoinKernel kernel)
        {
            kernel.Add(yard.Range.State.Get(Parked));
            yard.Range.State.Free(Parked);
        }
    }
}
