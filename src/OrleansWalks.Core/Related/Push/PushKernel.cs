using System.Runtime.CompilerServices;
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
    private const int LineBytes = 64;
    private const int Ahead = 8;

    private readonly Slice[] _slices;
    private readonly Layout _layout;
    private readonly double[] _units;
    private readonly double _damping;
    private readonly CancellationToken _cancellation;
    private readonly T* _residuals;
    private readonly T* _settled;
    private readonly uint* _touched;
    private readonly byte* _isWaiting;
    private readonly Mark* _marks;
    private uint* _turn;
    private uint* _waiting;
    private int _touchedCount;
    private nint _waitingCount;

    /// <summary>The <paramref name="space"/> is pinned, has <see cref="BytesFor"/> bytes, and is as <see cref="Clear"/> leaves it.</summary>
    public PushKernel(Slice[] slices, double[] units, double damping, Span<byte> space, CancellationToken cancellation)
    {
        var nodes = units.Length;
        ArgumentOutOfRangeException.ThrowIfLessThan(space.Length, BytesFor(nodes));
        (_slices, _layout, _units, _damping, _cancellation) = (slices, slices[0].Layout, units, damping, cancellation);
        _residuals = (T*)(((nint)Hardware.Address(space) + LineBytes - 1) & -LineBytes);
        _settled = _residuals + nodes;
        _isWaiting = (byte*)(_settled + nodes);
        _marks = (Mark*)(_isWaiting + nodes);
        _touched = (uint*)(((nint)(_marks + nodes) + LineBytes - 1) & -LineBytes);
        _turn = _touched + nodes;
        _waiting = _turn + nodes + Ahead;
    }

    private enum Mark : byte
    {
        Untouched,
        Touched,
        Pushed,
    }

    /// <summary>The arcs and nodes that have been dealt with since the kernel was made.</summary>
    public long Work { get; private set; }

    public ReadOnlySpan<uint> Touched => new(_touched, _touchedCount);

    public ReadOnlySpan<T> Residuals => new(_residuals, _units.Length);

    public ReadOnlySpan<T> Settled => new(_settled, _units.Length);

    public static long BytesFor(long nodes) => (((2L * sizeof(T)) + (3 * sizeof(uint)) + 2) * nodes) + (4 * LineBytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double Lane(ref T lanes, int lane)
    {
        Bounds.Check(lane, T.Count);
        return ref Unsafe.Add(ref Unsafe.As<T, double>(ref lanes), lane);
    }

    public bool IsTouched(uint node) => new Span<Mark>(_marks, _units.Length)[(int)node] != Mark.Untouched;

    /// <summary>What a node is sure to settle: what it has, and its share of its own residual.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T LeastOf(uint node)
    {
        Bounds.Check(node, _units.Length);
        var own = _residuals[node] * (1 - _damping);
        return _marks[node] == Mark.Pushed ? own + _settled[node] : own;
    }

    public void Seed(uint node, int lane, double mass)
    {
        if (!IsTouched(node))
        {
            (_marks[node], _touched[_touchedCount++]) = (Mark.Touched, node);
        }

        Lane(ref _residuals[node], lane) += mass;
    }

    /// <summary>Pushes until no residual is above so many units. Nodes take turns in the order in which they got something.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Push(T bars)
    {
        Touched.CopyTo(new Span<uint>(_waiting, _touchedCount));
        foreach (var node in Touched)
        {
            _isWaiting[node] = 1;
        }

        for (_waitingCount = _touchedCount; _waitingCount > 0;)
        {
            _cancellation.ThrowIfCancellationRequested();
            var turn = _waiting;
            _waiting = _turn;
            _turn = turn;
            (var count, _waitingCount) = (_waitingCount, 0);
            Work += count;
            TakeTurn(turn, count, bars);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Clear()
    {
        foreach (var node in Touched)
        {
            if (_marks[node] == Mark.Pushed)
            {
                _settled[node] = default;
            }

            (_residuals[node], _marks[node]) = (default, Mark.Untouched);
        }

        _touchedCount = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeTurn(uint* turn, nint count, in T bars)
    {
        for (nint place = 0; place < count; place++)
        {
            var node = turn[place];
            var unit = _units[node];
            Hardware.Prefetch(_residuals + turn[place + Ahead]);
            _isWaiting[node] = 0;
            if (_marks[node] == Mark.Untouched)
            {
                (_marks[node], _touched[_touchedCount++]) = (Mark.Touched, node);
            }

            var residual = _residuals[node];
            if (T.Above(residual, bars * unit) == 0)
            {
                continue;
            }

            _residuals[node] = default;
            _settled[node] += residual * (1 - _damping);
            _marks[node] = Mark.Pushed;
            var (local, home, mass) = (_layout.Local(node), _slices[_layout.Owner(node)], residual * _damping);
            if (_layout.IsHub(local) && !_layout.Hubs[local].Replicated)
            {
                foreach (var shard in _slices)
                {
                    Hand(shard, local, mass, home.VertexStrength(local));
                }
            }
            else
            {
                Hand(home, local, mass, home.Strength(local));
            }
        }
    }

    /// <summary>A target joins the next turn unless it is waiting already, and no branch depends on that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Hand(Slice slice, int local, in T mass, double strength)
    {
        var (first, end, weights) = (slice.Offsets[local], slice.Offsets[local + 1], slice.Weights);
        var targets = slice.Targets.Address;
        var residuals = _residuals;
        var isWaiting = _isWaiting;
        var waiting = _waiting + _waitingCount;
        var each = mass * (1 / strength);
        for (nuint arc = first; arc < end; arc++)
        {
            nuint target = targets[arc];
            Bounds.Check((long)target, _units.Length);
            if (weights is not null)
            {
                each = mass * (weights[arc] / strength);
            }

            residuals[target] += each;
            *waiting = (uint)target;
            waiting += isWaiting[target] ^ 1;
            isWaiting[target] = 1;
        }

        _waitingCount = (nint)(waiting - _waiting);
        Work += end - first;
    }
}
