namespace OrleansWalks.Core.PageRank;

/// <summary>The scores after an iteration, and how much it changed them.</summary>
/// <param name="Total">Their sum.</param>
/// <param name="LiveMass">The part of it that is not at dead ends.</param>
/// <param name="Least">The least change, or zero.</param>
/// <param name="Greatest">The greatest change, or zero.</param>
/// <param name="Scaled">The greatest change in proportion to what its vertex is allowed.</param>
/// <param name="L1">The sum of the changes' sizes.</param>
internal sealed record Residuals(double Total, double LiveMass, double Least, double Greatest, double Scaled, double L1)
{
    /// <summary>The sum of the scores that are negative, as some may be after a leap.</summary>
    public double BelowZero { get; init; }

    public double[]? InnerProducts { get; init; }

    public Leap? Leap { get; init; }

    public static Residuals Fold(Residuals[] ranges) => new(
        CompensatedSum.Of([.. ranges.Select(range => range.Total)]),
        CompensatedSum.Of([.. ranges.Select(range => range.LiveMass)]),
        ranges.Min(range => range.Least),
        ranges.Max(range => range.Greatest),
        ranges.Max(range => range.Scaled),
        ranges.Sum(range => range.L1))
    {
        BelowZero = ranges.Sum(range => range.BelowZero),
        InnerProducts = ranges[0].InnerProducts?.Select((_, i) => ranges.Sum(range => range.InnerProducts![i])).ToArray(),
        Leap = ranges[0].Leap is null ? null : new Leap(
            CompensatedSum.Of([.. ranges.Select(range => range.Leap!.Total)]),
            CompensatedSum.Of([.. ranges.Select(range => range.Leap!.LiveMass)]),
            ranges.Sum(range => range.Leap!.L1)),
    };
}
