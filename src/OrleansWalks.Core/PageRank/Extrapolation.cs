namespace OrleansWalks.Core.PageRank;

/// <summary>What an iteration does for an <see cref="Extrapolation"/>, beside its own work.</summary>
/// <param name="Depth">The residuals that a cycle keeps.</param>
/// <param name="Slot">Where this iteration's is kept. Once it fills the last, the inner products of all are taken.</param>
/// <param name="Mix">If given, the iteration leaps: it sends on this combination of the last results, not its own.</param>
internal sealed record CycleStep(int Depth, int Slot, double[]? Mix = null);

/// <summary>
/// Reduced-rank extrapolation. A cycle of plain iterations keeps its residuals. The combination of them that is smallest, with weights
/// that sum to 1, tells where the iteration is heading, and it leaps there. The weights take a round to arrive, so they are applied to
/// the results one iteration later, which costs nothing since an iteration is affine.
/// </summary>
internal sealed class Extrapolation(int depth)
{
    public const int BestDepth = 10;

    private const int LeastDepth = 3;

    /// <summary>A leap must shrink the residual's total size this much, as a plain iteration surely would by the damping.</summary>
    private const double WorthLeaping = 0.9;

    /// <summary>Nearly equal residuals would otherwise get huge weights, which multiply their rounding errors.</summary>
    private const double Ridge = 1e-13;

    private double[]? _mix;
    private long _slot;
    private long _pause = depth;

    /// <summary>The next iteration's part, if it has one.</summary>
    public CycleStep? Step => depth < LeastDepth || _slot < 0 ? null : new CycleStep(depth, (int)(_slot % depth), _mix);

    /// <summary>Takes that iteration's sums. Returns whether it has leapt, and its leap is to stand.</summary>
    public bool Advance(Residuals sums)
    {
        if (_mix is null)
        {
            _mix = sums.InnerProducts is { } products ? Solve(products) : null;
            _slot++;
            return false;
        }

        // A leap that is taken back has cost a round, so the next is tried later each time.
        var stands = sums.Leap!.L1 <= WorthLeaping * sums.L1;
        (_mix, _slot, _pause) = stands ? (null, 0, depth) : ((double[]?)null, -_pause, 2 * _pause);
        return stands;
    }

    /// <summary>The weights with sum 1 that make wᵀGw least, which are those of G⁻¹·1. Null if they are not finite.</summary>
    private double[]? Solve(double[] products)
    {
        // Scaled to a unit diagonal, G is positive definite, and Gauss-Jordan elimination needs no pivoting.
        var scales = Enumerable.Range(0, depth).Select(i => 1 / Math.Sqrt(products[(i * depth) + i])).ToArray();
        double Cell(int i, int j) => (products[(Math.Max(i, j) * depth) + Math.Min(i, j)] * scales[i] * scales[j]) + (i == j ? Ridge : 0);
        var rows = scales.Select((scale, i) => (double[])[.. Enumerable.Range(0, depth).Select(j => Cell(i, j)), scale]).ToArray();
        for (var pivot = 0; pivot < depth; pivot++)
        {
            foreach (var row in rows.Where(row => row != rows[pivot]))
            {
                var factor = row[pivot] / rows[pivot][pivot];
                for (var j = pivot; j <= depth; j++)
                {
                    row[j] -= factor * rows[pivot][j];
                }
            }
        }

        var weights = rows.Select((row, i) => scales[i] * row[depth] / row[i]).ToArray();
        var total = weights.Sum();
        double[] mix = [.. weights.Select(weight => weight / total)];
        return mix.All(weight => Math.Abs(weight) < 1 / Ridge) ? mix : null;
    }
}
