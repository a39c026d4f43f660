using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>
/// Sends walkers on and pieces home, within the quotas for each pair of ranges. A walker over quota goes home, where room for it was
/// planned, and tries again from there. So no range is ever sent more than its bound allows, however walks crowd, and none deadlocks.
/// It is a struct of pointers, so that a kernel can keep a copy at hand; all copies share their state.
/// </summary>
internal readonly unsafe struct Post
{
    /// <summary>Longer pieces are split, to fit any page.</summary>
    private const int MostPieceCells = 1022;

    private readonly Outbox.Writer _writer;
    private readonly Peer* _peers;
    private readonly int _ranges;

    /// <summary>For stepping, which writes the steps of this range's own walks in place.</summary>
    public Post(RangeContext range, Wave wave)
        : this(range, wave.Key("step"), wave.Spec.WalkersPerPair)
    {
        for (var peer = 0; peer < range.Ranges; peer++)
        {
            _peers[peer].Key = new Walker(peer, wave.FirstCell, 0, 0).Counter(_peers[peer].Key);

            // What a range sends itself is for its own walks, and was planned for.
            _peers[peer].BytesLeft = peer == range.Index ? long.MaxValue : wave.Spec.BytesPerPair;
        }

        _peers[range.Index].Cells = Hardware.Address(Arena.Cells(range));
        _peers[range.Index].CellCount = Arena.Cells(range).Length;
    }

    /// <summary>For walkers whose draws have this key.</summary>
    public Post(RangeContext range, ulong key, long walkersPerPair)
    {
        (_writer, _ranges) = (range.Outbox.Writing, range.Ranges);
        _peers = Hardware.Address(Hardware.Scratch<Peer>(range.Ranges));
        for (var peer = 0; peer < range.Ranges; peer++)
        {
            _peers[peer] = new Peer { Key = Draw.At(key, (ulong)peer), WalkersLeft = walkersPerPair };
        }
    }

    /// <summary>A round has walkers of one kind only.</summary>
    public static Channel<T> Walkers<T>()
        where T : unmanaged, IWalker => new(0);

    /// <summary>The mail that carries a piece of so many cells.</summary>
    public static int BytesFor(int cells) => cells == 1 ? sizeof(Pieces.Step) : (4 * cells) + (8 * (((cells - 1) / MostPieceCells) + 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Counter(Walker walker) => walker.Counter(PeerAt(walker.Home)->Key);

    /// <summary>Whether more pieces may go to a home this round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasRoom(int home) => PeerAt(home)->BytesLeft > 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Forward<T>(int receiver, T walker)
        where T : unmanaged, IWalker =>
        _writer.Send(--PeerAt(receiver)->WalkersLeft >= 0 ? receiver : walker.Home, Walkers<T>(), walker);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SendHome<T>(T walker)
        where T : unmanaged, IWalker => _writer.Send(walker.Home, Walkers<T>(), walker);

    /// <summary>Starts to fetch the cell that <see cref="DeliverStep"/> will write in place. It has no branch to mispredict.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ExpectStep(Walker walker)
    {
        var peer = PeerAt(walker.Home);
        var atHome = -(nint)Unsafe.BitCast<bool, byte>(peer->Cells is not null);
        Hardware.Prefetch((byte*)peer + (((nint)(peer->Cells + walker.Cell + (uint)walker.Filled) - (nint)peer) & atHome));
    }

    /// <summary>Records the step that a walker is about to take, in place if it is at home.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DeliverStep(Walker walker, uint node)
    {
        var cells = PeerAt(walker.Home)->Cells;
        if (cells is null)
        {
            PeerAt(walker.Home)->BytesLeft -= sizeof(Pieces.Step);
            SendStep(walker.Home, walker.Cell + (uint)walker.Filled, node);
        }
        else
        {
            if (Bounds.AreChecked)
            {
                Bounds.Check(walker.Cell + walker.Filled, PeerAt(walker.Home)->CellCount);
            }

            var cell = cells + walker.Cell + (uint)walker.Filled;
            Hardware.Prefetch(cell + 4);
            *cell = node;
        }
    }

    /// <summary>Sends a step home by mail, even if that is here, and whatever room there is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SendStep(int home, uint cell, uint node) => _writer.Send(home, Pieces.Steps, new Pieces.Step(cell, node));

    /// <summary>The same for two cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SendTwo(int home, uint cell, uint first, uint second)
    {
        var words = _writer.Reserve(home, Pieces.Runs, 4);
        (words[0], words[1], words[2], words[3]) = (cell, 2, first, second);
    }

    /// <summary>The same for any number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SendPiece(int home, uint cell, uint* nodes, int count)
    {
        for (var done = 0u; done < count; done += MostPieceCells)
        {
            var part = Math.Min((uint)count - done, MostPieceCells);
            var words = _writer.Reserve(home, Pieces.Runs, 2 + (int)part);
            (words[0], words[1]) = (cell + done, part);
            Pieces.Copy(nodes + done, words + 2, part);
        }
    }

    /// <summary>Records the steps that a walker is about to take.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DeliverSteps(Walker walker, ReadOnlySpan<uint> nodes)
    {
        if (nodes.Length == 1)
        {
            DeliverStep(walker, nodes[0]);
        }
        else if (!nodes.IsEmpty)
        {
            fixed (uint* first = nodes)
            {
                Deliver(walker.Home, walker.Cell + (uint)walker.Filled, first, nodes.Length);
            }
        }
    }

    /// <summary>Records where a walk ended, when only endpoints are kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void DeliverEnd(Walker walker)
    {
        var end = walker.At | ((ulong)walker.Filled << 32);
        Deliver(walker.Home, walker.Cell, (uint*)&end, 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Deliver(int home, uint cell, uint* nodes, int count)
    {
        var peer = PeerAt(home);
        if (peer->Cells is null)
        {
            SendPiece(home, cell, nodes, count);
            peer->BytesLeft -= BytesFor(count);
        }
        else
        {
            Bounds.Check(cell, peer->CellCount, count);
            Pieces.Copy(nodes, peer->Cells + cell, (uint)count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Peer* PeerAt(int range)
    {
        Bounds.Check(range, _ranges);
        return _peers + (uint)range;
    }

    private struct Peer
    {
        /// <summary>Keys the draws of the walkers whose home it is.</summary>
        public ulong Key;
        public long WalkersLeft;
        public long BytesLeft;

        /// <summary>Its arena, if it is this range.</summary>
        public uint* Cells;
        public long CellCount;
    }
}
