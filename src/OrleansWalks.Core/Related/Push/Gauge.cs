using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Related;

/// <summary>
/// What residuals are measured by. Each vertex has a <b>unit</b>, and a <b>reach</b>: at least what it would settle if every vertex had
/// its unit for a residual. So where no residual is above θ units, no vertex has more than θ reaches still to come.
/// </summary>
internal sealed class Gauge
{
    /// <summary>The least unit. A vertex with lighter edges would be pushed all but for ever.</summary>
    private const double LeastUnit = 1e-9;

    private const int MostGiants = 4096;

    private readonly Lazy<(uint[] Nodes, double Next)> _giants;

    /// <summary>
    /// In an undirected graph a unit is the weight of a vertex's edges, which pushing leaves as it is, so it is the reach too. In a
    /// directed one it is the cost of a push, and the reaches are unknown until <see cref="Learn"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Gauge(GraphShape shape, IReadOnlyList<Slice> slices)
    {
        (Units, IsReversible) = (new double[NodesOf(shape.Layout)], !shape.Directed);
        LosesMass = shape.Directed && shape.DeadEnds > 0;
        var (weight, arcs) = (shape.Weighted ? shape.TotalWeight : 1, shape.Weighted ? shape.TotalArcs : 1);
        foreach (var slice in slices)
        {
            for (var local = 0; local < slice.Count; local++)
            {
                if (slice.IsHome(local))
                {
                    var unit = Units[slice.NodeAt(local)] = IsReversible && weight > 0
                        ? Math.Max(LeastUnit, slice.VertexStrength(local) / weight * arcs)
                        : Math.Max(1, slice.VertexDegree(local));
                    (Volume, MostReach) = (Volume + unit, Math.Max(MostReach, unit));
                }
            }
        }

        (Reaches, Slack) = IsReversible ? (Units, LeastUnit * shape.Vertices) : (null, 0);
        _giants = new(FindGiants);
    }

    /// <summary>By node. It is 0 for an id that is no vertex's.</summary>
    public double[] Units { get; }

    public double[]? Reaches { get; private set; }

    /// <summary>What every reach may lack because units are rounded up.</summary>
    public double Slack { get; }

    public double MostReach { get; private set; }

    /// <summary>The sum of the units.</summary>
    public double Volume { get; }

    public bool IsReversible { get; }

    /// <summary>Whether a walk can reach a dead end from elsewhere, so that what a start settles may sum to less than 1.</summary>
    public bool LosesMass { get; }

    /// <summary>The vertices with the greatest units, and a bound on all other units.</summary>
    public (uint[] Nodes, double Next) Giants => _giants.Value;

    /// <summary>The length of an array by node.</summary>
    public static long NodesOf(Layout layout) => layout.NodeAt(layout.Ranges - 1, 0) + (long)layout.Counts[^1];

    public void Learn(double[] reaches) => (Reaches, MostReach) = (reaches, reaches.Max());

    private (uint[] Nodes, double Next) FindGiants()
    {
        var best = new Shortlist(MostGiants);
        for (var node = 0u; node < Units.Length; node++)
        {
            best.Offer(node, Units[node]);
        }

        return ([.. best.Entries.Select(entry => entry.Node)], best.Bar);
    }
}
