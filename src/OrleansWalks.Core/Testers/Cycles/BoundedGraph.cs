using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>
/// A simple graph with each vertex replaced by its <see cref="Gadget"/> and, for the cycle test, half the edges subdivided.
/// The new nodes are numbered by prefix sums (hubs' gadgets, then range by range its gadgets and its midpoints) and dealt to the ranges in
/// turn.
/// </summary>
/// <param name="Source">The simple graph.</param>
/// <param name="Bound">No node gets more than twice this degree.</param>
/// <param name="Subdivide">Whether each edge becomes a path of two with probability ½.</param>
/// <param name="Key">Decides the subdivision and the matchings.</param>
/// <param name="Firsts">The number of each range's first node, and last the number of nodes.</param>
internal sealed record BoundedGraph(ObjectKey<Slice> Source, int Bound, bool Subdivide, ulong Key, long[] Firsts)
{
    public static readonly ObjectKey<Slice> SliceKey = new("bounded");

    private const string Stage = "expanders";
    private static readonly ArrayKey<long> NumbersKey = new("bounded.numbers");

    /// <summary>The paper's bound is the mean degree. A few matchings make a poor expander, so it is never less than this.</summary>
    private const int LeastBound = 8;

    private static Channel<Offer> Offers => new(0);

    public static async Task<(BoundedGraph Graph, GraphShape Shape)> BuildAsync(
        IRounds rounds,
        GraphShape simple,
        bool subdivide,
        ulong key)
    {
        var bound = (int)Math.Max(LeastBound, Math.Ceiling((double)simple.TotalArcs / simple.Vertices));
        var graph = new BoundedGraph(simple.Derived!, bound, subdivide, key, []);
        var next = simple.Layout.Hubs.Sum(hub => new Gadget(0, hub.Degree, bound).Nodes);
        long[] firsts = [next, .. (await rounds.RunAsync(Stage, new CountNodes(graph))).Select(count => next += count)];
        graph = graph with { Firsts = firsts };
        var layout = new Layout(
            [.. simple.PerRange(range => (next + simple.Ranges - 1 - range) / simple.Ranges).Select(count => checked((int)count))],
            []);
        await rounds.RunAsync(Stage, new OfferEdges(graph));
        await rounds.RunAsync(Stage, new JoinEdges(graph, layout));
        return (
            graph,
            await Census.DeriveAsync(
                rounds, Stage, new BuildSlice(SliceKey, layout, Weighted: false, MergeRepeats: false), directed: false));
    }

    public static long NumberOf(uint node, Layout layout) => ((long)layout.Local(node) * layout.Ranges) + layout.Owner(node);

    /// <summary>The steps that an edge between two vertices has become.</summary>
    public int StepsBetween(uint a, uint b) => Subdivide ? 1 + (int)(SimpleGraph.EdgeDraw(Key, a, b) >> 63) : 1;

    /// <summary>The vertices that some nodes stand for, leaving out midpoints.</summary>
    public async Task<List<uint>> MapBackAsync(IRounds rounds, long[] numbers) =>
    [
        .. (await rounds.RunAsync("map-back", new FindOrigins(this, numbers)))
            .SelectMany(range => range.Places.Zip(range.Vertices))
            .Order()
            .Select(found => found.Second),
    ];

    private Gadget GadgetOf(Slice slice, ReadOnlySpan<long> numbers, int local) => new(numbers[local], slice.VertexDegree(local), Bound);

    /// <summary>The node that takes an arc of the slice.</summary>
    private long PortOf(Slice slice, ReadOnlySpan<long> numbers, int local, long arc)
    {
        // The shards of an unweighted hub weigh their degrees.
        var earlier = slice.Layout.IsHub(local) ? (long)slice.Layout.Hubs[local].Weights.Take(slice.Range).Sum() : 0;
        return GadgetOf(slice, numbers, local).Port(earlier + arc - slice.Offsets[local]);
    }

    /// <summary>Each edge of the slice whose lesser end is here.</summary>
    private IEnumerable<(int Local, uint Arc, bool Subdivided)> Edges(Slice slice)
    {
        for (var local = 0; local < slice.Count; local++)
        {
            var vertex = slice.Layout.Vertex(slice.NodeAt(local));
            for (var arc = slice.Offsets[local]; arc < slice.Offsets[local + 1]; arc++)
            {
                if (slice.Layout.Vertex(slice.Targets[arc]) is var other && vertex < other)
                {
                    yield return (local, arc, StepsBetween(vertex, other) == 2);
                }
            }
        }
    }

