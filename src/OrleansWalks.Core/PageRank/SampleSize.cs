namespace OrleansWalks.Core.PageRank;

/// <summary>
/// The walks that an error bound needs; docs/pagerank.md has the argument. If S counts visits of independent walks, and no walk can
/// expect more than G further ones from anywhere, then P(|S - E S| ≥ a·E S) ≤ 2·exp(-(E S / G)·(√(1 + a) - 1)²).
/// </summary>
internal static class SampleSize
{
    /// <summary>Walks from each vertex, for a relative error on every vertex.</summary>
    public static double PerVertex(long vertices, double damping, bool deadEnds, double error, double confidence)
    {
        var logOdds = LogOdds(vertices, confidence);
        bool Enough(double walks)
        {
            // For one vertex, E S / G counts the walks that reach it, which its own all do.
            var each = Deviation(logOdds, walks);
            var total = Math.Min(each, Deviation(logOdds, walks * vertices * (deadEnds ? 1 - damping : 1)));
            return total < 1 && (1 + each) / (1 - total) <= 1 + error;
        }

        var (few, plenty) = (0.0, Math.Ceiling(logOdds / Exponent(error / (2 + error))) + 1);
        while (plenty - few > Math.Max(1, plenty * 1e-9))
        {
            var middle = Math.Floor((few + plenty) / 2);
            (few, plenty) = Enough(middle) ? (few, middle) : (middle, plenty);
        }

        return plenty;
    }

    /// <summary>Walks in all, for an additive error on every personalized score.</summary>
    public static double Personalized(long vertices, double damping, bool deadEnds, double error, double confidence) =>
        Math.Ceiling(LogOdds(vertices, confidence) / Exponent(error / (2 + error)) / (deadEnds ? 1 - damping : 1));

    /// <summary>Two tails for each vertex and for the total.</summary>
    private static double LogOdds(long vertices, double confidence) => Math.Log(2.0 * (vertices + 1) / (1 - confidence));

    /// <summary>(√(1 + a) - 1)², written so that a tiny a does not cancel.</summary>
    private static double Exponent(double deviation) => Math.Pow(deviation / (Math.Sqrt(1 + deviation) + 1), 2);

    private static double Deviation(double logOdds, double effectiveCount) =>
        (2 * Math.Sqrt(logOdds / effectiveCount)) + (logOdds / effectiveCount);
}
