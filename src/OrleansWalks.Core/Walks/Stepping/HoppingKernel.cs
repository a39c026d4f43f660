using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Stepping;

/// <summary>
/// Moves walkers for as long as this machine holds the vertex they stand on, which may be a step or two. Whether one leaves is a coin's
/// toss, so a batch takes a step together and is then split, without a branch, into those that stay and those that go.
/// The walks are those that <see cref="SteppingKernel"/> would make.
/// </summary>
internal sealed unsafe class HoppingKernel(RangeContext range, Wave wave, Post post, bool first)
{
    private const int BatchSize = 128;

    private readonly SliceViews _views = new SliceViews(range, wave.Spec.Graph, wave.Spec.RecordsVertices);
    private readonly Layout _layout = range.SliceOf(wave.Spec.Graph).Layout;
    private readonly bool _endpoints = wave.Spec.Endpoints;
    private readonly bool _recordsVertices = wave.Spec.RecordsVertices;
    private readonly bool _weighted = range.SliceOf(wave.Spec.Graph).Aliases is not null;

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run()
    {
        var feed = new WalkerFeed<Walker>(range, wave.Spec, first);
        var plain = !_endpoints && !_weighted && _layout.Hubs.Length == 0;
        var seats = stackalloc Seat[2 * BatchSize];
        var leavers = stackalloc Walker[BatchSize];
        Seat* picking = seats, following = seats + BatchSize;
        for (nint pickers = Refill(feed, picking, 0), followers = 0; pickers + followers > 0;)
        {
            range.Cancellation.ThrowIfCancellationRequested();
            var stayers = plain
                ? Step<Yes>(picking, pickers, following, followers, leavers)
                : Step<No>(picking, pickers, following, followers, leavers);
            (pickers, followers) = (Refill(feed, following, stayers), pickers);
            var picked = picking;
            picking = following;
            following = picked;
        }
    }

    /// <summary>Tops a batch up. A walker that stands elsewhere, as one that waited at home does, is sent there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private nint Refill(WalkerFeed<Walker> feed, Seat* seats, nint count)
    {
        var shift = _layout.Shift;
        while (count < BatchSize && feed.TryTake(out var walker))
        {
            var view = _views.Of(walker.At >> shift);
            if (view->IsHeld)
            {
                Hardware.Prefetch(view->RowOf(walker.At));
                seats[count++].Walker = walker;
            }
            else
            {
                post.Forward((int)(walker.At >> shift), walker);
            }
        }

        return count;
    }

    /// <summary>
    /// One batch picks its arcs while the other follows those it picked, so that misses to memory never pause. Returns how many of the
    /// followers stay; they close ranks. A plain walk keeps its path, and meets neither weights nor hubs.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private nint Step<TPlain>(Seat* picker, nint pickers, Seat* following, nint followers, Walker* leavers)
        where TPlain : struct, IFlag
    {
        var (mail, shift) = (post, _layout.Shift);
        var views = _views;
        var lastPicker = picker + pickers;
        var stayer = following;
        var leaver = leavers;
        for (Seat* seat = following, end = seat + followers; seat < end; seat++)
        {
            if (picker < lastPicker)
            {
                Pick<TPlain>(picker++, mail, views, shift);
            }

            var walker = seat->Walker;
            if (seat->Slot is null || !mail.HasRoom(walker.Home))
            {
                Halt(seat);
                continue;
            }

            var node = TPlain.IsSet ? *(uint*)seat->Slot : Land(seat);
            var view = views.Of(node >> shift);
            Hardware.Prefetch(view->RowOf(node));
            if (TPlain.IsSet || !_endpoints)
            {
                mail.DeliverStep(walker, !TPlain.IsSet && _recordsVertices ? _layout.Vertex(node) : node + view->Recorded);
            }

            walker.Advance(1, node);
            stayer->Walker = walker;
            *leaver = walker;
            var stays = (nint)(Unsafe.BitCast<bool, byte>(view->IsHeld) & Unsafe.BitCast<bool, byte>(walker.Lacking > 0));
            stayer += stays;
            leaver += stays ^ 1;
        }

        while (picker < lastPicker)
        {
            Pick<TPlain>(picker++, mail, views, shift);
        }

        range.Meter.DrawnSteps += stayer - following + (leaver - leavers);
        SendOff(leavers, leaver);
        return (nint)(stayer - following);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Pick<TPlain>(Seat* seat, Post mail, SliceViews views, int shift)
        where TPlain : struct, IFlag
    {
        var walker = seat->Walker;
        var view = views.Of(walker.At >> shift);
        var row = view->RowOf(walker.At);
        var (firstArc, degree, draw) = (row[0], row[1] - row[0], Draw.Mix(mail.Counter(walker)));
        if (degree == 0)
        {
            seat->Slot = null;
        }
        else if (TPlain.IsSet)
        {
            Hardware.PrefetchFar(seat->Slot = view->Targets + firstArc + Draw.Index(draw, degree));
        }
        else
        {
            seat->Slot = view->Aim(firstArc, seat->Scaled = Draw.Scale(draw, degree));
        }

        mail.ExpectStep(walker);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Land(Seat* seat)
    {
        var node = SliceView.Land(seat->Slot, seat->Scaled, _weighted);
        return _layout.IsHub(_layout.Local(node)) ? _layout.Enter(node, Draw.Mix(post.Counter(seat->Walker))) : node;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void SendOff(Walker* walker, Walker* end)
    {
        var (mail, shift) = (post, _layout.Shift);
        for (; walker < end; walker++)
        {
            if (walker->Lacking > 0)
            {
                mail.Forward((int)(walker->At >> shift), *walker);
            }
            else if (_endpoints)
            {
                mail.DeliverEnd(*walker);
            }
        }
    }

    /// <summary>For a walker that cannot step: it has ended, or its home can take no more this round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Halt(Seat* seat)
    {
        if (seat->Slot is not null)
        {
            post.SendHome(seat->Walker);
        }
        else if (_endpoints)
        {
            post.DeliverEnd(seat->Walker);
        }
    }

    private struct Seat
    {
        public Walker Walker;

        /// <summary>The arc being fetched; null at a dead end.</summary>
        public void* Slot;
        public ulong Scaled;
    }
}
