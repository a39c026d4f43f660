using OrleansWalks.Core.Import;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Testers.Expansion;

/// <summary>Makes the simple graph regular and lazy: a loop brings each vertex's weight to twice the greatest degree.</summary>
internal sealed record SendRegularGraph(long MaxDegree) : Phase
{
    public override void Run(RangeContext range)
    {
        var slice = range.SliceOf(SimpleGraph.SliceKey);
        var router = new ArcRouter(range.Outbox, slice.Layout, weighted: true);
        for (var local = 0; local < slice.Count; local++)
        {
            var source = slice.Layout.Canonical(slice.NodeAt(local));
            foreach (var target in slice.TargetsOf(local))
            {
                router.Send(source, target);
            }

            if (slice.IsHome(local))
            {
                router.Send(source, source, (2 * MaxDegree) - slice.VertexDegree(local));
            }
        }

        range.State.Free(SimpleGraph.SliceKey);
    }
}

/// <summary>The pairs of one start's walks that end together.</summary>
internal readonly record struct StartPairs(uint Vertex, double Pairs);

/// <summary>Pairs of walks from one start that end together, summed over the starts so far.</summary>
/// <param name="Pairs">The sum.</param>
/// <param name="Squares">The sum of each start's square.</param>
/// <param name="Worst">The starts with the most.</param>
internal sealed record Collisions(double Pairs, double Squares, IReadOnlyList<StartPairs> Worst)
{
    private const int WorstCount = 5;

    public static Collisions None { get; } = new(0, 0, []);

    public Collisions Plus(Collisions[] ranges) => new(
        Pairs + ranges.Sum(range => range.Pairs),
        Squares + ranges.Sum(range => range.Squares),
        Most(Worst.Concat(ranges.SelectMany(range => range.Worst))));

    private static List<StartPairs> Most(IEnumerable<StartPairs> starts) =>
        [.. starts.Where(start => start.Pairs > 0).OrderBy(start => (-start.Pairs, start.Vertex)).Take(WorstCount)];

    internal sealed record Count(Wave Wave) : Phase<Collisions>
    {
        public override Collisions Compute(RangeContext range)
        {
            Arena.Collect(range);
            var (layout, ends) = (range.SliceOf(Wave.Spec.Graph).Layout, new NodeCounter());
            var starts = new List<StartPairs>();
            for (var rows = new RowCursor(range, Wave.Spec); !rows.AtEnd; ends.Clear())
            {
                var pairs = 0L;
                for (var walk = 0; walk < Wave.Spec.Starts.Each && rows.MoveNext(); walk++)
                {
                    pairs += ends.At(layout.Vertex(rows.Row[1]))++;
                    range.Meter.DeliveredSteps += rows.Row[2];
                }

                starts.Add(new StartPairs(layout.Vertex(rows.Row[0]), pairs));
            }

            Arena.Retire(range);
            return new Collisions(starts.Sum(start => start.Pairs), starts.Sum(start => start.Pairs * start.Pairs), Most(starts));
        }
    }
}
