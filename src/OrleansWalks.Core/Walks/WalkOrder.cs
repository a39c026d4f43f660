using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>Walks that an algorithm wants, and the bounds to sample them in.</summary>
/// <param name="Shape">The graph to walk in.</param>
/// <param name="Allowance">The job's bounds.</param>
/// <param name="Spec">The walks.</param>
/// <param name="Seeds">The listed vertices, if the walks start at those.</param>
internal sealed record WalkOrder(GraphShape Shape, Allowance Allowance, WalkSpec Spec, SeedTotals? Seeds = null)
{
    private const double VisitSeconds = 5e-9;

    /// <summary>What the algorithm keeps meanwhile for each node.</summary>
    public int NodeBytes { get; init; }

    /// <summary>What it makes of each walk of a wave.</summary>
    public double WalkBytes { get; init; }

    /// <summary>What it keeps in each range besides.</summary>
    public double RangeBytes { get; init; }

    /// <summary>
    /// Where rounds cost nothing, a wave may be stepped in parts of so many rows of each range. One small arena is then used again and
    /// again, instead of a large one once, whose fresh pages would take a quarter of the time.
    /// </summary>
    public int? PartRows { get; init; }

    /// <summary>If the graph is known to be a ring of layers, their number: no walk is back in a layer in fewer steps.</summary>
    public int Period { get; init; } = 1;

    /// <summary>The expected walks from each range, over all waves.</summary>
    public double[] Walks => Spec.Starts.PerRange(Shape, Seeds);

    public double[] WalksPerWave(int waves)
    {
        var group = Spec.Starts.Grouped ? Spec.Starts.Each : 1;
        return [.. Walks.Select(walks => group * Math.Ceiling(walks / group / waves))];
    }

    /// <summary>The most that so many rows of one arena are likely to take.</summary>
    public double RowBytes(double walks) => 4 * ((walks * Spec.RowCells) + (Spec.Lengths.Deviation * ((5 * Math.Sqrt(walks)) + 10)));

    /// <summary>By range, what is held beside the graph whatever the method and the size of a wave.</summary>
    public double[] TableBytes()
    {
        // A quota is overshot by one piece for each receiver at most, and counts and seeds take 4 and 8 bytes a node.
        var pieceBytes = Spec.Endpoints ? 0 : Math.Min(Spec.Lengths.Longest(1e6), 4096) * 2 * Shape.Ranges;
        return Shape.PerRange(range =>
            Allowance.PageSlackBytes() + pieceBytes + RangeBytes
            + ((double)Shape.Layout.Counts[range] * (NodeBytes + (Seeds is null ? 4 : 12))));
    }

    /// <summary>The spec as the ranges are told it.</summary>
    public WalkSpec InWaves(int waves) => Spec with { Graph = Shape.Derived, HasDeadEnds = Shape.DeadEnds > 0, Waves = waves };

    /// <summary>The cost of going through the walks' visits, beside that of sampling them.</summary>
    public Cost Visiting(CostModel model) =>
        model.Rounds(2) + new Cost(0, 0, 0, model.Seconds(Walks.Sum() * Spec.Lengths.Mean, VisitSeconds));
}
