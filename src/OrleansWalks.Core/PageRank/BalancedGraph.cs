using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.PageRank;

/// <summary>
/// The paper's 3-balanced graph: each vertex becomes a path, along which the weight that enters it halves until it is at most twice
/// the weight that leaves. Arcs weigh their probabilities, so 1 leaves every vertex; a dead end gets a loop.
/// A vertex's path stays in its range: place i of local node v is local node v·length + i.
/// </summary>
/// <param name="PathLength">The nodes that stand for one vertex.</param>
/// <param name="Layout">Where they live.</param>
internal sealed record BalancedGraph(int PathLength, Layout Layout)
{
    public const int Balance = 3;

    private const string Stage = "balance";
    private static readonly ArrayKey<double> InflowKey = new("balance.inflow");
    private static readonly ObjectKey<Slice> Closure = new("balance.closure");
    private static readonly ObjectKey<Slice> Mixture = new("balance.mixture");

    /// <summary>A path is as long as the greatest inflow has halvings.</summary>
    public static int PathLengthFor(double inflow) => Math.Max(1, (int)Math.Ceiling(Math.Log2(inflow)));

    /// <summary>By range, the peak bytes: three copies of each arc, in the closure and in a mixture that is being rebuilt.</summary>
    public static double[] Bytes(GraphShape shape, int pathLength) => shape.PerRange(range =>
        (3 * 64.0 * (Math.Max(shape.Arcs[range], shape.TotalArcs / shape.Ranges) + ((double)shape.Layout.Counts[range] * pathLength)))
        + (64.0 * shape.Layout.Counts[range] * pathLength));

    public static Span<double> Inflow(RangeContext range) => range.State.Get(InflowKey);

    /// <summary>The share of a node's weight, in and out, that leaves it. It is at least a third.</summary>
    public static double OutShare(ReadOnlySpan<double> inflow, int local, int pathLength)
    {
        var (weightIn, weightOut) = Weights(inflow, local, pathLength);
        return weightOut / (weightIn + weightOut);
    }

    /// <summary>Builds the graph with its undirected closure, each arc tagged with its <see cref="Transition"/>.</summary>
    public static async Task<BalancedGraph> BuildAsync(IRounds rounds, GraphShape shape, Allowance allowance)
    {
        var product = new ProductRoom(shape, allowance).InPieces();
        await rounds.RunAsync(Stage, new SendInflow(product));
        await product.CarryAsync(rounds, Stage);
        var length = PathLengthFor((await rounds.RunAsync(Stage, new MeasureInflow(product))).Max());
        allowance.Require("The balanced graph", Bytes(shape, length), shape.ResidentBytes);

        // Of a hub's path, only the first node can have many arcs in, and only the last many out.
        var hubs = shape.Layout.Hubs.SelectMany(hub => Enumerable.Range(0, length)
            .Select(place => new Hub(hub.Home, place > 0 && (place < length - 1 || hub.Replicated), [])));
        var draft = new Layout([.. shape.Layout.Counts.Select(count => checked(count * length))], [.. hubs]);
        await rounds.RunAsync(Stage, new SendClosure(new BalancedGraph(length, draft)));
        await rounds.RunAsync(Stage, new BuildSlice(Closure, draft, Weighted: true, MergeRepeats: false));
        return new BalancedGraph(length, draft);
    }

    /// <summary>The chain that steps in the closure with probability σ, and else along an arc.</summary>
    public Task<GraphShape> MixAsync(IRounds rounds, string stage, double sigma) =>
        Census.DeriveAsync(rounds, stage, Mixture, new Mix(sigma, PathLength), Layout, directed: sigma < 1, weighted: true);

    public static void Free(RangeContext range) => range.State.Free(InflowKey, Closure, Mixture);

    private static (double In, double Out) Weights(ReadOnlySpan<double> inflow, int local, int pathLength)
    {
        var (vertex, place) = Math.DivRem(local, pathLength);
        var entering = Math.ScaleB(inflow[vertex], -place);
        return (place == 0 ? entering : Math.Max(1, entering), place == pathLength - 1 ? 1 : Math.Max(1, entering / 2));
    }

    internal sealed record SendInflow(Product Product) : Phase
    {
        public override void Run(RangeContext range) =>
            Product.Send(range, [.. Enumerable.Range(0, range.Slice.Count).Select(range.Slice.Share)]);
    }

    /// <summary>Returns the greatest.</summary>
    internal sealed record MeasureInflow(Product Product) : Phase<double>
    {
        public override double Compute(RangeContext range)
        {
            var received = Product.Receive(range);
            var inflow = range.State.Reserve(InflowKey, received.Length);
            var greatest = 0.0;
            for (var local = 0; local < inflow.Length; local++)
            {
                inflow[local] = received[local] + (range.Slice.IsDeadEnd(local) ? 1 : 0);
                greatest = Math.Max(greatest, inflow[local]);
            }

            Product.Free(range);
            return greatest;
        }
    }

    internal sealed record SendClosure(BalancedGraph Graph) : Phase
    {
        public override void Run(RangeContext range)
        {
            var (slice, length) = (range.Slice, Graph.PathLength);
            var router = new ArcRouter(range.Outbox, Graph.Layout, weighted: true);
            uint At(uint node, int place) => Graph.Layout.NodeAt(slice.Layout.Owner(node), (slice.Layout.Local(node) * length) + place);
            void Send(uint source, uint target, double weight)
            {
                router.Send(source, Node.Tagged(target, (int)Transition.Directed), weight);
                router.Send(source, Node.Tagged(target, (int)Transition.Forward), weight);
                router.Send(target, Node.Tagged(source, (int)Transition.Backward), weight);
            }

            var inflow = Inflow(range);
            for (var local = 0; local < slice.Count; local++)
            {
                var (vertex, strength) = (slice.Layout.Canonical(slice.NodeAt(local)), slice.VertexStrength(local));
                for (var arc = slice.Offsets[local]; arc < slice.Offsets[local + 1] && slice.OwnsArcs(local); arc++)
                {
                    Send(At(vertex, length - 1), At(slice.Targets[arc], 0), Math.Max(slice.Weight(arc) / strength, double.Epsilon));
                }

                for (var place = 0; place < (slice.IsDeadEnd(local) ? length : length - 1) && slice.IsHome(local); place++)
                {
                    Send(At(vertex, place), At(vertex, (place + 1) % length), Weights(inflow, (local * length) + place, length).Out);
                }
            }
        }
    }

    internal sealed record Mix(double Sigma, int PathLength) : Phase<SliceCensus>
    {
        public override SliceCensus Compute(RangeContext range)
        {
            var (closure, inflow) = (range.SliceOf(Closure), Inflow(range).ToArray());
            return Reweigh.Run(range, closure, Mixture, weighted: true, (local, arc) =>
            {
                // The closure alone keeps its symmetric weights, so that a node's strength is its stationary share.
                var (weightIn, weightOut) = Weights(inflow, local, PathLength);
                var directed = Node.TagOf(closure.Targets[arc]) == (int)Transition.Directed;
                return closure.Weight(arc) * (directed ? (1 - Sigma) * (weightIn + weightOut) / weightOut : Sigma);
            });
        }
    }
}
