using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Testers;

/// <summary>
/// What the tests look at: the job's graph without direction, weights, repeated edges or self-loops. Its nodes are the same.
/// </summary>
internal static class SimpleGraph
{
    public static readonly ObjectKey<Slice> SliceKey = new("simple");

    private static readonly ObjectKey<Slice> Sparse = new("sparse");

    /// <summary>
    /// With 8n/ε edges kept, each of the 2^n bipartitions keeps half its share of violated edges, but for a chance of e^-n.
    /// </summary>
    private const double EdgesPerVertex = 8;

    /// <summary>By range, the peak bytes of building it and then one graph a few times its size.</summary>
    public static double[] Bytes(GraphShape shape, int bytesPerArc) =>
        shape.PerRange(range => bytesPerArc * ((shape.TotalArcs * (shape.Directed ? 2.0 : 1) / shape.Ranges) + shape.Layout.Counts[range]));

    public static async Task<GraphShape> BuildAsync(IRounds rounds, GraphShape shape)
    {
        var draft = new Layout(shape.Layout.Counts, [.. shape.Layout.Hubs.Select(hub => new Hub(hub.Home, Replicated: false, []))]);
        await rounds.RunAsync("simplify", new SendEdges(draft, shape.Directed));
        return await Census.DeriveAsync(
            rounds,
            "simplify",
            new BuildSlice(SliceKey, draft, Weighted: false, MergeRepeats: true),
            directed: false);
    }

    /// <summary>Keeps each edge independently, so that a dense graph is left with O(n/ε) of them.</summary>
    public static async Task<GraphShape> SparsifyAsync(IRounds rounds, GraphShape simple, double epsilon, ulong key)
    {
        var keep = EdgesPerVertex * simple.Vertices / (epsilon * simple.TotalArcs / 2);
        return keep >= 1
            ? simple
            : await Census.DeriveAsync(
                rounds, "sparsify", Sparse, new Sparsify(keep, key), simple.Layout, directed: false, weighted: false);
    }

    /// <summary>A draw for an edge, the same from both its ends. They are given as vertex indices.</summary>
    public static ulong EdgeDraw(ulong key, uint a, uint b) => Draw.At(key, ((ulong)Math.Min(a, b) << 32) | Math.Max(a, b));

    internal sealed record SendEdges(Layout Draft, bool Directed) : Phase
    {
        public override void Run(RangeContext range)
        {
            var (slice, router) = (range.Slice, new ArcRouter(range.Outbox, Draft, weighted: false));
            for (var local = 0; local < slice.Count; local++)
            {
                var source = slice.Layout.Canonical(slice.NodeAt(local));
                foreach (var target in slice.OwnsArcs(local) ? slice.TargetsOf(local) : [])
                {
                    if (target != source)
                    {
                        router.Send(source, target);
                    }

                    if (target != source && Directed)
                    {
                        router.Send(target, source);
                    }
                }
            }
        }
    }

    internal sealed record Sparsify(double Keep, ulong Key) : Phase<SliceCensus>
    {
        public override SliceCensus Compute(RangeContext range)
        {
            var simple = range.SliceOf(SliceKey);
            range.State.Free(SliceKey);
            return Reweigh.Run(range, simple, Sparse, weighted: false, (local, arc) =>
                Draw.Unit(EdgeDraw(Key, simple.Layout.Vertex(simple.NodeAt(local)), simple.Layout.Vertex(simple.Targets[arc]))) < Keep
                    ? 1
                    : 0);
        }
    }
}
