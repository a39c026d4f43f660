using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>The unused segments of one stock at one node: a run of its level's cells, used from the front.</summary>
internal record struct Pool(uint Next, uint End);

/// <summary>
/// What a range holds while a wave is doubled: the walks' rows, the segments of each level, and the pools of each stock. A walker names
/// its place by a cell: one of the rows, or beyond them, one of the level that is being built.
/// </summary>
internal sealed class Yard(RangeContext range, Wave wave, Ladder ladder)
{
    private static readonly ArrayKey<int> Building = Arena.Scaffold<int>("building");

    public RangeContext Range => range;

    public Wave Wave => wave;

    public Ladder Ladder => ladder;

    public Slice Slice { get; } = range.SliceOf(wave.Spec.Graph);

    /// <summary>The walks: in the arena, or with tickets in the ledger.</summary>
    public Span<uint> Rows => ladder.Keeping == Keeping.Tickets ? range.State.Get(Ledger.Key) : Arena.Cells(range);

    public Ledger Ledger => new(wave.Spec.Lengths.Steps, ladder.Levels[0]);

    /// <summary>The cells that walkers name.</summary>
    public CellSpace Space => new(Rows, range.State.Get(Building) is [var level] ? Segments(level) : default);

    public Span<uint> Segments(int level) => range.State.Get(SegmentsKey(level));

    public Span<Pool> Pools(Stock stock) => range.State.Get(PoolsKey(stock));

    /// <summary>Lays out the wave's rows.</summary>
    public void Open()
    {
        if (ladder.Keeping == Keeping.Tickets)
        {
            Ledger.Create(range, wave);
        }
        else
        {
            Arena.Create(range, wave);
        }
    }

    /// <summary>Puts the pieces that the last round sent home in their places.</summary>
    public void Collect() => Pieces.Collect(range, Space);

    /// <summary>Makes a level the one whose cells walkers name.</summary>
    public void Build(int level) => range.State.Reserve(Building, 1)[0] = level;

    /// <summary>Sizes the pools of a level's stocks, and makes room for their segments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Lay(Budget budget, int level, ArrayKey<float> profileKey)
    {
        var (stocks, cells, key) = (budget.Stocks, 0L, wave.Key("rounding"));
        var profile = range.State.Get(profileKey);
        Span<double> supplies = new double[stocks.Length];
        foreach (var (index, stock) in stocks.Index().Where(entry => entry.Item.Level == level))
        {
            // Should this range need more than the plan has for it, its last nodes go without and memory holds.
            var (left, width) = (stock.Most, ladder.Cells(stock.Steps));
            var pools = range.State.Reserve(PoolsKey(stock), Slice.Count);
            for (var local = 0; local < pools.Length; local++)
            {
                var supply = 0L;
                if (left > 0 && profile[local] > 0)
                {
                    budget.Supply(profile[local], supplies);
                    supply = Math.Min(left, (long)(supplies[index] + (0.999 * Draw.Unit(Draw.At(key, Slice.NodeAt(local))))));
                }

                left -= supply;
                pools[local] = new Pool((uint)cells, (uint)(cells += supply * width));
            }

            range.Meter.PooledSegments += stock.Most - left;
        }

        var segments = range.State.Reserve(SegmentsKey(level), cells);
        if (wave.Spec.HasDeadEnds && ladder.Keeping == Keeping.Paths)
        {
            segments.Fill(Node.None);
        }

        Build(level);
    }

    /// <summary>Throws away all that a stage has left of its stocks: what is left depends on where its segments went.</summary>
    public void Discard(Budget budget, int stage)
    {
        foreach (var stock in budget.Stocks.Where(stock => stock.Stage == stage))
        {
            range.State.Free(PoolsKey(stock));
            if (!budget.Stocks.Any(other => other.Level == stock.Level && other.Stage > stage))
            {
                range.State.Free(SegmentsKey(stock.Level));
            }
        }

        DiscardRestock();
    }

    public void DiscardRestock() =>
        range.State.Free(PoolsKey(new Stock(Stock.Restocked, 0, 0)), SegmentsKey(Stock.Restocked), Profile.OfStragglers);

    /// <summary>Starts a walker for every segment of some stocks, in the order of their cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void StartSegments<TKernel>(IEnumerable<Stock> stocks, TKernel kernel)
        where TKernel : struct, IStarter
    {
        var (rows, home, ordinal) = ((uint)Rows.Length, range.Index, 0L);
        foreach (var stock in stocks)
        {
            var pools = Pools(stock);
            var width = (uint)ladder.Cells(stock.Steps);
            for (var local = 0; local < pools.Length; local++)
            {
                for (var cell = pools[local].Next; cell < pools[local].End; cell += width)
                {
                    kernel.Start(new Walker(home, rows + cell, Slice.NodeAt(local), stock.Steps), stock.FirstOrdinal + ordinal++);
                }
            }
        }
    }

    /// <summary>Starts a walker for every walk that has steps to take in a stage, in the order of their rows, from its row alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void StartWalks<TKernel>(int stage, long firstOrdinal, TKernel kernel)
        where TKernel : struct, IStarter
    {
        var (filled, goal, ordinal) = (ladder.Goal(stage - 1), ladder.Goal(stage), firstOrdinal);
        void Start(int start, uint at, int steps)
        {
            if (at != Node.None && steps > filled)
            {
                var walker = new Walker(range.Index, (uint)start + 1, at, Math.Min(goal, steps));
                walker.Advance(filled, at);
                kernel.Start(walker, ordinal);
            }

            ordinal++;
        }

        if (ladder.Keeping == Keeping.Paths)
        {
            for (var rows = new RowCursor(range, wave.Spec); rows.MoveNext();)
            {
                Start(rows.Start, filled < rows.Row.Length ? rows.Row[filled] : Node.None, rows.Row.Length - 1);
            }

            return;
        }

        var cells = Rows;
        for (int start = 0, width = ladder.Keeping == Keeping.Tickets ? Ledger.RowCells : 3; start < cells.Length; start += width)
        {
            Start(start, filled == 0 ? cells[start] : cells[start + 2] == filled ? cells[start + 1] : Node.None, wave.Spec.Lengths.Steps);
        }
    }

    private static ArrayKey<uint> SegmentsKey(int level) => Arena.Scaffold<uint>($"segments.{level}");

    private static ArrayKey<Pool> PoolsKey(Stock stock) =>
        Arena.Scaffold<Pool>(stock.Level == Stock.Restocked ? "pools" : $"pools.{stock.Level}.{stock.Stage}");
}

/// <summary>Takes a stage's walkers as they start.</summary>
internal interface IStarter
{
    /// <param name="walker">The walker.</param>
    /// <param name="ordinal">Its number within its range.</param>
    void Start(Walker walker, long ordinal);
}
