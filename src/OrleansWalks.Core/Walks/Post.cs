using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>
/// Sends walkers on and pieces home, within the quotas for each pair of ranges. A walker over quota goes home, where room for it was
/// planned, and tries again from there. So no range is ever sent more than its bound allows, however walks crowd, and none deadlocks.
/// It is a struct of pointers, so that a kernel can keep a copy at hand; all copies share their state.
/// </summary>
internal readonly unsafe struct Post
{
    public const int Walkers = 0;
    public const int Pieces = 1;
    public const int Steps = 2;

    /// <summary>Longer pieces are split, to fit any page.</summary>
    private const int MostPieceCells = 1022;

    /// <summary>Up to here, a loop copies faster than a call.</summary>
    private const int FewCells = 8;

    private readonly Outbox.Writer _writer;
    private readonly Peer* _peers;

    public Post(RangeContext range, Wave wave)
    {
        _writer = range.Outbox.Writing;
        _peers = Hardware.Address(Hardware.Scratch<Peer>(range.Ranges));
        var key = wave.Key("step");
        for (var peer = 0; peer < range.Ranges; peer++)
        {
            var homeKey = new Walker(peer, wave.FirstCell, 0, 0).Counter(Draw.At(key, (ulong)peer));
            _peers[peer] = new Peer
            {
                Key = homeKey,
                WalkersLeft = wave.Spec.WalkersPerPair,
                BytesLeft = wave.Spec.BytesPerPair,
            };
        }

        // What a range sends itself is for its own walks, and was planned for.
        _peers[range.Index].BytesLeft = long.MaxValue;
        _peers[range.Index].Cells = Hardware.Address(Arena.Cells(range));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Counter(Walker walker) => walker.Counter(_peers[(uint)walker.Home].Key);

    /// <summary>Whether more pieces may go to a home this round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasRoom(int home) => _peers[(uint)home].BytesLeft > 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Forward<T>(int receiver, T walker)
        where T : unmanaged, IWalker<T> =>
        _writer.Send(--_peers[(uint)receiver].WalkersLeft >= 0 ? receiver : walker.Home, Walkers, walker);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SendHome<T>(T walker)
        where T : unmanaged, IWalker<T> => _writer.Send(walker.Home, Walkers, walker);

    /// <summary>Starts to fetch the cell that <see cref="DeliverStep"/> will write in place. It has no branch to mispredict.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ExpectStep(Walker walker)
    {
        var peer = _peers + (uint)walker.Home;
        var atHome = -(nint)Unsafe.BitCast<bool, byte>(peer->Cells is not null);
        Hardware.Prefetch((byte*)peer + (((nint)(peer->Cells + walker.Cell + (uint)walker.Filled) - (nint)peer) & atHome));
    }

    /// <summary>Records the step that a walker is about to take, in place if it is at home.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DeliverStep(Walker walker, uint node)
    {
        var cells = _peers[(uint)walker.Home].Cells;
        if (cells is null)
        {
            SendStep(walker, node);
        }
        else
        {
            var cell = cells + walker.Cell + (uint)walker.Filled;
            Hardware.Prefetch(cell + 4);
            *cell = node;
        }
    }

    /// <summary>
    /// Records it by mail, even at home. Where homes are mixed, that is cheaper than a mispredicted branch and a missed store.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SendStep(Walker walker, uint node)
    {
        _peers[(uint)walker.Home].BytesLeft -= sizeof(Step);
        _writer.Send(walker.Home, Steps, new Step(walker.Cell + (uint)walker.Filled, node));
    }

    /// <summary>Records the steps that a walker is about to take.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DeliverSteps(Walker walker, uint* nodes, int count)
    {
        if (count == 1)
        {
            DeliverStep(walker, *nodes);
        }
        else
        {
            Deliver(walker.Home, walker.Cell + (uint)walker.Filled, nodes, count);
        }
    }

    /// <summary>Records where a walk ended, when only endpoints are kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void DeliverEnd(Walker walker)
    {
        var end = new Step(walker.At, (uint)walker.Filled);
        Deliver(walker.Home, walker.Cell, (uint*)&end, 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(uint* from, uint* to, uint count)
    {
        if (count > FewCells)
        {
            Unsafe.CopyBlockUnaligned(to, from, 4 * count);
            return;
        }

        for (var i = 0u; i < count; i++)
        {
            to[i] = from[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Deliver(int home, uint cell, uint* nodes, int count)
    {
        var peer = _peers + (uint)home;
        if (peer->Cells is not null)
        {
            Copy(nodes, peer->Cells + cell, (uint)count);
            return;
        }

        for (var done = 0u; done < count; done += MostPieceCells)
        {
            var part = Math.Min((uint)count - done, MostPieceCells);
            var words = (uint*)_writer.Reserve(home, Pieces, 8 + (4 * (int)part));
            (words[0], words[1]) = (cell + done, part);
            Copy(nodes + done, words + 2, part);
            peer->BytesLeft -= 8 + (4 * part);
        }
    }

    internal readonly record struct Step(uint Cell, uint Node);

    private struct Peer
    {
        /// <summary>Keys the draws of the walkers whose home it is.</summary>
        public ulong Key;
        public long WalkersLeft;
        public long BytesLeft;

        /// <summary>Its arena, if it is this range.</summary>
        public uint* Cells;
    }
}
