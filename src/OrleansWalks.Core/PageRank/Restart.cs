using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;

namespace OrleansWalks.Core.PageRank;

/// <summary>The restart vector times a factor: the same at every vertex, or in proportion to the listed weights.</summary>
/// <param name="Each">The factor.</param>
/// <param name="HubWeights">The hubs' listed weights; null if there is no list.</param>
internal sealed record Restart(double Each, double[]? HubWeights)
{
    /// <summary>A restart vector that sums to <paramref name="total"/>.</summary>
    public static Restart Summing(double total, GraphShape shape, SeedTotals? seeds) =>
        new(total / (seeds?.Total ?? shape.Vertices), seeds?.Hubs);

    public double At(ReadOnlySpan<double> seeds, int local) =>
        HubWeights is null ? Each : Each * (local < HubWeights.Length ? HubWeights[local] : seeds[local]);
}
