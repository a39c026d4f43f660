using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>
/// Takes a range's new walks to their ends, on a machine that holds the whole graph. A step is two dependent cache misses,
/// a row's bounds and then an arc, so many walkers advance together, each in a lane, and their misses overlap. Every lane takes a step
/// in every tick, so its place in the path and its end follow from the tick, and the loop keeps no count for it.
/// </summary>
internal sealed unsafe class SteppingKernel
{
    private const int Group = 32;
    private const int Lanes = 2 * Group;

    /// <summary>The steps that a lane takes at a time when they are not kept.</summary>
    private const int RunCells = 256;

    private const int StepsWorthAHelper = 50_000;

    private readonly RangeContext _range;
    private readonly Post _post;
    private readonly WalkerFeed<Walker> _feed;
    private readonly Layout _layout;
    private readonly SliceView* _views;
    private readonly bool _endpoints;
    private readonly bool _recordsVertices;
    private readonly uint* _cells;
    private readonly Lane* _lanes = Hardware.Address(Hardware.Scratch<Lane>(Lanes));
    private readonly Seated* _seated = Hardware.Address(Hardware.Scratch<Seated>(Lanes));
    private readonly uint* _unkept = Hardware.Address(Hardware.Scratch<uint>(RunCells));
    private readonly Walker[] _waiting = new Walker[Lanes];
    private int _waitingCount;
    private int _next;
    private int _busy;
    private bool _exhausted;
    private long _drawn;

    private SteppingKernel(RangeContext range, WalkSpec spec, Post post, WalkerFeed<Walker> feed)
    {
        (_range, _post, _feed, _layout, _endpoints) = (range, post, feed, range.Slice.Layout, spec.Endpoints);
        _views = SliceView.AllNearby(range, _recordsVertices = spec.RecordsVertices);
        _cells = Hardware.Address(Arena.Cells(range));
    }

    /// <summary>A walk writes only its own row, so any number of threads can take them from one feed.</summary>
    public static void Run(RangeContext range, WalkSpec spec, Post post)
    {
        var feed = new WalkerFeed<Walker>(range, spec, first: true, []);
        var steps = Arena.Walks(range).Length / spec.RowCells * spec.Lengths.Mean;
        range.Crew.Share((long)(steps / StepsWorthAHelper), () => new SteppingKernel(range, spec, post, feed).Run());
    }

