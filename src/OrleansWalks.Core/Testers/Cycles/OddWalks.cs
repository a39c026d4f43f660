using System.Runtime.CompilerServices;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>
/// Looks for a node that one start's walks reach after both an even and an odd number of steps. Returns the closed walk of odd length
/// that the two make, as numbers of the <see cref="BoundedGraph"/>; or nothing.
/// </summary>
internal sealed record FindOddWalk(Wave Wave) : Phase<long[]>
{
    public override long[] Compute(RangeContext range)
    {
        Arena.Collect(range);
        var closed = Search(range);
        Arena.Retire(range, free: true);
        return closed;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long[] Search(RangeContext range)
    {
        var cells = Arena.Cells(range);
        var (width, firstSeen) = (Wave.Spec.Lengths.Steps + 1, new NodeCounter());
        range.Meter.DeliveredSteps = cells.Length - (cells.Length / width);
        for (var rows = new RowCursor(range, Wave.Spec); !rows.AtEnd; firstSeen.Clear())
        {
            for (var walk = 0; walk < Wave.Spec.Starts.Each && rows.MoveNext(); walk++)
            {
                for (var cell = rows.Start; cell < rows.Position; cell++)
                {
                    // The cell plus one, above the parity of its step.
                    ref var seen = ref firstSeen.At(cells[cell]);
                    var parity = (cell - rows.Start) & 1;
                    seen = seen == 0 ? ((cell + 1) << 1) | parity : seen;
                    if ((seen & 1) != parity)
                    {
                        var earlier = (seen >> 1) - 1;
                        uint[] closed =
                        [
                            .. cells[(earlier - (earlier % width))..(earlier + 1)],
                            .. cells[rows.Start..cell].ToArray().Reverse(),
                        ];
                        return [.. closed.Select(node => BoundedGraph.NumberOf(node, range.SliceOf(Wave.Spec.Graph).Layout))];
                    }
                }
            }
        }

        return [];
    }
}

internal static class OddWalks
{
    /// <summary>
    /// A simple cycle of odd length within a closed walk of odd length, by erasing even loops as they close. Staying at a vertex is no
    /// step.
    /// Going back along an edge is even, so in a simple graph the cycle has three vertices or more.
    /// </summary>
    public static List<uint> SimpleCycle(IReadOnlyList<uint> closed, Func<uint, uint, int> stepsBetween)
    {
        var (path, parity) = (new List<(uint Vertex, int Parity)>(), 0);
        var places = new Dictionary<uint, int>();
        foreach (var vertex in closed.Append(closed[0]))
        {
            parity ^= path.Count == 0 || path[^1].Vertex == vertex ? 0 : stepsBetween(path[^1].Vertex, vertex) & 1;
            if (places.TryAdd(vertex, path.Count))
            {
                path.Add((vertex, parity));
            }
            else if (path[places[vertex]].Parity != parity)
            {
                return [.. path[places[vertex]..].Select(entry => entry.Vertex)];
            }

            for (; path[^1].Vertex != vertex; path.RemoveAt(path.Count - 1))
            {
                places.Remove(path[^1].Vertex);
            }
        }

        throw new InvalidOperationException("A closed walk that was found to be odd is even.");
    }
}
