using System.IO.Hashing;
using System.Text;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Import;

namespace OrleansWalks.Client;

/// <summary>A request's list of vertices may be as long as the graph, so it is taken out and uploaded range by range.</summary>
internal static class VertexList
{
    public static (Submission Submission, IReadOnlyList<VertexScore>? List) Split(string graph, JobRequest request, bool live)
    {
        var kind = JobKinds.Of(request);
        kind.Validate(request);
        var (bare, list) = kind.Split(request);
        var hash = new XxHash64();
        foreach (var (label, weight) in list ?? [])
        {
            LoadSeeds.Check(label, weight);
            hash.Append(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{label.Length} {label} {weight} ")));
        }

        return list?.Any(entry => entry.Score > 0) == false
            ? throw new InvalidInputException(LoadSeeds.EmptyList)
            : (new Submission(graph, bare, list?.Count ?? 0, hash.GetCurrentHashAsUInt64(), live), list);
    }
}