    private void Run()
    {
        new Span<Lane>(_lanes, Lanes).Fill(Lane.Idle);
        Action run = (_range.Slice.Aliases is not null, _layout.Hubs.Length > 0) switch
        {
            (true, true) => Run<Yes, Yes>,
            (true, false) => Run<Yes, No>,
            (false, true) => Run<No, Yes>,
            (false, false) => Run<No, No>,
        };
        run();
        lock (_feed)
        {
            _range.Meter.DrawnSteps += _drawn;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<TWeights, THubs>()
        where TWeights : struct, IFlag
        where THubs : struct, IFlag
    {
        for (long turn = 0; _busy > 0 || !_exhausted; turn++)
        {
            _range.Cancellation.ThrowIfCancellationRequested();

            // The second group picks its arcs for a tick while the first follows its own, and follows them while the first picks for the
            // next. Lanes that are due are left alone, so that the loop has no call in it.
            var (picking, tick) = ((int)(turn % 2) * Group, (turn - 1) >> 1);
            var following = _lanes + (picking ^ Group);
            for (var due = Step<TWeights, THubs>(_lanes + picking, turn / 2, following, tick); due != 0; due &= due - 1)
            {
                Reload(following + uint.TrailingZeroCount(due), tick);
            }
        }
    }

    /// <summary>
    /// One group of lanes picks its arcs while the other follows those it picked, so that misses to memory never pause, and the draws are
    /// made in their shadow. Returns a bit for each following lane that is due to be reloaded.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private uint Step<TWeights, THubs>(Lane* picker, long pickTick, Lane* lane, long tick)
        where TWeights : struct, IFlag
        where THubs : struct, IFlag
    {
        var views = _views;
        var (shift, due) = (_layout.Shift, 0u);
        for (var bit = 1u; bit != 0; bit <<= 1, picker++, lane++)
        {
            var draw = Draw.Mix(picker->Counter += Draw.Stride);
            var firstArc = picker->Row[0];
            var degree = picker->Row[1] - firstArc;
            if (degree == 0)
            {
                picker->End = Math.Min(picker->End, pickTick);
            }
            else if (TWeights.IsSet)
            {
                var scaled = Draw.Scale(draw, degree);
                picker->Slot = SliceView.Aim((AliasSlot*)picker->Arcs + firstArc, scaled);
                picker->Coin = (uint)scaled;
            }
            else
            {
                Hardware.PrefetchFar(picker->Slot = (uint*)picker->Arcs + firstArc + Draw.Index(draw, degree));
            }

            if (THubs.IsSet)
            {
                picker->Draw = draw;
            }

            if (lane->End <= tick)
            {
                due |= bit;
                continue;
            }

            var node = TWeights.IsSet ? ((AliasSlot*)lane->Slot)->Pick(lane->Coin) : *(uint*)lane->Slot;
            if (THubs.IsSet)
            {
                node = _layout.Enter(node, lane->Draw);
            }

            var view = views + (node >> shift);
            Hardware.Prefetch(lane->Row = view->Offsets + (node & view->LocalMask));
            lane->Arcs = view->Arcs;

            // A store that misses would hold up all stores behind it, so the path's next line is fetched too.
            var cell = lane->Out + tick;
            Hardware.Prefetch(cell + 8);
            *cell = THubs.IsSet && _recordsVertices ? _layout.Vertex(node) : node + view->Recorded;
            lane->At = node;
        }

        return due;
    }

    /// <summary>Settles a lane whose walker has finished, met a dead end or filled its run, and gives the lane new work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reload(Lane* lane, long tick)
    {
        if (lane->Out is not null)
        {
            var (walker, start) = _seated[lane - _lanes];
            var taken = (int)(lane->End - start);
            walker.Advance(taken, lane->At);
            _drawn += taken;
            if (_endpoints && taken == RunCells && walker.Lacking > 0)
            {
                Seat(lane, walker, tick + 1);
                return;
            }

            if (_endpoints)
            {
                _post.DeliverEnd(walker);
            }

            _busy--;
        }

        if (_next < _waitingCount || (!_exhausted && TakeMore()))
        {
            Seat(lane, _waiting[_next++], tick + 1);
            _busy++;
        }
        else
        {
            (*lane, _exhausted) = (Lane.Idle, true);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool TakeMore()
    {
        (_next, _waitingCount) = (0, 0);
        lock (_feed)
        {
            while (_waitingCount < _waiting.Length && _feed.TryTake(out _waiting[_waitingCount]))
            {
                _waitingCount++;
            }
        }

        return _waitingCount > 0;
    }

    /// <summary>Puts a walker in a lane from a tick on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Seat(Lane* lane, Walker walker, long tick)
    {
        var view = _views + _layout.Owner(walker.At);
        var first = _endpoints ? _unkept : _cells + walker.Cell;
        Hardware.Prefetch(first);
        Hardware.Prefetch(lane->Row = view->Offsets + _layout.Local(walker.At));
        lane->Arcs = view->Arcs;
        lane->At = walker.At;
        lane->Out = first - tick;
        lane->End = tick + (_endpoints ? Math.Min(walker.Lacking, RunCells) : walker.Lacking);
        lane->Counter = _post.Counter(walker) - Draw.Stride;
        _seated[lane - _lanes] = new Seated(walker, tick);
    }

    /// <summary>A lane's walker as it was in the tick when it was seated.</summary>
    private readonly record struct Seated(Walker Walker, long Tick);

    private struct Lane
    {
        /// <summary>The bounds of the row of the node that it stands on.</summary>
        public uint* Row;

        /// <summary>The targets or alias slots of that node's slice.</summary>
        public void* Arcs;

        /// <summary>The arc being fetched.</summary>
        public void* Slot;

        /// <summary>Where the step of tick 0 would go; null in an idle lane.</summary>
        public uint* Out;

        /// <summary>The first tick in which it takes no step.</summary>
        public long End;

        /// <summary>The counter of its last draw.</summary>
        public ulong Counter;
        public ulong Draw;
        public uint At;
        public uint Coin;

        public static Lane Idle => new() { Row = SliceView.Elsewhere.Offsets, End = long.MinValue };
    }
}
