using OrleansWalks.Core.Community;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.PageRank;
using OrleansWalks.Core.Related;
using OrleansWalks.Core.Sampling;
using OrleansWalks.Core.Testers.Cycles;
using OrleansWalks.Core.Testers.Expansion;

namespace OrleansWalks.Core.Catalogue;

/// <summary>The one list of the kinds of job.</summary>
internal static class JobKinds
{
    /// <summary>In the order in which help shows them.</summary>
    public static IReadOnlyList<JobKind> All { get; } =
    [
        new SampleKind(),
        new PageRankKind(),
        new RelatedKind(),
        new CommunityKind(),
        new BipartiteKind(),
        new ForestKind(),
        new ExpansionKind(),
    ];

    public static JobKind Of(JobRequest? request) =>
        All.FirstOrDefault(kind => kind.Blank.GetType() == request?.GetType())
        ?? throw new InvalidInputException("The request is of no known kind.");

    /// <summary>Checks a request, and makes what computes it.</summary>
    public static Computation Prepare(JobRequest request, JobInput input) => Of(request).Prepare(request, input);
}
