using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.PageRank;

/// <summary>
/// π' = c·s + d·Pᵀπ, where s is the restart vector and c makes π' sum to 1, so that a dead end's rank follows s.
/// It stops when the residuals π' - π prove the error bound for every vertex, which they do however π was reached. So an
/// <see cref="Extrapolation"/> may shorten the way. docs/pagerank.md has the argument.
/// </summary>
internal sealed class PowerIteration(GraphShape shape, Allowance allowance, double damping, DanglingRule dangling, SeedTotals? seeds)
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

    /// <summary>What graphs that mix slowly take. Extrapolation brings the power of 1/ε down to about a half.</summary>
    public static double TypicalIterations(GraphShape shape, double damping, double error) => Math.Min(
        0.6 * MostIterations(shape.Vertices, damping, error),
        5 + (0.6 * Math.Log(1 / (error * (1 - damping))) / Math.Sqrt(1 - damping)));

    /// <summary>Leaves the scores in the ranges. Returns their sum, and the bound on their error.</summary>
    public async Task<(double Total, double Bound)> RunAsync(IRounds rounds, double error, int? iterations)
    {
        // The worst case is set aside if half the error covers it. Roundings mostly cancel, so a smaller error may do with less.
        var horizon = Horizon(shape.Vertices, damping);
        var rounding = Math.Max(SmallestError(shape, damping) / 2, Math.Min(WorstRounding * horizon, error / 2));
        var room = new ProductRoom(shape, allowance);
        var (product, depth) = await room.PrepareAsync(rounds, Stage, iterations is null ? Extrapolation.BestDepth : 0);
        var start = Restart.Summing(1, shape, iterations is null ? seeds : null);
        var first = new Iterate(product, start, damping, dangling, 1 / horizon, Origin.Restart, Last: iterations == 0);
        var sums = Residuals.Fold(await rounds.RunAsync(Stage, first));
        var (extrapolation, most) = (new Extrapolation(depth), MostIterations(shape.Vertices, damping, error));
        var (bound, leaps, hasLeapt) = (double.PositiveInfinity, false, false);
        for (var done = 0; iterations is { } exactly ? done < exactly : bound > error; done++)
        {
            if (iterations is null && done > 3 * most)
            {
                throw new InvalidInputException(
                    "Rounding keeps the iteration from proving so small an error on this graph. Raise --error.");
            }

            if (sums.Leap is not null && !leaps)
            {
                await rounds.RunAsync(Stage, new Resend(product));
            }

            // The live mass may round to more than 1, which at a damping next to 1 would make the restart negative.
            // After a leap it may truly be more.
            var (total, live) = leaps ? (sums.Leap!.Total, sums.Leap.LiveMass) : (sums.Total, sums.LiveMass);
            var restart = Restart.Summing(1 - (damping * (hasLeapt ? live : Math.Min(1, live))), shape, seeds);
            var (from, step) = (leaps ? Origin.Leap : Origin.Scores, done < most ? extrapolation.Step : null);
            var next = first with { Restart = restart, From = from, Last = done + 1 == iterations, Step = step };
            await product.CarryAsync(rounds, Stage);
            sums = Residuals.Fold(await rounds.RunAsync(Stage, next));
            var size = sums.L1 + (leaps ? Math.Abs(total - 1) : 0);
            bound = rounding + (seeds is null ? RelativeBound(sums, restart.Each) : size * damping / (1 - damping));
            hasLeapt |= leaps = done < most && extrapolation.Advance(sums);
            rounds.Advance(
                iterations is null ? Math.Clamp(Math.Log(Math.Min(bound, 1)) / Math.Log(error), 0, 1) : (done + 1.0) / iterations.Value);
        }

        return (sums.Total - sums.BelowZero, bound);
    }

    /// <summary>A bound on the mean length of the walks that make up any vertex's score.</summary>
    private static double Horizon(long vertices, double damping) => (Math.Log(vertices / (1 - damping)) + 2) / (1 - damping);

    /// <summary>The better of two certificates. The second allows a large score a larger residual, as rounding demands.</summary>
    private static double RelativeBound(Residuals sums, double restart)
    {
        var (low, high, scaled) = (restart - sums.Greatest, restart - sums.Least, sums.Scaled);
        return Math.Min(
            low > 0 ? (high / low) - 1 : double.PositiveInfinity,
            restart > 0 && scaled < 1.0 / 3 ? 4 * scaled / (1 - (3 * scaled)) : double.PositiveInfinity);
    }
}
