using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Stepping;

/// <summary>
/// Takes a range's new walks to their ends, on a machine that holds the whole graph. A step is two dependent cache misses,
/// a row's bounds and then an arc, so many walkers advance together, each in a lane, and their misses overlap. Every lane takes a step
/// in every tick, so its place in the path and its end follow from the tick, and the loop keeps no count for it.
/// </summary>
internal sealed unsafe class SteppingKernel
{
    private const int Group = 16;
    private const int Lanes = 2 * Group;
    private const int LineCells = 16;

    /// <summary>The steps that a lane takes at a time when they are not kept.</summary>
    private const int RunCells = 128;

    private const int StepsWorthAHelper = 50_000;

    private readonly RangeContext _range;
    private readonly Post _post;
    private readonly WalkerFeed<Walker> _feed;
    private readonly Layout _layout;
    private readonly SliceViews _views;
    private readonly bool _endpoints;
    private readonly bool _recordsVertices;
    private readonly bool _weighted;
    private readonly CellSpace _arena;
    private readonly Lane* _lanes = Hardware.Address(Hardware.Scratch<Lane>(Lanes));
    private readonly uint* _runs = Hardware.Address(Hardware.Scratch<uint>(Lanes * RunCells));
    private readonly Walker[] _seated = new Walker[Lanes];

    // For each group, no lane ends before this tick.
    private readonly long* _soonest = Hardware.Address(Hardware.Scratch<long>(2));

    // What a lane with no arc follows instead, so that the loop need not pass over it. It reads as a target and as an alias slot.
    private readonly AliasSlot* _standIn = Hardware.Address(Hardware.Scratch<AliasSlot>(1));
    private readonly Walker[] _waiting = new Walker[Lanes];
    private int _waitingCount;
    private int _next;
    private int _busy;
    private bool _exhausted;
    private long _drawn;

    private SteppingKernel(RangeContext range, WalkSpec spec, Post post, WalkerFeed<Walker> feed)
    {
        (_range, _post, _feed, _layout, _endpoints) = (range, post, feed, range.SliceOf(spec.Graph).Layout, spec.Endpoints);
        _views = new SliceViews(range, spec.Graph, _recordsVertices = spec.RecordsVertices);
        (_arena, _weighted) = (new CellSpace(Arena.Cells(range)), range.SliceOf(spec.Graph).Aliases is not null);
    }

    /// <summary>A walk writes only its own row, so any number of threads can take them from one feed.</summary>
    public static void Run(RangeContext range, WalkSpec spec, Post post)
    {
        var feed = new WalkerFeed<Walker>(range, spec, first: true);
        var steps = Arena.Cells(range).Length / spec.RowCells * spec.Lengths.Mean;
        range.Crew.Share((long)(steps / StepsWorthAHelper), () => new SteppingKernel(range, spec, post, feed).Run());
    }

