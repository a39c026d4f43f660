using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Doubling;

namespace OrleansWalks.Core.PageRank;

/// <summary>How a walk's visits count.</summary>
/// <param name="Delivers">Whether the walks make the job's answer, rather than a budget.</param>
/// <param name="Stride">For walks in a balanced graph, its path length: every such step counts, for the vertex of the job's graph.</param>
/// <param name="Translation">What the walks go through first. The survivors are reweighted.</param>
internal sealed record Counting(bool Delivers = false, int? Stride = null, Translation? Translation = null);

/// <summary>A vertex's visits after the start: how many, and the sum of their times.</summary>
internal record struct VisitCount(double Count, double Time);

/// <summary>
/// The paper's StationaryDistribution, counting every visit of a walk and not just its last. The counts stay in the ranges;
/// this is the orchestrator's part of them.
/// </summary>
/// <param name="Total">The sums over all vertices.</param>
/// <param name="Hubs">The counts of the hubs, which every shard needs.</param>
/// <param name="Survival">As in <see cref="Occupancy"/>.</param>
internal sealed record Visits(VisitCount Total, VisitCount[] Hubs, double[] Survival)
{
    public static readonly ArrayKey<VisitCount> Counts = new("visits");

    /// <summary>Samples the walks wave by wave, and sends their visits to the vertices' owners.</summary>
    public static async Task<Visits> CountAsync(
        IRounds rounds, string stage, WalkOrder order, IWalkMethod method, Counting counting, Action<double>? progress = null)
    {
        Counted[] last = [];
        order = order with { NodeBytes = order.NodeBytes + 16 };
        await method.RunAsync(rounds, stage, order, async wave =>
        {
            if (counting.Translation is { } translation)
            {
                await translation.RunAsync(rounds, stage, wave);
            }

            last = await rounds.RunAsync(stage, new CountVisits(wave, counting, First: true));
            while (last.Any(range => range.IsBusy))
            {
                last = await rounds.RunAsync(stage, new CountVisits(wave, counting, First: false));
            }
        },
        progress);
        return CountVisits.Fold(last);
    }

    /// <summary>The count of a node's vertex.</summary>
    public VisitCount At(ReadOnlySpan<VisitCount> counts, int local) => local < Hubs.Length ? Hubs[local] : counts[local];

    /// <summary>Makes the counts the next budget's profile, and forgets them. A blend keeps part of the profile before.</summary>
    public async Task<Occupancy> ToProfileAsync(IRounds rounds, string stage, GraphShape shape, bool blend) =>
        Occupancy.Fold(await rounds.RunAsync(stage, new MakeProfile(this, shape.Derived, blend))) with { Survival = Survival };

    /// <summary>
    /// Early visits decide the demand on short segments, and late ones that on long segments, so the profile is the larger of both.
    /// </summary>
    internal sealed record MakeProfile(Visits Visits, ObjectKey<Slice>? Graph, bool Blend) : Phase<Scouted>
    {
        public override Scouted Compute(RangeContext range)
        {
            var slice = range.SliceOf(Graph);
            var counts = range.State.Get(Counts);
            var profile = Blend ? range.State.Get(Profile.OfJob) : range.State.Zeros(Profile.OfJob, slice.Count);
            for (var local = 0; local < slice.Count && Visits.Total.Count > 0; local++)
            {
                var (count, time) = Visits.At(counts, local);
                var share = slice.Share(local) * Math.Max(count / Visits.Total.Count, time / Visits.Total.Time);
                profile[local] = Math.Max((float)share, profile[local] / 2);
            }

            range.State.Free(Counts);
            return new Scouted { Histogram = Profile.Settle(profile, slice) };
        }
    }
}