    internal sealed record CountNodes(BoundedGraph Graph) : Phase<long>
    {
        public override long Compute(RangeContext range)
        {
            var slice = range.SliceOf(Graph.Source);
            var gadgets = Enumerable
                .Range(0, slice.Count)
                .Skip(slice.Layout.Hubs.Length)
                .Sum(local => new Gadget(0, slice.Degree(local), Graph.Bound).Nodes);
            return gadgets + Graph.Edges(slice).Count(edge => edge.Subdivided);
        }
    }

    /// <summary>Numbers the range's nodes, and tells the greater end of each edge which node holds the lesser one.</summary>
    internal sealed record OfferEdges(BoundedGraph Graph) : Phase
    {
        public override void Run(RangeContext range)
        {
            var slice = range.SliceOf(Graph.Source);
            var numbers = range.State.Reserve(NumbersKey, slice.Count);
            var (nextOfHub, next) = (0L, Graph.Firsts[range.Index]);
            for (var local = 0; local < slice.Count; local++)
            {
                ref var number = ref slice.Layout.IsHub(local) ? ref nextOfHub : ref next;
                numbers[local] = number;
                number += Graph.GadgetOf(slice, numbers, local).Nodes;
            }

            foreach (var (local, arc, subdivided) in Graph.Edges(slice))
            {
                var (lesser, greater) = (slice.Layout.Canonical(slice.NodeAt(local)), slice.Targets[arc]);
                var offer = new Offer(
                    greater,
                    lesser,
                    (uint)Graph.PortOf(slice, numbers, local, arc),
                    subdivided ? (uint)next++ : Node.None);
                range.Outbox.Send(slice.Layout.Holder(greater, lesser), Offers, offer);
            }
        }
    }

    /// <summary>Sends the arcs of the offered edges and of the gadgets. All ranges share the work on a hub's gadget.</summary>
    internal sealed record JoinEdges(BoundedGraph Graph, Layout Layout) : Phase
    {
        public override void Run(RangeContext range)
        {
            var (slice, router) = (range.SliceOf(Graph.Source), new ArcRouter(range.Outbox, Layout, weighted: false));
            uint NodeOf(long number) => Layout.NodeAt((int)(number % Layout.Ranges), (int)(number / Layout.Ranges));
            void Join(long a, long b)
            {
                router.Send(NodeOf(a), NodeOf(b));
                router.Send(NodeOf(b), NodeOf(a));
            }

            var numbers = range.State.Get(NumbersKey);
            foreach (var letter in range.Inbox.On(Offers))
            {
                foreach (var offer in letter.Records)
                {
                    var local = slice.Layout.Local(offer.Greater);
                    var port = Graph.PortOf(
                        slice,
                        numbers,
                        local,
                        slice.Offsets[local] + slice.TargetsOf(local).BinarySearch(offer.Lesser));
                    Join(offer.Port, offer.Midpoint == Node.None ? port : offer.Midpoint);
                    if (offer.Midpoint != Node.None)
                    {
                        Join(offer.Midpoint, port);
                    }
                }
            }

            for (var local = 0; local < slice.Count; local++)
            {
                var (gadget, isHub) = (Graph.GadgetOf(slice, numbers, local), slice.Layout.IsHub(local));
                for (long external = isHub ? range.Index : 0; external < gadget.Externals; external += isHub ? range.Ranges : 1)
                {
                    for (var link = 0; link < gadget.Links; link++)
                    {
                        Join(gadget.First + external, gadget.Internal(external, link, Graph.Key));
                    }
                }
            }
        }
    }

    /// <summary>The places, in a list of numbers, of those whose vertices are at home in a range; and those vertices.</summary>
    internal sealed record Origins(List<int> Places, List<uint> Vertices);

    /// <summary>The paper's Predecessor, by binary search.</summary>
    internal sealed record FindOrigins(BoundedGraph Graph, long[] Numbers) : Phase<Origins>
    {
        public override Origins Compute(RangeContext range)
        {
            var slice = range.SliceOf(Graph.Source);
            var numbers = range.State.Get(NumbersKey);
            var origins = new Origins([], []);
            for (var i = 0; i < Numbers.Length; i++)
            {
                var local = Sorted.CountAtMost<long>(numbers, Numbers[i]) - 1;
                if (local >= 0 && slice.IsHome(local) && Numbers[i] < numbers[local] + Graph.GadgetOf(slice, numbers, local).Nodes)
                {
                    origins.Places.Add(i);
                    origins.Vertices.Add(slice.Layout.Vertex(slice.NodeAt(local)));
                }
            }

            return origins;
        }
    }

    private readonly record struct Offer(uint Greater, uint Lesser, uint Port, uint Midpoint);
}
