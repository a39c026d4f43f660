using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Community;

/// <summary>A directed graph as an import with --undirected would have built it: each arc is an edge. Its nodes are the same.</summary>
internal static class Symmetric
{
    private const string Stage = "symmetrize";

    private static readonly ObjectKey<Slice> Key = new("symmetric");

    /// <summary>By range, the peak bytes of building it: each arc in the mail, twice for sorting, and in the slice.</summary>
    public static double[] Bytes(GraphShape shape) => shape.PerRange(range =>
        ((shape.Weighted ? 60.0 : 28) * (shape.Arcs[range] + (shape.TotalArcs / shape.Ranges))) + (16.0 * shape.Layout.Counts[range]));

    public static async Task<GraphShape> BuildAsync(IRounds rounds, GraphShape shape)
    {
        var draft = new Layout(shape.Layout.Counts, [.. shape.Layout.Hubs.Select(hub => new Hub(hub.Home, Replicated: false, []))]);
        await rounds.RunAsync(Stage, new SendBothWays(draft, shape.Weighted));
        return await Census.DeriveAsync(rounds, Stage, new BuildSlice(Key, draft, shape.Weighted, MergeRepeats: false), directed: false);
    }

    internal sealed record SendBothWays(Layout Draft, bool Weighted) : Phase
    {
        public override void Run(RangeContext range)
        {
            var (slice, router) = (range.Slice, new ArcRouter(range.Outbox, Draft, Weighted));
            for (var local = 0; local < slice.Count; local++)
            {
                var source = slice.Layout.Canonical(slice.NodeAt(local));
                for (var arc = slice.Offsets[local]; arc < slice.Offsets[local + 1] && slice.OwnsArcs(local); arc++)
                {
                    router.Send(source, slice.Targets[arc], slice.Weight(arc));
                    if (slice.Targets[arc] != source)
                    {
                        router.Send(slice.Targets[arc], source, slice.Weight(arc));
                    }
                }
            }
        }
    }
}
