using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// Serves one round's claims at one range: each walker takes the next unused segment at its node, or a fresh edge if there is none.
/// Nothing here looks into a segment before it is claimed, which is what keeps walks exact under any budget.
/// </summary>
internal sealed unsafe class JoinKernel
{
    private const int BatchSize = 64;

    private readonly Yard _yard;
    private readonly Post _post;
    private readonly Layout _layout;
    private readonly SliceView _view;
    private readonly CellSpace _space;
    private readonly Keeping _keeping;
    private readonly Ledger _ledger;
    private readonly int _self;
    private readonly int _pieceBytes;
    private readonly Shelf[] _shelves;
    private readonly long[] _extraBytes;
    private readonly Claim[] _batch = new Claim[BatchSize];
    private int _count;
    private long _active;
    private long _lacking;
    private int _mostLacking;

    /// <param name="yard">The range.</param>
    /// <param name="stage">The stage.</param>
    /// <param name="stocks">Its stocks, the longest first.</param>
    public JoinKernel(Yard yard, Stage stage, Stock[] stocks)
    {
        (_yard, _post, _layout, _view, _space) = (yard, stage.PostOf(yard.Range), yard.Slice.Layout, new SliceView(yard.Slice), yard.Space);
        (_keeping, _self) = (yard.Ladder.Keeping, yard.Range.Index);
        _ledger = _keeping == Keeping.Tickets ? yard.Ledger : default;
        _pieceBytes = yard.Ladder.PieceBytes(stocks.Length == 0 ? 1 : stocks[0].Steps);
        _shelves = [.. stocks.Select(stock => new Shelf(yard, stock))];
        _extraBytes = [.. Enumerable.Range(0, yard.Range.Ranges).Select(home => home == _self ? long.MaxValue : stage.Quota.Bytes)];
    }

