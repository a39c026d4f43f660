using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>By range, the slices of the job's graph, or of one derived from it, as this machine has them.</summary>
internal readonly unsafe struct SliceViews
{
    private readonly SliceView* _first;
    private readonly int _count;

    public SliceViews(RangeContext range, ObjectKey<Slice>? graph = null, bool recordVertices = false)
    {
        _first = Hardware.Address(Hardware.Scratch<SliceView>(_count = range.Ranges));
        for (var other = 0; other < range.Ranges; other++)
        {
            _first[other] = range.HeldSlice(other, graph) is { } held
                ? new SliceView(held, recordVertices)
                : SliceView.Away(recordVertices ? range.Slice.Layout.VertexOffset(other) : 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SliceView* Of(long range)
    {
        Bounds.Check(range, _count);
        return _first + range;
    }
}
