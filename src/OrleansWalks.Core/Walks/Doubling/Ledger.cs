using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// What is kept of walks whose paths are replayed: two cells for each window of a segment's length. At most one segment begins in a
/// window, and its entry is its start, its place and its ticket. If none does, the walk takes a fresh edge at the window's last place,
/// and that is entered instead. So every entry is followed by the next within two windows, and all can be replayed at once.
/// A row is the start, the end and the steps of the first window, which the walk draws under a ticket of its own, and then the entries.
/// </summary>
/// <param name="Length">The steps of a walk.</param>
/// <param name="Window">The steps of a segment.</param>
internal readonly record struct Ledger(int Length, int Window)
{
    /// <summary>The longest window: a runner must reach across two.</summary>
    public const int MostSteps = Runner.MostSteps / 2;

    public const long NoTicket = -1;

    private const ulong Empty = ulong.MaxValue;

    public static ArrayKey<uint> Key { get; } = new("ledger");

    public int RowCells { get; } = 1 + (2 * ((Length + Window - 1) / Window));

    /// <summary>How many segments of one range an entry can tell apart.</summary>
    public static long Ordinals(int window) => (1L << (64 - TicketShift(window))) - 2;

    /// <summary>Lays out a wave's rows with their starts.</summary>
    public void Create(RangeContext range, Wave wave)
    {
        Arena.Create(range, wave with { Spec = wave.Spec with { Endpoints = true } });
        var starts = Arena.Cells(range);
        var cells = range.State.Reserve(Key, (long)starts.Length / 3 * RowCells);
        cells.Fill(uint.MaxValue);
        for (var row = 0; row < starts.Length / 3; row++)
        {
            cells[row * RowCells] = starts[3 * row];
        }

        Arena.Retire(range, free: true);
    }

    /// <summary>Whether a fresh edge that a walker is about to take needs an entry.</summary>
    public bool EntersFreshEdge(Walker walker) => walker.Filled % Window == Window - 1;

    /// <summary>The entry for a segment, or a fresh edge, that a walker is about to take; and its cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (uint Cell, ulong Entry) Enter(Walker walker, long ordinal)
    {
        var (window, place) = Math.DivRem((uint)walker.Filled, (uint)Window);
        var entry = (walker.At & Node.Mask) | ((ulong)place << Node.Bits) | ((ulong)(ordinal + 1) << TicketShift(Window));
        return (walker.Cell + (2 * window), entry);
    }

    /// <summary>The walker that took the step which a runner is about to replay, in a part that begins at this row.</summary>
    public Walker Joiner(Runner runner, int firstRow)
    {
        var (row, filled) = Math.DivRem(runner.Cell - 1, (uint)Length + 1);
        var walker = new Walker(runner.Home, (uint)((firstRow + row) * RowCells) + 1, runner.At, Length);
        walker.Advance((int)filled, runner.At);
        return walker;
    }

    /// <summary>Starts a runner for each entry of the walks that are in the arena. One that met a dead end meets it again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Replay(Yard yard, long firstWalk, RunKernel kernel)
    {
        var (home, ranges, layout, shift) = (yard.Range.Index, yard.Range.Ranges, yard.Slice.Layout, TicketShift(Window));
        var ledger = yard.Rows;
        for (int row = 0, rows = Arena.Cells(yard.Range).Length / (Length + 1); row < rows; row++)
        {
            var cells = ledger.Slice((yard.Wave.FirstRow + row) * RowCells, RowCells);
            var (at, filled, ordinal) = (cells[0], 0, firstWalk + yard.Wave.FirstRow + row);
            for (var (window, more) = (1, true); more; window++)
            {
                var entry = (2 * window) + 1 < RowCells ? cells[(2 * window) + 1] | ((ulong)cells[(2 * window) + 2] << 32) : Empty;
                more = entry != Empty;
                var end = Math.Min(Length, (window * Window) + (more ? (int)((entry & ((1UL << shift) - 1)) >> Node.Bits) : Window - 1));
                var (cell, issuer) = ((uint)((row * (Length + 1)) + filled + 1), window == 1 ? home : layout.Owner(at));
                kernel.Add(
                    new Runner(home, cell, at, end - filled, Runner.Ticket(ordinal, issuer, ranges), ordinal == NoTicket ? 0 : Window));
                (at, filled, ordinal) = ((uint)entry & Node.Mask, end, (long)(entry >> shift) - 1);
            }
        }
    }

    private static int TicketShift(int window) => Node.Bits + int.Log2(window - 1) + 1;
}