    /// <summary>Takes a walker that has come, or starts. If it stands here, it makes a claim in this round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Walker walker)
    {
        Route(walker, _layout.Owner(walker.At) == _self);
        while (_count == BatchSize)
        {
            ServeBatch();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<Walker> walkers)
    {
        foreach (var walker in walkers)
        {
            Add(walker);
        }
    }

    public Joining Finish()
    {
        while (_count > 0)
        {
            ServeBatch();
        }

        return new Joining(_active, _lacking, _mostLacking);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Route(Walker walker, bool claims)
    {
        if (claims)
        {
            var local = _layout.Local(walker.At);
            Hardware.Prefetch(_shelves.Length > 0 ? _shelves[0].Pools + local : _view.Offsets + local);
            _batch[_count++].Walker = walker;
            return;
        }

        (_active, _lacking, _mostLacking) = (_active + 1, _lacking + walker.Lacking, Math.Max(_mostLacking, walker.Lacking));
        _post.Forward(_layout.Owner(walker.At), walker);
    }

    /// <summary>Chooses for every claim first and reads after, so that the cache misses overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ServeBatch()
    {
        _yard.Range.Cancellation.ThrowIfCancellationRequested();
        var claims = _batch.AsSpan(0, _count);
        foreach (ref var claim in claims)
        {
            var row = _view.RowOf(claim.Walker.At);
            if (!TakeSegment(ref claim, _layout.Local(claim.Walker.At), row))
            {
                var (firstArc, degree) = (row[0], row[1] - row[0]);
                (claim.Steps, claim.Number) = (0, Draw.Mix(_post.Counter(claim.Walker)));
                claim.Coin = Draw.Scale(claim.Number, degree);
                claim.Source = degree == 0 ? null : _view.Aim(firstArc, claim.Coin);
            }
        }

        // A walker that stays in this range is queued again, at a place that has been read.
        _count = 0;
        foreach (ref var claim in claims)
        {
            var walker = claim.Walker;
            var alive = claim.Steps > 0 ? Join(ref walker, claim) : claim.Source is not null && Step(ref walker, claim);
            if (alive && walker.Lacking > 0)
            {
                Route(walker, _layout.Owner(walker.At) == _self && (_extraBytes[walker.Home] -= _pieceBytes) >= 0);
            }
            else if (_keeping == Keeping.Ends)
            {
                DeliverTwo(walker.Home, walker.Cell, walker.At | ((ulong)walker.Filled << 32));
            }
        }
    }

    /// <summary>Takes from the first stock that has a segment here, of those that the walker can use. A last step needs none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakeSegment(ref Claim claim, int local, uint* row)
    {
        var (meter, lacking, starved) = (_yard.Range.Meter, claim.Walker.Lacking, false);
        foreach (ref readonly var shelf in _shelves.AsSpan())
        {
            if (lacking < (_keeping == Keeping.Ends ? shelf.Steps : 2))
            {
                continue;
            }

            Bounds.Check(local, shelf.Nodes);
            var pool = shelf.Pools + local;
            if (pool->Next == pool->End)
            {
                starved = true;
                continue;
            }

            Bounds.Check(pool->Next, shelf.Cells, shelf.Width);
            claim.Source = shelf.Segments + pool->Next;
            (claim.Steps, claim.Number) = (shelf.Steps, (ulong)shelf.FirstOrdinal + (pool->Next / 2));
            Hardware.Prefetch(claim.Source);
            Hardware.Prefetch((uint*)claim.Source + shelf.Width - 1);
            pool->Next += shelf.Width;
            meter.Claims++;
            meter.UsedSegments++;
            return true;
        }

        if (starved && row[0] < row[1])
        {
            meter.Claims++;
            meter.StarvedClaims++;
        }

        return false;
    }

    /// <summary>Appends a segment, cut at the walker's goal. False if it ran into a dead end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Join(ref Walker walker, in Claim claim)
    {
        var segment = (uint*)claim.Source;
        if (_keeping == Keeping.Paths)
        {
            var taken = Math.Min(claim.Steps, walker.Lacking);
            Deliver(walker.Home, walker.Cell + (uint)walker.Filled, segment, taken);
            walker.Advance(taken, segment[taken - 1]);
            return walker.At != Node.None;
        }

        if (_keeping == Keeping.Tickets)
        {
            var (cell, entry) = _ledger.Enter(walker, (long)claim.Number);
            DeliverTwo(walker.Home, cell, entry);
        }

        walker.Advance(Math.Min((int)segment[1], walker.Lacking), segment[0]);
        return segment[1] == claim.Steps;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Step(ref Walker walker, in Claim claim)
    {
        var node = _layout.Enter(SliceView.Land(claim.Source, claim.Coin, _view.IsWeighted), claim.Number);
        if (_keeping == Keeping.Paths)
        {
            Deliver(walker.Home, walker.Cell + (uint)walker.Filled, &node, 1);
        }
        else if (_keeping == Keeping.Tickets && _ledger.EntersFreshEdge(walker))
        {
            var (cell, entry) = _ledger.Enter(walker, Ledger.NoTicket);
            DeliverTwo(walker.Home, cell, entry);
        }

        walker.Advance(1, node);
        _yard.Range.Meter.DrawnSteps++;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DeliverTwo(int home, uint cell, ulong words) => Deliver(home, cell, (uint*)&words, 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Deliver(int home, uint cell, uint* words, int count)
    {
        if (home == _self)
        {
            Pieces.Copy(words, _space.At(cell, (uint)count), (uint)count);
        }
        else if (count == 1)
        {
            _post.SendStep(home, cell, *words);
        }
        else
        {
            _post.SendPiece(home, cell, words, count);
        }
    }

    private readonly struct Shelf(Yard yard, Stock stock)
    {
        public readonly Pool* Pools = Hardware.Address(yard.Pools(stock));
        public readonly uint* Segments = Hardware.Address(yard.Segments(stock.Level));
        public readonly int Nodes = yard.Pools(stock).Length;
        public readonly int Cells = yard.Segments(stock.Level).Length;
        public readonly long FirstOrdinal = stock.FirstOrdinal;
        public readonly int Steps = stock.Steps;
        public readonly uint Width = (uint)yard.Ladder.Cells(stock.Steps);
    }

    private struct Claim
    {
        public Walker Walker;

        /// <summary>The segment's cells or the arc; null at a dead end.</summary>
        public void* Source;

        /// <summary>The segment's ordinal, or the edge's draw.</summary>
        public ulong Number;
        public ulong Coin;

        /// <summary>The segment's steps; zero for a fresh edge.</summary>
        public int Steps;
    }
}
