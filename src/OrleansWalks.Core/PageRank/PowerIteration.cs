using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.PageRank;

/// <summary>
/// π' = c·s + d·Pᵀπ, where s is the restart vector and c makes π' sum to 1, so that a dead end's rank follows s.
/// It stops when the residuals π' - π prove the error bound for every vertex; docs/pagerank.md has the argument.
/// </summary>
internal sealed class PowerIteration(GraphShape shape, double damping, DanglingRule dangling, SeedTotals? seeds)
{
    private const string Stage = "iterate";

    /// <summary>
    /// The most that rounding changes a score in one iteration, doubled for normalizing. A term passes through fewer than 192 roundings
    /// on any graph: 130 in its row, 32 in its <see cref="SpreadSlots"/>, and those of its probability and the update.
    /// </summary>
    private const double WorstRounding = 2 * 192.0 / (1L << 53);

    /// <summary>Rounding keeps the residuals from proving anything smaller.</summary>
    public static double SmallestError(GraphShape shape, double damping) =>
        (4e-15 + (4e-18 * Math.Sqrt(shape.TotalArcs))) * Horizon(shape.Vertices, damping);

    /// <summary>Iterations after which the bound holds on any graph.</summary>
    public static double MostIterations(long vertices, double damping, double error) =>
        1 + Math.Ceiling(Math.Log(16 * vertices / (error * (1 - damping))) / -Math.Log(damping));

    /// <summary>Leaves the scores in the ranges. Returns their sum, and the bound on their error.</summary>
    public async Task<(double Total, double Bound)> RunAsync(IRounds rounds, double error, int? iterations)
    {
        // The worst case is set aside if half the error covers it. Roundings mostly cancel, so a smaller error may do with less.
        var horizon = Horizon(shape.Vertices, damping);
        var rounding = Math.Max(SmallestError(shape, damping) / 2, Math.Min(WorstRounding * horizon, error / 2));
        var start = Restart.Summing(1, shape, iterations is null ? seeds : null);
        var first = new Iterate(start, damping, dangling, 1 / horizon, First: true, Last: iterations == 0);
        var sums = Residuals.Fold(await rounds.RunAsync(Stage, first));
        var bound = double.PositiveInfinity;
        for (var done = 0; iterations is { } exactly ? done < exactly : bound > error; done++)
        {
            if (iterations is null && done > 2 * MostIterations(shape.Vertices, damping, error))
            {
                throw new InvalidInputException(
                    "Rounding keeps the iteration from proving so small an error on this graph. Raise --error.");
            }

            // The live mass may round to more than 1, which at a damping next to 1 would make the restart negative.
            var restart = Restart.Summing(1 - (damping * Math.Min(1, sums.LiveMass)), shape, seeds);
            sums = Residuals.Fold(
                await rounds.RunAsync(Stage, first with { Restart = restart, First = false, Last = done + 1 == iterations }));
            bound = rounding + (seeds is null ? RelativeBound(sums, restart.Each) : sums.L1 * damping / (1 - damping));
            rounds.Advance(
                iterations is null ? Math.Clamp(Math.Log(Math.Min(bound, 1)) / Math.Log(error), 0, 1) : (done + 1.0) / iterations.Value);
        }

        return (sums.Total, bound);
    }

    /// <summary>A bound on the mean length of the walks that make up any vertex's score.</summary>
    private static double Horizon(long vertices, double damping) => (Math.Log(vertices / (1 - damping)) + 2) / (1 - damping);

    /// <summary>The better of two certificates. The second allows a large score a larger residual, as rounding demands.</summary>
    private static double RelativeBound(Residuals sums, double restart)
    {
        var (low, high, scaled) = (restart - sums.Greatest, restart - sums.Least, sums.Scaled);
        return Math.Min(
            low > 0 ? (high / low) - 1 : double.PositiveInfinity,
            scaled < 1.0 / 3 ? 4 * scaled / (1 - (3 * scaled)) : double.PositiveInfinity);
    }
}