    private void Run()
    {
        if (!TakeMore())
        {
            return;
        }

        *_standIn = new AliasSlot(_waiting[0].At, _waiting[0].At, _waiting[0].At);
        _soonest[0] = _soonest[1] = long.MinValue;
        for (var lane = 0; lane < Lanes; lane++)
        {
            Vacate(_lanes + lane, tick: -1);
        }

        Action run = (_weighted, _layout.Hubs.Length > 0) switch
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
            // The second group picks its arcs for a tick while the first follows its own, and follows them while the first picks for the
            // next.
            var (group, tick) = ((int)(turn % 2) ^ 1, (turn - 1) >> 1);
            var following = _lanes + (group * Group);
            if (tick % LineCells == 0)
            {
                _range.Cancellation.ThrowIfCancellationRequested();

                // A store that misses would hold up all stores behind it.
                for (var lane = 0; lane < Group; lane++)
                {
                    Hardware.Prefetch(following[lane].Out + tick + LineCells);
                }
            }

            Step<TWeights, THubs>(_lanes + ((group ^ 1) * Group), following, tick);
            if (_soonest[group] <= tick + 1)
            {
                _soonest[group] = Settle(following, tick);
            }
        }
    }

    /// <summary>
    /// One group of lanes picks its arcs while the other follows those it picked, so that misses to memory never pause, and the draws are
    /// made in their shadow. Arcs are fetched in pairs, since a core can walk two page tables at once.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Step<TWeights, THubs>(Lane* picker, Lane* lane, long tick)
        where TWeights : struct, IFlag
        where THubs : struct, IFlag
    {
        var views = _views;
        var shift = _layout.Shift;
        for (var end = lane + Group; lane < end; picker += 2, lane += 2)
        {
            var first = Pick<TWeights>(picker);
            var second = Pick<TWeights>(picker + 1);
            Hardware.Prefetch(first);
            Hardware.Prefetch(second);
            if (TWeights.IsSet)
            {
                // A slot may lie across two cache lines.
                Hardware.Prefetch(first + sizeof(AliasSlot) - 1);
                Hardware.Prefetch(second + sizeof(AliasSlot) - 1);
            }

            Follow<TWeights, THubs>(lane, tick, views, shift);
            Follow<TWeights, THubs>(lane + 1, tick, views, shift);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* Pick<TWeights>(Lane* lane)
        where TWeights : struct, IFlag
    {
        var counter = lane->Counter + Draw.Stride;
        lane->Counter = counter;
        var firstArc = lane->Row[0];
        var degree = lane->Row[1] - firstArc;
        if (degree == 0)
        {
            _soonest[(nuint)(lane - _lanes) / Group] = lane->End = long.MinValue;
            return lane->Slot = (byte*)_standIn;
        }

        if (!TWeights.IsSet)
        {
            return lane->Slot = (byte*)((uint*)lane->Arcs + (firstArc + Draw.Index(Draw.Mix(counter), degree)));
        }

        var scaled = Draw.Scale(Draw.Mix(counter), degree);
        lane->Coin = (uint)scaled;
        return lane->Slot = (byte*)((AliasSlot*)lane->Arcs + (firstArc + (scaled >> 32)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Follow<TWeights, THubs>(Lane* lane, long tick, SliceViews views, int shift)
        where TWeights : struct, IFlag
        where THubs : struct, IFlag
    {
        var node = TWeights.IsSet ? ((AliasSlot*)lane->Slot)->Pick(lane->Coin) : *(uint*)lane->Slot;
        if (THubs.IsSet && _layout.IsHub(_layout.Local(node)))
        {
            node = _layout.Enter(node, Draw.Mix(lane->Counter));
        }

        var view = views.Of(node >> shift);
        Hardware.Prefetch(lane->Row = view->RowOf(node));
        lane->Arcs = view->Arcs;
        if (Bounds.AreChecked)
        {
            Bounds.Check(tick - lane->Start, lane->IsBusy && !_endpoints ? _seated[lane - _lanes].Lacking : RunCells);
        }

        lane->Out[tick] = THubs.IsSet && _recordsVertices ? _layout.Vertex(node) : node + view->Recorded;
    }

    /// <summary>Reloads the lanes of a group that are done after a tick. Returns the soonest end among them all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private long Settle(Lane* group, long tick)
    {
        var due = 0u;
        for (var lane = 0; lane < Group; lane++)
        {
            due |= (uint)Unsafe.BitCast<bool, byte>(group[lane].End <= tick + 1) << lane;
        }

        for (; due != 0; due &= due - 1)
        {
            Reload(group + uint.TrailingZeroCount(due), tick);
        }

        var soonest = group->End;
        for (var lane = 1; lane < Group; lane++)
        {
            var sooner = group[lane].End - soonest;
            soonest += sooner & (sooner >> 63);
        }

        return soonest;
    }

    /// <summary>Lets go of a lane's walker, which has finished, met a dead end or filled its run, and gives the lane new work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reload(Lane* lane, long tick)
    {
        if (lane->IsBusy)
        {
            var deadEnd = lane->End == long.MinValue;
            var taken = (int)(tick - lane->Start) + (deadEnd ? 0 : 1);
            _drawn += taken;
            if (deadEnd)
            {
                lane->Out[tick] = Node.None;
            }

            if (_endpoints)
            {
                var walker = _seated[lane - _lanes];
                walker.Advance(taken, taken == 0 ? walker.At : lane->Out[lane->Start + taken - 1]);
                if (!deadEnd && walker.Lacking > 0)
                {
                    Seat(lane, walker, tick + 1);
                    return;
                }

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
            Vacate(lane, tick + 1);
            _exhausted = true;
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
        var view = _views.Of(_layout.Owner(walker.At));
        var first = _endpoints ? RunOf(lane) : _arena.At(walker.Cell, (uint)walker.Lacking);
        Hardware.Prefetch(first);
        Hardware.Prefetch(first + LineCells);
        Hardware.Prefetch(lane->Row = view->RowOf(walker.At));
        lane->Arcs = view->Arcs;
        lane->Out = first - tick;
        lane->Counter = _post.Counter(walker) - Draw.Stride;
        lane->Start = tick;
        lane->End = tick + (_endpoints ? Math.Min(walker.Lacking, RunCells) : walker.Lacking);
        lane->IsBusy = true;
        _seated[lane - _lanes] = walker;
    }

    /// <summary>An idle lane stands at a dead end, so it is settled again after every tick.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Vacate(Lane* lane, long tick) =>
        *lane = new Lane { Row = SliceView.Elsewhere.Offsets, Slot = (byte*)_standIn, Out = RunOf(lane) - tick, Start = tick, End = tick };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint* RunOf(Lane* lane) => _runs + ((lane - _lanes) * RunCells);

    private struct Lane
    {
        /// <summary>The bounds of the row of the node that it stands on.</summary>
        public uint* Row;

        /// <summary>The targets or alias slots of that node's slice.</summary>
        public void* Arcs;

        /// <summary>The arc being fetched.</summary>
        public byte* Slot;

        /// <summary>Where the step of tick 0 would go.</summary>
        public uint* Out;

        /// <summary>The counter of its last draw.</summary>
        public ulong Counter;

        /// <summary>The tick of its first step.</summary>
        public long Start;

        /// <summary>The first tick in which it takes no step, or the least value of all once it has met a dead end.</summary>
        public long End;
        public uint Coin;
        public bool IsBusy;
    }
}
