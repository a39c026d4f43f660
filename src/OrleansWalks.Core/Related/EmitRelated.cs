using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Related;

/// <summary>
/// A row of the result. A start's rows follow one another in one chunk; a start that reaches nothing has one row, with no vertex.
/// </summary>
internal readonly record struct RelatedRow(uint Start, uint Vertex, double Score);

/// <summary>A vertex's personalized score is its share of the visits of one start's walks, which all lie in that start's range.</summary>
internal sealed record EmitRelated(Wave Wave, int Top, int ChunkBytes) : Phase
{
    public override bool Emits() => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        Arena.Collect(range);
        var (layout, counter) = (range.Slice.Layout, new NodeCounter());
        var (best, chunk) = (new PriorityQueue<uint, long>(), new List<RelatedRow>());
        void Flush()
        {
            range.Results.Add(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(chunk)).ToArray());
            chunk.Clear();
        }

        for (var rows = new RowCursor(range, Wave.Spec); !rows.AtEnd; counter.Clear())
        {
            var (start, visits) = (0u, 0L);
            for (var walk = 0; walk < Wave.Spec.Starts.Each && rows.MoveNext(); walk++)
            {
                var taken = Arena.Taken(rows.Row);
                (start, visits) = (layout.Vertex(taken[0]), visits + taken.Length);
                range.Meter.DeliveredSteps += taken.Length - 1;
                foreach (var node in taken[1..])
                {
                    counter.At(layout.Vertex(node))++;
                }
            }

            foreach (var entry in counter.Entries)
            {
                var rank = ((long)entry.Value << 32) | ~entry.Node;
                if (entry.Node != start && best.Count < Top)
                {
                    best.Enqueue(entry.Node, rank);
                }
                else if (entry.Node != start)
                {
                    best.EnqueueDequeue(entry.Node, rank);
                }
            }

            var first = chunk.Count;
            while (best.TryDequeue(out var vertex, out var rank))
            {
                chunk.Add(new RelatedRow(start, vertex, (double)(rank >> 32) / visits));
            }

            chunk.Reverse(first, chunk.Count - first);
            if (chunk.Count == first)
            {
                chunk.Add(new RelatedRow(start, Node.None, 0));
            }

            if (chunk.Count * Unsafe.SizeOf<RelatedRow>() >= ChunkBytes || rows.AtEnd)
            {
                Flush();
            }
        }

        range.State.Admit(range.Results.Sum(bytes => (long)bytes.Length));
        Arena.Retire(range);
    }
}
