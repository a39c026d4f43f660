using System.IO.Hashing;
using System.Text;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Import;

namespace OrleansWalks.Client;

/// <summary>A request's list of vertices may be as long as the graph, so it is uploaded range by range. So are its types.</summary>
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

        // A dictionary has no order, so its entries' hashes are added up.
        var typesHash = 0UL;
        foreach (var (label, type) in kind.TypesOf(request) ?? Enumerable.Empty<KeyValuePair<string, string>>())
        {
            VertexTypes.Check(label, type);
            typesHash += XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(type), (long)XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(label)));
        }

        return list?.Any(entry => entry.Score > 0) == false ? throw new InvalidInputException(LoadSeeds.EmptyList)
            : kind.TypesOf(request) is { Count: 0 } ? throw new InvalidInputException("--types is empty. Give each vertex its type.")
            : (new Submission(graph, bare, kind.CountListed(request), hash.GetCurrentHashAsUInt64() + typesHash, live), list);
    }

    /// <summary>The parts to upload for a request, with their numbers.</summary>
    public static IEnumerable<(int Index, ReadOnlyMemory<byte> Bytes)> Parts(
        JobRequest request, IReadOnlyList<VertexScore>? list, int ranges)
    {
        var types = JobKinds.Of(request).TypesOf(request) is { } given ? VertexTypes.Pack(given, ranges) : [];
        return (list is null ? [] : LoadSeeds.Pack(list, ranges)).Index()
            .Concat(types.Select((part, range) => (VertexTypes.PartOf(range, ranges), part)));
    }
}
