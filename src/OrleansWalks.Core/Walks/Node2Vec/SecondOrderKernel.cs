using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Node2Vec;

/// <summary>
/// node2vec by rejection: propose a first-order step, throw a dart at a height below the largest bias, and take the step if the dart
/// is under its bias. Only a dart between 1 and 1/Q needs to know whether an arc exists; the walker travels to that arc if it must.
/// A tall bias for the one step back would waste most darts, so where that step's probability is known its excess is a strip of its own.
/// </summary>
internal sealed unsafe class SecondOrderKernel
{
    private const int Lanes = LaneList.Lanes;

    /// <summary>Few trials need a search, and a search is a chain of misses. So they wait until so many can overlap.</summary>
    private const int SearchesAtOnce = 32;

    private readonly RangeContext _range;
    private readonly Post _post;
    private readonly WalkerFeed<SecondOrderWalker> _feed;
    private readonly Layout _layout;
    private readonly SliceViews _views;
    private readonly FilterKernel* _filters;
    private readonly Bias _bias;
    private readonly bool _endpoints;
    private readonly Lane* _lanes = Hardware.Address(Hardware.Scratch<Lane>(Lanes));
    private readonly ulong* _draws = Hardware.Address(Hardware.Scratch<ulong>(3 * Lanes));
    private readonly SearchKernel _search = new(Lanes);

    // A lane is in one of these lists, by what it waits for.
    private LaneList _proposing;
    private LaneList _doubtful;
    private LaneList _searching;
    private LaneList _accepted;
    private LaneList _rejected;

    public SecondOrderKernel(RangeContext range, Wave wave, Post post, bool first, Bias bias)
    {
        (_range, _post, _layout, _bias, _endpoints) = (range, post, range.Slice.Layout, bias, wave.Spec.Endpoints);
        _feed = new WalkerFeed<SecondOrderWalker>(range, wave.Spec, first);
        _views = new SliceViews(range);
        _filters = FilterKernel.All(range, bias);
        var lists = (Lane**)Hardware.Address(Hardware.Scratch<nint>(5 * LaneList.Room));
        (_proposing, _doubtful, _searching) = (new LaneList(lists, 0), new LaneList(lists, 1), new LaneList(lists, 2));
        (_accepted, _rejected) = (new LaneList(lists, 3), new LaneList(lists, 4));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        for (var lane = 0; lane < Lanes; lane++)
        {
            Load(_lanes + lane);
        }

        while (_proposing.Count + _doubtful.Count + _searching.Count > 0)
        {
            _range.Cancellation.ThrowIfCancellationRequested();
            Propose();
            Judge();
            Sift();
            if (_searching.Count >= SearchesAtOnce || _accepted.Count + _rejected.Count == 0)
            {
                Verify();
            }

            Settle();
        }
    }

