using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>Works out what a ladder would take for an order: its pools, its memory, and about how many rounds and steps.</summary>
internal sealed class Forecast(WalkOrder order, Occupancy occupancy, Room room)
{
    /// <summary>The starvation to expect from a profile's errors, however large the pools are.</summary>
    private const double LeastStarvation = 2e-5;

    /// <summary>How much more than a Poisson count a node's claims vary, since a walker that comes once is apt to come again.</summary>
    private const double Clumping = 1.5;

    /// <summary>The share of a segment's later claims that its own node is stocked for.</summary>
    private const double Returning = 0.75;

    /// <summary>
    /// The steps of each lower level that are set aside for gaps, for each step of a stage's own, where segments cannot be cut.
    /// </summary>
    private const double GapShare = 0.04;

    /// <summary>The room that is left for counting the visits of PageRank's walks, beside the walks.</summary>
    private const double CountingShare = 0.25;

    private readonly Dictionary<int, double[]> _walks = [];
    private readonly Lengths _lengths = order.Spec.Lengths;

    /// <summary>About the longest of so many walks, dead ends considered.</summary>
    public double Longest(double walks)
    {
        var longest = Math.Max(1, Math.Min(_lengths.Longest(walks), Limits.WalkLength));
        while (longest > 2 && walks * occupancy.SurvivalAfter(longest / 2) < 0.5)
        {
            longest = Math.Ceiling(longest / 2);
        }

        return longest;
    }

    /// <summary>The steps that a walk is expected to take.</summary>
    public double MeanSteps() => occupancy.Survival.Length == 1 ? _lengths.Mean : Math.Max(1e-9, Claims(0, Longest(1e6), 1));

    /// <summary>The scheme for a ladder in so many waves, with pools as generous as a budget's.</summary>
    public Scheme Of(Ladder ladder, Budget budget, int waves)
    {
        var walks = Amount.Of(WalksOf(waves));
        var supply = Stocked(ladder, budget, walks);
        var rows = ladder.Keeping == Keeping.Tickets ? walks * (4 * new Ledger(_lengths.Steps, ladder.Levels[0]).RowCells) : Rows(walks);
        var stages = Enumerable.Range(0, ladder.LastStage + 1).Select(stage => Plan(ladder, stage, supply, walks, rows)).ToArray();
        var scouting = room.Nodes * (ladder.LastStage == 0 ? 0 : Scouts.NodeBytes);
        var scheme = new Scheme(ladder, budget with { Stocks = [.. supply.Stocks] }, waves, stages, walks.Total * MeanSteps())
        {
            Ordinals = supply.Built[0].Most + walks.Most,
            Finished = Finished(walks),
            Peak = stages.Aggregate(scouting, (peak, stage) => Amount.Max(peak, room.Bytes(stage.Load))),
        };
        return ladder.Keeping == Keeping.Tickets
            ? WithReplay(scheme, rows, Repairs(1, supply.Starvation[1], supply.Claims[1]))
            : scheme with { Peak = Amount.Max(scheme.Peak, scheme.Finished * (_lengths.Vary ? 1 + CountingShare : 1)) };
    }

    /// <summary>Stocks are sized from the last stage down, since every segment makes claims in the stage that builds it.</summary>
    private Stocking Stocked(Ladder ladder, Budget budget, Amount walks)
    {
        var (last, longest, whole) = (ladder.LastStage, Longest(walks.Total), ladder.Keeping == Keeping.Ends);
        var supply = new Stocking([], new Amount[last + 1], new double[last + 1], new double[last + 1]);
        var supplies = new double[(last + 1) * occupancy.Bands.Length];
        for (var stage = last; stage > 0; stage--)
        {
            var (steps, goal, started) = (ladder.Levels[stage - 1], Math.Min(ladder.Goal(stage), longest), supply.Built[stage].Total);
            var joins = stage < last ? (ladder.Levels[stage] / steps) - 1 : 0;
            supply.Claims[stage] = (started * joins) + (walks.Total * Claims(steps, whole ? goal - steps + 1 : goal - 1, steps));
            for (var level = stage - 1; level >= (whole ? 0 : stage - 1); level--)
            {
                var stock = new Stock(level, stage, ladder.Levels[level]);
                stock = level == stage - 1
                    ? stock with { Demand = supply.Claims[stage], Returns = Returning * joins }
                    : stock with { Demand = GapClaims(ladder, stock, started + walks.Total, stage == last ? (int)goal : 0) };
                var (segments, starved) = Supply(budget, stock, supplies);
                supply.Stocks.Add(stock with { Most = (long)Math.Min(1e15, Math.Ceiling(segments.Most)) });
                supply.Built[level] += segments;
                supply.Starvation[stage] = level == stage - 1 ? starved : supply.Starvation[stage];
            }
        }

        return supply;
    }

