using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Related;

/// <summary>
/// Forward push, for one start in each lane. Pushing a vertex settles 1 - damping of its residual there, and hands the rest along its
/// arcs. The arrays are by node, but only the nodes that a push has touched are ever read or cleared.
/// </summary>
internal sealed unsafe class PushKernel<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The bytes of a cache line, and the flags of a block.</summary>
    private const int Block = 64;

    private const byte Flag = 0x80;
    private const uint Ahead = 24;

    /// <summary>So many nodes go through each stage together, so that their cache misses overlap.</summary>
    private const int Group = 64;

    private readonly Slice[] _slices;
    private readonly Layout _layout;
    private readonly double[] _units;
    private readonly double _damping;
    private readonly CancellationToken _cancellation;
    private readonly T* _residuals;
    private readonly T* _settled;
    private readonly uint* _touched;
    private readonly bool* _isTouched;

    // Which nodes have got something since their last turn, and which blocks of those flags have any set. Unlike a queue's, the
    // addresses of these stores wait for no load.
    private readonly byte* _nodeFlags;
    private readonly byte* _blockFlags;
    private int _touchedCount;

    /// <summary>The <paramref name="space"/> is pinned, has <see cref="BytesFor"/> bytes, and is new or cleared.</summary>
    public PushKernel(Slice[] slices, double[] units, double damping, Span<byte> space, CancellationToken cancellation)
    {
        var nodes = units.Length;
        ArgumentOutOfRangeException.ThrowIfLessThan(space.Length, BytesFor(nodes));
        (_slices, _layout, _units, _damping, _cancellation) = (slices, slices[0].Layout, units, damping, cancellation);
        _residuals = (T*)Whole((nint)Hardware.Address(space));
        _settled = _residuals + nodes;
        _touched = (uint*)(_settled + nodes);
        _isTouched = (bool*)(_touched + nodes);
        _nodeFlags = (byte*)Whole((nint)(_isTouched + nodes));
        _blockFlags = _nodeFlags + Whole(nodes);
    }

    /// <summary>The arcs and nodes that have been dealt with since the kernel was made.</summary>
    public long Work { get; private set; }

    public ReadOnlySpan<uint> Touched => new(_touched, _touchedCount);

    public ReadOnlySpan<T> Residuals => new(_residuals, _units.Length);

    public ReadOnlySpan<T> Settled => new(_settled, _units.Length);

    public static long BytesFor(long nodes) => (((2L * sizeof(T)) + sizeof(uint) + 2) * nodes) + (nodes / Block) + (5 * Block);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double Lane(ref T lanes, int lane)
    {
        Bounds.Check(lane, T.Count);
        return ref Unsafe.Add(ref Unsafe.As<T, double>(ref lanes), lane);
    }

    /// <summary>What a node is sure to settle: what it has, and its share of its own residual.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T LeastOf(uint node)
    {
        Bounds.Check(node, _units.Length);
        return (_residuals[node] * (1 - _damping)) + _settled[node];
    }

    /// <summary>Starts to fetch what <see cref="LeastOf"/> will read for a node somewhat further on in <see cref="Touched"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchAfter(int place)
    {
        var node = _touched[Math.Min(place + Ahead, _touchedCount - 1)];
        Hardware.Prefetch(_residuals + node);
        Hardware.Prefetch(_settled + node);
    }

    public void Seed(uint node, int lane, double mass)
    {
        Bounds.Check(node, _units.Length);
        if (!_isTouched[node])
        {
            (_isTouched[node], _touched[_touchedCount++]) = (true, node);
        }

        Lane(ref _residuals[node], lane) += mass;
    }

    /// <summary>
    /// Pushes until no residual is above so many units, or <see cref="Work"/> is above a limit. It sweeps over the flagged nodes, in their
    /// order.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Push(T bars, long mostWork = long.MaxValue)
    {
        foreach (var node in Touched)
        {
            _nodeFlags[node] = _blockFlags[node / Block] = Flag;
        }

        var group = stackalloc uint[Group + Block];
        for (var before = -1L; before < Work;)
        {
            _cancellation.ThrowIfCancellationRequested();
            (before, var count) = (Work, 0);

            // A sweep that pushes nothing still lists the flagged nodes as touched, so that they can be cleared.
            bars *= Work > mostWork ? double.PositiveInfinity : 1;
            for (var first = 0; first <= (_units.Length - 1) / Block; first += Block)
            {
                for (var blocks = TakeFlags(_blockFlags + first); blocks != 0; blocks &= blocks - 1)
                {
                    var block = (uint)(first + BitOperations.TrailingZeroCount(blocks)) * Block;
                    for (var flags = TakeFlags(_nodeFlags + block); flags != 0; flags &= flags - 1)
                    {
                        var node = group[count++] = block + (uint)BitOperations.TrailingZeroCount(flags);
                        Hardware.Prefetch(_residuals + node);
                        Hardware.Prefetch(_units.AsSpan(), node);
                    }

                    if (count >= Group)
                    {
                        PushAll(group, KeepDue(group, count, bars));
                        count = 0;
                    }
                }
            }

            PushAll(group, KeepDue(group, count, bars));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Clear()
    {
        foreach (var node in Touched)
        {
            _residuals[node] = _settled[node] = default;
            _isTouched[node] = false;
        }

        _touchedCount = 0;
    }

    private static nint Whole(nint bytes) => (bytes + Block - 1) & -Block;

    /// <summary>Clears a block of flags, and returns them as bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong TakeFlags(byte* flags)
    {
        var bits = Vector256.Load(flags).ExtractMostSignificantBits()
            | ((ulong)Vector256.Load(flags + 32).ExtractMostSignificantBits() << 32);
        Vector256<byte>.Zero.Store(flags);
        Vector256<byte>.Zero.Store(flags + 32);
        return bits;
    }

    /// <summary>Moves the nodes whose residuals are above the bar to the front, and counts them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int KeepDue(uint* nodes, int count, in T bars)
    {
        var due = 0;
        for (var i = 0; i < count; i++)
        {
            var node = nodes[due] = nodes[i];
            due += T.Above(_residuals[node], bars * _units[node]) != 0 ? 1 : 0;
            if (!_isTouched[node])
            {
                (_isTouched[node], _touched[_touchedCount++]) = (true, node);
            }
        }

        Work += count;
        return due;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PushAll(uint* nodes, int count)
    {
        foreach (var node in new Span<uint>(nodes, count))
        {
            var slice = _slices[_layout.Owner(node)];
            Hardware.Prefetch(_settled + node);
            Hardware.Prefetch(slice.Targets.Address + slice.Offsets[_layout.Local(node)]);
        }

        foreach (var node in new Span<uint>(nodes, count))
        {
            var (local, home, residual) = (_layout.Local(node), _slices[_layout.Owner(node)], _residuals[node]);
            _residuals[node] = default;
            _settled[node] += residual * (1 - _damping);
            if (!_layout.IsHub(local) && home.Weights is null)
            {
                HandEvenly(home, local, residual * _damping);
            }
            else
            {
                HandByWeight(home, local, residual * _damping);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void HandEvenly(Slice slice, int local, T mass)
    {
        var row = slice.Offsets.Address + local;
        Bounds.Check(local, slice.Offsets.Length, 2);
        Hand(slice, row[0], row[1] - row[0], mass * (1.0 / (row[1] - row[0])));
    }

    /// <summary>It fetches ahead past the end of its arcs, since rows are short and the next node is likely to be pushed next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Hand(Slice slice, uint first, uint count, T each)
    {
        var targets = slice.Targets.Address + first;
        var ahead = (nuint)Math.Min(Ahead, (uint)slice.Targets.Length - first - count);
        var residuals = _residuals;
        var nodeFlags = _nodeFlags;
        var blockFlags = _blockFlags;
        for (var end = targets + count; targets < end; targets++)
        {
            nuint target = *targets;
            Bounds.Check((long)target, Bounds.AreChecked ? _units.Length : 0);
            Hardware.Prefetch(residuals + targets[ahead]);
            residuals[target] += each;
            nodeFlags[target] = blockFlags[target / Block] = Flag;
        }

        Work += count;
    }

    /// <summary>For weights, and for a hub, whose arcs may lie in every slice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void HandByWeight(Slice home, int local, T mass)
    {
        var isSplit = _layout.IsHub(local) && !_layout.Hubs[local].Replicated;
        var strength = home.VertexStrength(local);
        foreach (var slice in isSplit ? _slices : new ReadOnlySpan<Slice>(in home))
        {
            var (first, end) = (slice.Offsets[local], slice.Offsets[local + 1]);
            if (slice.Weights is not { } weights)
            {
                Hand(slice, first, end - first, mass * (1 / strength));
                continue;
            }

            for (var arc = first; arc < end; arc++)
            {
                Hand(slice, arc, 1, mass * (weights[arc] / strength));
            }
        }
    }
}