    /// <summary>
    /// Throws the darts, and starts to fetch the proposals.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propose()
    {
        var (hubs, heights, weighted) = ((uint)_layout.Hubs.Length, new Heights(_bias), _views.Of(_range.Index)->IsWeighted);
        var draws = _draws + Lanes;
        nint unfetched = 0;
        DrawKernel.Fill(_draws, 0, draws, _proposing.Count);
        DrawKernel.Fill(_draws, Heights.DartOffset, draws + Lanes, _proposing.Count);
        for (Lane** next = _proposing.First, end = _proposing.End; next < end; next++, draws++)
        {
            var lane = *next;
            var view = lane->View;
            var row = view->RowOf(lane->State.Walker.At);
            var (local, firstArc, degree) = (lane->State.Walker.At & view->LocalMask, row[0], row[1] - row[0]);
            var scaled = Draw.Scale(lane->Random = *draws, degree);
            lane->Coin = (uint)scaled;
            lane->Slot =
                degree == 0
                    ? null
                    : (byte*)view->Arcs + ((firstArc + (scaled >> 32)) * (uint)(weighted ? sizeof(AliasSlot) : sizeof(uint)));
            var (hasStrip, width) = (heights.HasStrip && local >= hubs, (double)(long)degree);
            var (slope, rest) = heights.Area(hasStrip);
            var dart = lane->State.Previous == Node.None ? 0 : Draw.Unit(draws[Lanes]) * ((slope * width) + rest);
            lane->UnderBack = Unsafe.BitCast<bool, byte>(dart < heights.Back * width);
            lane->UnderLow = Unsafe.BitCast<bool, byte>(dart < heights.Low * width);
            lane->UnderHigh = Unsafe.BitCast<bool, byte>(dart < heights.High * width);
            if (hasStrip && lane->UnderHigh == 0)
            {
                lane->Slot = null;
            }

            Hardware.PrefetchInPairs(ref unfetched, lane->Slot);
        }

        Hardware.PrefetchFar((void*)unfetched);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Judge()
    {
        var weighted = _range.Slice.Aliases is not null;
        var (doubtful, accepted, rejected) = (_doubtful, _accepted, _rejected);
        for (Lane** next = _proposing.First, end = _proposing.End; next < end; next++)
        {
            var lane = *next;
            if (lane->Slot is null)
            {
                // The strip, or a dead end. Settle tells which.
                nint stepsBack = MayStepBack(lane) ? 1 : 0;
                accepted.AddIf(lane, stepsBack);
                rejected.AddIf(lane, 1 - stepsBack);
                continue;
            }

            var candidate = lane->State.Candidate = SliceView.Land(lane->Slot, lane->Coin, weighted);
            nint accept = lane->UnderLow, undecided = lane->UnderHigh;
            if (candidate == lane->State.Previous)
            {
                accept = undecided = lane->UnderBack;
            }

            accepted.AddIf(lane, accept);
            doubtful.AddIf(lane, undecided - accept);
            rejected.AddIf(lane, 1 - undecided);
        }

        (_doubtful, _accepted, _rejected) = (doubtful, accepted, rejected);
        _proposing.Clear();
    }

    /// <summary>Makes the step back a lane's candidate, or none at a dead end. False if there is no arc back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool MayStepBack(Lane* lane)
    {
        var row = lane->View->TargetsOf(lane->State.Walker.At);
        lane->State.Candidate = row.IsEmpty ? Node.None : lane->State.Previous;
        return row.IsEmpty || !_bias.Directed || row.BinarySearch(lane->State.Previous) >= 0;
    }

    /// <summary>
    /// Decides the candidates that the filter shows to be no neighbours. A walker whose arc is held elsewhere goes there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sift()
    {
        var layout = _layout;
        var held = _doubtful;
        held.Clear();
        nint unfetched = 0;
        for (Lane** next = _doubtful.First, end = _doubtful.End; next < end; next++)
        {
            var lane = *next;
            var holder = layout.Holder(lane->State.Previous, lane->State.Candidate);
            if (_views.Of(holder)->IsHeld)
            {
                lane->Word = _filters[holder].Find((uint)layout.Local(lane->State.Previous), lane->State.Candidate, out lane->Bits);
                Hardware.PrefetchInPairs(ref unfetched, lane->Word);
                held.Add(lane);
                continue;
            }

            _post.Forward(holder, lane->State);
            lane->State.Candidate = Node.None;
            lane->View = null;
            _accepted.Add(lane);
        }

        Hardware.PrefetchFar((void*)unfetched);
        ref var ifAbsent = ref _bias.Q > 1 ? ref _rejected : ref _accepted;
        var (absent, maybe) = (ifAbsent, _searching);
        for (Lane** next = held.First, end = held.End; next < end; next++)
        {
            var lane = *next;
            nint present = (*lane->Word & lane->Bits) == lane->Bits ? 1 : 0;
            maybe.AddIf(lane, present);
            absent.AddIf(lane, 1 - present);
        }

        (ifAbsent, _searching) = (absent, maybe);
        _doubtful.Clear();
    }

    /// <summary>Searches for the arc from the previous vertex to each candidate that is still in doubt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Verify()
    {
        var (layout, searching) = (_layout, _searching);
        for (var i = 0; i < searching.Count; i++)
        {
            var (previous, candidate) = (searching[i]->State.Previous, searching[i]->State.Candidate);

            // Nodes are ordered by falling degree, so the later one has the shorter row.
            var turn = !_bias.Directed & (layout.Local(candidate) > layout.Local(previous))
                & _views.Of(layout.Holder(candidate, previous))->IsHeld;
            var swap = (previous ^ candidate) & (0u - (turn ? 1u : 0));
            _search.Add(i, _views.Of(layout.Holder(previous ^ swap, candidate ^ swap))->TargetsOf(previous ^ swap), candidate ^ swap);
        }

        // The dart is under the larger of 1 and 1/Q only.
        var found = _search.Run(searching.Count);
        var (accepted, rejected, ifFound) = (_accepted, _rejected, _bias.Q > 1);
        for (var i = 0; i < searching.Count; i++)
        {
            accepted.AddIf(searching[i], found[i] == ifFound ? 1 : 0);
            rejected.AddIf(searching[i], found[i] != ifFound ? 1 : 0);
        }

        (_accepted, _rejected) = (accepted, rejected);
        _searching.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle()
    {
        var (post, layout, hubs, drawn) = (_post, _layout, (uint)_layout.Hubs.Length, 0);
        for (Lane** next = _rejected.First, end = _rejected.End; next < end; next++)
        {
            var lane = *next;
            lane->State.Candidate = Node.None;
            lane->State.Trial++;
            if (lane->View->IsHeld && (lane->State.Walker.At & lane->View->LocalMask) >= hubs)
            {
                LineUp(lane, lane->Counter + Heights.TrialStride);
                continue;
            }

            // A trial at a hub proposes among all its arcs, so it picks a shard anew.
            lane->State.Walker.At = layout.Enter(lane->State.Walker.At, lane->Random);
            if (!TrySeat(lane))
            {
                Load(lane);
            }
        }

        // A lane without a candidate has met a dead end or, without a view too, has sent its walker off.
        for (Lane** next = _accepted.First, end = _accepted.End; next < end; next++)
        {
            var lane = *next;
            var moves = lane->State.Candidate != Node.None;
            if (moves)
            {
                var node = hubs == 0 ? lane->State.Candidate : layout.Enter(lane->State.Candidate, lane->Random);
                Hardware.Prefetch(_views.Of(layout.Owner(node))->RowOf(node));
                if (!_endpoints)
                {
                    post.DeliverStep(lane->State.Walker, node);
                }

                lane->State.Previous = hubs == 0 ? lane->State.Walker.At : layout.Canonical(lane->State.Walker.At);
                lane->State.Candidate = Node.None;
                lane->State.Trial = 0;
                lane->State.Walker.Advance(1, node);
                drawn++;
            }

            var finished = !moves || lane->State.Walker.Lacking == 0;
            if (finished && _endpoints && lane->View is not null)
            {
                post.DeliverEnd(lane->State.Walker);
            }

            if (finished || !TrySeat(lane))
            {
                Load(lane);
            }
        }

        _accepted.Clear();
        _rejected.Clear();
        _range.Meter.DrawnSteps += drawn;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Load(Lane* lane)
    {
        while (_feed.TryTake(out lane->State))
        {
            if (lane->State.Candidate != Node.None && _post.HasRoom(lane->State.Home))
            {
                lane->Random = Draw.Mix(lane->Counter = Counter(lane));
                lane->View = _views.Of(_layout.Owner(lane->State.Walker.At));
                _doubtful.Add(lane);
                return;
            }

            if (TrySeat(lane))
            {
                return;
            }
        }
    }

    /// <summary>Lines a lane up for its next trial, or sends its walker off if it cannot go on here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TrySeat(Lane* lane)
    {
        var owner = _layout.Owner(lane->State.Walker.At);
        lane->View = _views.Of(owner);
        if (!_post.HasRoom(lane->State.Home))
        {
            _post.SendHome(lane->State);
            return false;
        }

        if (!lane->View->IsHeld)
        {
            _post.Forward(owner, lane->State);
            return false;
        }

        LineUp(lane, Counter(lane));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LineUp(Lane* lane, ulong counter)
    {
        _draws[_proposing.Count] = lane->Counter = counter;
        _proposing.Add(lane);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Counter(Lane* lane) => _post.Counter(lane->State.Walker) + (lane->State.Trial * Heights.TrialStride);
}