    private StagePlan Plan(Ladder ladder, int stage, Stocking supply, Amount walks, Amount rows)
    {
        var pools = supply.Stocks.Count(stock => stock.Level <= stage && stage <= stock.Stage);
        var held = rows + (room.Nodes * (ladder.LastStage == 0 ? 0 : sizeof(float) + (Unsafe.SizeOf<Pool>() * pools)));
        for (var level = 0; level < ladder.LastStage; level++)
        {
            var isHeld = level <= stage && (ladder.Keeping == Keeping.Ends || level >= stage - 1);
            held += supply.Built[level] * (isHeld ? 4.0 * ladder.Cells(ladder.Levels[level]) : 0);
        }

        var (from, goal, built) = (ladder.Goal(stage - 1), Math.Min(ladder.Goal(stage), Longest(walks.Total)), supply.Built[stage]);
        var walkers = built + (walks * Math.Min(1, 1.1 * _lengths.Exceeds(from))) + new Amount(8 * room.Ranges, 8);

        // Without pools, walkers that crowd may as well wait for their quota as for another wave.
        var load = new Load(held, walkers, ladder.PieceBytes(Math.Max(1, from)), ladder.LastStage == 0 ? 0 : occupancy.Crowding);
        if (stage == 0)
        {
            var draws = (built.Total * goal) + (walks.Total * Claims(0, goal, 1));
            return new StagePlan(load with { PieceBytes = ladder.Keeping == Keeping.Paths ? load.PieceBytes : 0 }, goal, draws);
        }

        var (starvation, claims) = (supply.Starvation[stage], supply.Claims[stage]);
        return new StagePlan(load, JoinRounds(ladder, stage, goal, starvation, claims), 0, built.Total + claims)
        {
            Risk = Risk(goal, starvation),
        };
    }

    /// <summary>The fresh edges that the unluckiest walker takes beside its joins. Pools run dry late, and near one another.</summary>
    private static double Repairs(double joins, double starvation, double claims)
    {
        var starved = Math.Clamp(starvation, LeastStarvation, 0.999);
        return (((joins * starved) + (2.5 * Math.Sqrt(joins * starved))) / (1 - starved))
            + (Math.Log(1 + (claims * starved)) / -Math.Log(Math.Min(0.9, Math.Sqrt(starved))));
    }

    /// <summary>A restocking takes a few times the root of the goal. Few claims need starve for one to be likely.</summary>
    private static double Risk(double goal, double starvation) =>
        2 * (Math.Sqrt(goal * starvation) + (Math.Sqrt(Math.Min(goal, 256)) * Math.Pow(starvation, 0.25)));

    private static double JoinRounds(Ladder ladder, int stage, double goal, double starvation, double claims)
    {
        var steps = ladder.Levels[stage - 1];
        var joins = Math.Max(0, Math.Ceiling(goal / steps) - 1);

        // A gap takes a few segments of each lower level, and then single steps.
        var gap = ladder.Keeping != Keeping.Ends ? 0
            : ladder.Levels[0] - 1 + (stage > 1 ? (stage - 1.0) * ((ladder.Levels[1] / ladder.Levels[0]) - 1) : 0);
        return Math.Min(1 + joins + gap + Repairs(joins, starvation, claims), goal + 1);
    }

    /// <summary>
    /// Claims on a lower level: those of walkers that a dry pool has put out of step, and the digits of the walks' length.
    /// </summary>
    private static double GapClaims(Ladder ladder, Stock stock, double walkers, int length)
    {
        var (next, own) = (ladder.Levels[stock.Level + 1], ladder.Levels[stock.Stage - 1]);
        return walkers * ((length % next / stock.Steps) + (((next / stock.Steps) - 1) * Math.Min(1, GapShare * own / stock.Steps)));
    }

