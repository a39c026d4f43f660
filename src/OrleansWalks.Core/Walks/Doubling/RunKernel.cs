using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// Most of doubling's work: a runner that stands here takes one edge and is sent on. It treats this range like any other, and so has
/// hardly a branch to mispredict. A batch goes through each part of a step together, so that its cache misses overlap.
/// </summary>
/// <param name="yard">The range.</param>
/// <param name="post">Its mail. For a replay, it has the key of the stage that joined the walks.</param>
/// <param name="key">Keys the tickets.</param>
/// <param name="endSteps">If only ends are sent home, the steps of a whole run; zero if every step is.</param>
internal sealed unsafe class RunKernel(Yard yard, Post post, ulong key, int endSteps)
{
    private const int BatchSize = 128;

    private readonly Slice _slice = yard.Slice;
    private readonly Runner[] _queued = new Runner[BatchSize];
    private int _count;

    /// <summary>The runners that it has sent on.</summary>
    public long Active { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Runner runner)
    {
        _queued[_count++] = runner;
        if (_count == BatchSize)
        {
            Flush();
        }
    }

    /// <summary>Serves the runners that were added, and those in the mail.</summary>
    public void Finish()
    {
        Flush();
        foreach (var letter in yard.Range.Inbox.Drain(Runner.Mail))
        {
            Serve(letter.Records);
        }
    }

    private void Flush()
    {
        Serve(_queued.AsSpan(0, _count));
        _count = 0;
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Serve(ReadOnlySpan<Runner> runners)
    {
        yard.Range.Cancellation.ThrowIfCancellationRequested();
        var draws = stackalloc ulong[BatchSize];
        var slots = stackalloc void*[BatchSize];
        var coins = stackalloc uint[BatchSize];
        fixed (Runner* first = runners)
        {
            for (var done = 0; done < runners.Length; done += BatchSize)
            {
                var count = Math.Min(BatchSize, runners.Length - done);
                Count(first + done, count, draws);
                DrawKernel.Fill(draws, 0, draws, count);
                Pick(first + done, count, draws, slots, coins);
                Follow(first + done, count, draws, slots, coins);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Count(Runner* runners, nint count, ulong* counters)
    {
        var (view, ticketKey) = (new SliceView(_slice), key);
        for (nint i = 0; i < count; i++)
        {
            Hardware.Prefetch(runners + i + BatchSize);
            Hardware.Prefetch(view.Offsets + (runners[i].At & view.LocalMask));
            counters[i] = runners[i].TicketLeft > 0 ? runners[i].Counter(ticketKey) : FreshCounter(runners[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private ulong FreshCounter(Runner runner) => post.Counter(yard.Ledger.Joiner(runner, yard.Wave.FirstRow));

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Pick(Runner* runners, nint count, ulong* draws, void** slots, uint* coins)
    {
        var (view, first, nodes) = (new SliceView(_slice), _slice.NodeAt(0), (uint)_slice.Count);
        for (nint i = 0; i < count; i++)
        {
            var local = (runners[i].At & Node.Mask) - first;
            if (Bounds.AreChecked && _slice.Layout.Owner(runners[i].At) == _slice.Range)
            {
                _ = view.RowOf(runners[i].At);
            }

            var degree = local < nodes ? view.Offsets[local + 1] - view.Offsets[local] : 0;
            var scaled = Draw.Scale(draws[i], degree);
            slots[i] = degree == 0 ? null : view.Aim(view.Offsets[local], scaled);
            coins[i] = (uint)scaled;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Follow(Runner* runners, nint count, ulong* draws, void** slots, uint* coins)
    {
        var (mail, layout, weighted, hubs) = (post, _slice.Layout, _slice.Aliases is not null, _slice.Layout.Hubs.Length > 0);
        var (shift, paths, halted, sent) = (layout.Shift, endSteps == 0, 0, 0);
        for (nint i = 0; i < count; i++)
        {
            var runner = runners[i];
            if (slots[i] is null)
            {
                Halt(runner);
                halted++;
                continue;
            }

            var node = SliceView.Land(slots[i], coins[i], weighted);
            node = hubs ? layout.Enter(node, draws[i]) : node;
            runner.Advance(node);
            if (paths)
            {
                mail.SendStep(runner.Home, runner.Cell++, node);
            }

            if (runner.Left > 0)
            {
                sent++;
                mail.Forward((int)((node & Node.Mask) >> shift), runner);
            }
            else if (!paths)
            {
                mail.SendTwo(runner.Home, runner.Cell, node, (uint)endSteps);
            }
        }

        Active += sent;
        yard.Range.Meter.DrawnSteps += count - halted;
    }

    /// <summary>
    /// For a runner that takes no step here: it stands elsewhere, as one that starts or waits at home may, or at a dead end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Halt(Runner runner)
    {
        if (_slice.Layout.Owner(runner.At) is var owner && owner != _slice.Range)
        {
            Active++;
            post.Forward(owner, runner);
        }
        else if (endSteps > 0)
        {
            post.SendTwo(runner.Home, runner.Cell, runner.At, (uint)(endSteps - runner.Left));
        }
    }
}
