using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

internal readonly record struct Repeats(long Arcs, long Loops);

/// <summary>The weight of a hub's shard, and those of its arcs that this range counts.</summary>
internal readonly record struct Shard(double Weight, long Arcs);

/// <summary>How a range describes a new slice. Each arc is counted in one range.</summary>
internal sealed record SliceCensus(long Arcs, double Weight, long SelfLoops, long DeadEnds, int MaxDegree, Repeats Repeats, Shard[] Shards)
{
    public long StateBytes { get; init; }

    public long PartBytes { get; init; }
}

/// <summary>Takes the ranges' censuses, and folds them into a <see cref="GraphShape"/>.</summary>
internal static class Census
{
    public static SliceCensus Take(RangeContext range, Slice slice, Repeats repeats = default)
    {
        var (arcs, weight, loops, deadEnds, shards) = (0L, 0.0, 0L, 0L, new Shard[slice.Layout.Hubs.Length]);
        for (var local = 0; local < slice.Count; local++)
        {
            var degree = slice.Degree(local);
            if (slice.OwnsArcs(local))
            {
                (arcs, weight) = (arcs + degree, weight + slice.Strength(local));
                loops += slice.TargetsOf(local).Count(slice.Layout.Canonical(slice.NodeAt(local)));
            }

            if (slice.Layout.IsHub(local))
            {
                shards[local] = new Shard(slice.Strength(local), slice.OwnsArcs(local) ? degree : 0);
            }
            else if (degree == 0)
            {
                deadEnds++;
            }
        }

        return new SliceCensus(arcs, weight, loops, deadEnds, slice.MaxDegree, repeats, shards)
        {
            StateBytes = range.State.SizeBytes,
            PartBytes = range.Part?.SizeBytes ?? 0,
        };
    }

    /// <summary>The shape of a graph with these slices. Its layout now has the hubs' weights.</summary>
    public static GraphShape Fold(SliceCensus[] ranges, Layout draft, bool directed, bool weighted)
    {
        Hub[] hubs =
        [
            .. draft.Hubs.Select((hub, i) => hub with
            {
                Weights = [.. ranges.Select(range => range.Shards[i].Weight)],
                Degree = ranges.Sum(range => range.Shards[i].Arcs),
            }),
        ];
        return new GraphShape
        {
            Layout = new Layout(draft.Counts, hubs),
            Arcs = [.. ranges.Select(range => range.Arcs)],
            ResidentBytes = [.. ranges.Select(range => range.StateBytes + range.PartBytes)],
            Directed = directed,
            Weighted = weighted,
            MaxDegree = hubs.Select(hub => hub.Degree).Append(ranges.Max(range => range.MaxDegree)).Max(),
            DeadEnds = ranges.Sum(range => range.DeadEnds) + hubs.Count(hub => hub.Degree == 0),
            SelfLoops = ranges.Sum(range => range.SelfLoops),
            RepeatedArcs = ranges.Sum(range => range.Repeats.Arcs),
            RepeatedLoops = ranges.Sum(range => range.Repeats.Loops),
            TotalWeight = ranges.Sum(range => range.Weight),
        };
    }

    /// <summary>Runs the phase that derives a graph, and tells the ranges its hubs' weights if it has any.</summary>
    public static async Task<GraphShape> DeriveAsync(
        IRounds rounds, string stage, ObjectKey<Slice> key, Phase<SliceCensus> derive, Layout draft, bool directed, bool weighted)
    {
        var ranges = await rounds.RunAsync(stage, derive);
        var shape = Fold(ranges, draft, directed, weighted) with { Derived = key, DerivedBytes = ranges.Sum(range => range.StateBytes) };
        if (draft.Hubs.Length > 0)
        {
            await rounds.RunAsync(stage, new AdoptLayout(key, shape.Layout));
        }

        return shape;
    }

    /// <summary>Builds a derived graph from the arcs that the last round sent.</summary>
    public static Task<GraphShape> DeriveAsync(IRounds rounds, string stage, BuildSlice build, bool directed) =>
        DeriveAsync(rounds, stage, build.Key, build, build.Layout, directed, build.Weighted);
}

internal sealed record AdoptLayout(ObjectKey<Slice> Key, Layout Layout) : Phase
{
    public override void Run(RangeContext range) => range.State.Put(Key, range.SliceOf(Key).With(Layout));
}