    /// <summary>The expected claims of a walk that makes one every so many steps, from one time to before another.</summary>
    private double Claims(double from, double end, int steps)
    {
        var (count, sum) = (Math.Ceiling((end - from) / steps), 0.0);
        if (!_lengths.Vary && occupancy.Survival.Length == 1)
        {
            return Math.Max(0, count);
        }

        for (double claim = 0, stride; claim < count; claim += stride)
        {
            var time = from + (claim * steps);
            stride = Math.Min(count - claim, Math.Floor(1 + (claim / 16)));
            sum += stride * _lengths.Exceeds(time) * occupancy.SurvivalAfter(time);
        }

        return sum;
    }

    /// <summary>
    /// Adds a stock to the supplies, which are by level and band. Returns its segments, and the share of claims that starve.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Amount Segments, double Starvation) Supply(Budget budget, Stock stock, double[] supplies)
    {
        var bands = occupancy.Bands;
        var (own, all, starved) = (new double[bands.Length], 1e-9, 1e-9);
        for (var i = 0; i < bands.Length; i++)
        {
            var started = stock.Level == stock.Stage - 1 ? supplies[(stock.Stage * bands.Length) + i] : 0;
            own[i] = budget.Supply(stock, bands[i].Share, started);
            supplies[(stock.Level * bands.Length) + i] += own[i];

            // The mean excess of a Poisson count over the supply, by a logistic stand-in for the normal law.
            var claims = stock.Demand * bands[i].Share;
            var variance = claims * (Clumping + (claims * occupancy.Doubt * occupancy.Doubt));
            var (scale, excess) = ((Math.Sqrt(variance) / 1.8) + 1e-9, claims - own[i] + started);
            all += bands[i].Nodes * claims;
            starved += bands[i].Nodes
                * (own[i] == started ? claims : Math.Max(excess, 0) + (scale * Math.Log(1 + Math.Exp(-Math.Abs(excess) / scale))));
        }

        return (occupancy.Sum(own), starved / all);
    }

    /// <summary>Adds the fewest parts whose replay fits beside the ledger.</summary>
    private Scheme WithReplay(Scheme scheme, Amount ledger, double repairs)
    {
        var (walks, steps) = (WalksOf(scheme.Waves), scheme.Ladder.Levels[0]);
        var (group, held) = (order.Spec.Starts.Grouped ? order.Spec.Starts.Each : 1, ledger + (room.Nodes * 4));
        for (var parts = 1.0; ;)
        {
            var rows = group * Math.Ceiling(walks.Max() / group / parts);
            var part = new Amount(walks.Sum(count => Math.Min(count, rows)), rows);
            var load = new Load(ledger + Finished(part), part * Math.Ceiling((double)_lengths.Steps / steps), 8, occupancy.Crowding);
            var (taken, fullness) = (room.Fullness(held), room.Fullness(room.Bytes(load)));
            if (fullness <= 1 || rows <= group || taken > 0.9)
            {
                parts = Math.Ceiling(walks.Max() / rows);
                return scheme with
                {
                    Replay = new StagePlan(load, 1 + steps + Math.Min(steps - 1, repairs), scheme.Steps / parts),
                    Parts = (int)Math.Min(parts, int.MaxValue),
                    PartRows = (int)Math.Min(rows, int.MaxValue),
                    Finished = load.Held,
                    Peak = Amount.Max(scheme.Peak, room.Bytes(load)),
                };
            }

            parts = Math.Max(parts + 1, Math.Ceiling(parts * (fullness - taken) / (1 - taken) * 0.9));
        }
    }

    private double[] WalksOf(int waves) => _walks.TryGetValue(waves, out var walks) ? walks : _walks[waves] = order.WalksPerWave(waves);

    private Amount Rows(Amount walks) => new(room.Ranges * order.RowBytes(walks.Total / room.Ranges), order.RowBytes(walks.Most));

    /// <summary>The walks, what is made of them, and the profile.</summary>
    private Amount Finished(Amount walks) => Rows(walks) + (walks * order.WalkBytes) + (room.Nodes * (occupancy.Bands.Length > 0 ? 4 : 0));

    /// <summary>The stocks; and by stage, the segments that it builds, its claims, and the share of those that starve.</summary>
    private sealed record Stocking(List<Stock> Stocks, Amount[] Built, double[] Claims, double[] Starvation);
}
