using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>The walkers that a range has to move in a round: a wave's new ones in its first round, later those in the inbox.</summary>
internal sealed unsafe class WalkerFeed<T>
    where T : unmanaged, IWalker<T>
{
    private readonly RangeContext _range;
    private readonly WalkSpec _spec;
    private readonly Queue<Letter<T>> _letters;
    private readonly CellSpace _arena;
    private readonly int _rowCells;
    private int _position;
    private ArraySegment<byte> _page;
    private int _read;

    public WalkerFeed(RangeContext range, WalkSpec spec, bool first)
    {
        (_range, _spec, _letters) = (range, spec, new Queue<Letter<T>>(range.Inbox.On(Post.Walkers<T>())));
        (_arena, _rowCells, _position) = (new CellSpace(Arena.Cells(range)), RowCursor.CellsOf(spec), first ? 0 : int.MaxValue);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(out T walker)
    {
        if (_read < _page.Count)
        {
            ref var record = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_page.Array!), _page.Offset + _read);
            Hardware.Prefetch((byte*)Unsafe.AsPointer(ref record) + 1024);
            walker = Unsafe.ReadUnaligned<T>(ref record);
            _read += sizeof(T);
            return true;
        }

        return TryTakeSlowly(out walker);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryTakeSlowly(out T walker)
    {
        for (var rows = new RowCursor(_arena.First, _rowCells, _position); rows.MoveNext();)
        {
            _position = rows.Position;

            // For every walk, since a thousand long ones can take minutes.
            _range.Cancellation.ThrowIfCancellationRequested();
            var (start, steps) = (rows.Row[0], _spec.Endpoints ? _spec.Lengths.Steps : rows.Row.Length - 1);
            if (_spec.RecordsVertices)
            {
                rows.Row[0] = _range.Slice.Layout.Vertex(start);
            }

            if (steps > 0)
            {
                walker = T.From(new Walker(_range.Index, (uint)rows.Start + 1, start, steps));
                return true;
            }
        }

        _range.Cancellation.ThrowIfCancellationRequested();
        walker = default;
        if (!_letters.TryDequeue(out var letter))
        {
            return false;
        }

        (_page, _read) = (letter.Bytes, 0);
        return TryTake(out walker);
    }
}
