using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Community;

/// <summary>A vertex of the sweep, by its index in results, which is a long so that a record has no padding.</summary>
internal readonly record struct Candidate(double Score, long Vertex) : IComparable<Candidate>
{
    /// <summary>The best comes first.</summary>
    public int CompareTo(Candidate other) => Score == other.Score ? Vertex.CompareTo(other.Vertex) : other.Score.CompareTo(Score);
}

/// <summary>What a sweep found: its length, its best prefix, and the scores at its start, at that prefix's end and at its own.</summary>
internal sealed record Swept(int Length, CommunityReport Best, double FirstScore, double CutScore, double LastScore);

/// <summary>
/// Orders the best vertices, and measures the cut after each. One range, the judge, sorts them and adds up; the others read their arcs.
/// </summary>
internal static class Sweep
{
    public const int Rounds = 4;

    private const string Stage = "sweep";
    private const int Judge = 0;

    private static readonly ArrayKey<Candidate> Ordered = new("community.order");

    private static Channel<Candidate> Nominees => new(0);

    private static Channel<uint> Order => new(0);

    private static Channel<Ties> Tallies => new(0);

    /// <summary>The volume of a range's vertices that are not in the sweep.</summary>
    private static Channel<double> Unswept => new(1);

    /// <summary>About the most that a range needs for a sweep of some length.</summary>
    public static double Bytes(GraphShape graph, int range, int length) => range == Judge
        ? (length * (200.0 + (4 * graph.Ranges))) + (32 * Math.Min(graph.Vertices, (double)graph.Ranges * length))
        : length * 32.0;

    /// <summary>Sweeps at most so many vertices, whose scores reach a bar and a share of the best one.</summary>
    public static async Task<Swept> RunAsync(IRounds rounds, GraphShape graph, int length, double bar, double share)
    {
        var volume = (await rounds.RunAsync(Stage, new Nominate(length, bar))).Sum();
        await rounds.RunAsync(Stage, new Arrange(length, share));

        // Near the whole, a difference from the total would have no correct digit. Then a look at every vertex is in proportion.
        var total = volume > graph.TotalWeight / 2 ? default(double?) : graph.TotalWeight;
        await rounds.RunAsync(Stage, new Tally(graph.Derived, CountsRest: total is null));
        return (await rounds.RunAsync(Stage, new Choose(total)))[Judge].Single();
    }

    /// <summary>Sends the judge a range's best vertices. Returns their volume.</summary>
    internal sealed record Nominate(int Length, double Bar) : Phase<double>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override double Compute(RangeContext range)
        {
            // The queue gives up its worst first.
            var best = new PriorityQueue<double, Candidate>(Comparer<Candidate>.Create((a, b) => b.CompareTo(a)));
            foreach (var mass in range.State.Object(Masses.Key).All)
            {
                if (mass.Score >= Bar)
                {
                    best.Enqueue(mass.Degree, new Candidate(mass.Score, range.Slice.Layout.Vertex(range.Slice.NodeAt(mass.Local))));
                    _ = best.Count > Length ? best.Dequeue() : 0;
                }
            }

            range.Outbox.SendAll<Candidate>(Judge, Nominees, [.. best.UnorderedItems.Select(item => item.Priority)]);
            return best.UnorderedItems.Sum(item => item.Element);
        }
    }

    /// <summary>The judge sorts the nominees, and tells every range their nodes.</summary>
    internal sealed record Arrange(int Length, double Share) : Phase
    {
        public override void Run(RangeContext range)
        {
            if (range.Index != Judge)
            {
                return;
            }

            var all = range.State.Reserve(Ordered, range.Inbox.Count(Nominees));
            range.Inbox.CopyTo(Nominees, all);
            all.Sort();
            var least = Share * all[0].Score;
            var kept = all[..Math.Min(Length, all.Length)].ToArray().TakeWhile(candidate => candidate.Score >= least).ToArray();
            kept.CopyTo(range.State.Reserve(Ordered, kept.Length));
            var nodes = Array.ConvertAll(kept, candidate => range.Slice.Layout.NodeOf((uint)candidate.Vertex));
            for (var receiver = 0; receiver < range.Ranges; receiver++)
            {
                range.Outbox.SendAll<uint>(receiver, Order, nodes);
            }
        }
    }

    /// <summary>Tells the judge where the arcs of the swept vertices lead.</summary>
    internal sealed record Tally(ObjectKey<Slice>? Graph, bool CountsRest) : Phase
    {
        public override void Run(RangeContext range)
        {
            var (slice, order) = (range.SliceOf(Graph), new uint[range.Inbox.Count(Order)]);
            range.State.Admit(28L * order.Length);
            range.Inbox.CopyTo<uint>(Order, order);
            var places = order.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
            foreach (var (place, node) in order.Index())
            {
                var local = slice.Layout.Local(node);
                if ((slice.Layout.Owner(node) == range.Index || slice.Layout.IsHub(local)) && slice.OwnsArcs(local))
                {
                    range.Outbox.Send(Judge, Tallies, Ties.Of(slice, local, place, places));
                }
            }

            var rest = default(CompensatedSum);
            for (var local = 0; CountsRest && local < slice.Count; local++)
            {
                var counts = slice.OwnsArcs(local) && !places.ContainsKey(slice.Layout.Canonical(slice.NodeAt(local)));
                rest.Add(counts ? slice.Strength(local) : 0);
            }

            range.Outbox.Send(Judge, Unswept, rest.Value);
        }
    }

    /// <summary>Only the judge returns anything. <paramref name="Total"/> is the graph's volume, unless the rest was counted.</summary>
    internal sealed record Choose(double? Total) : Phase<Swept[]>
    {
        public override Swept[] Compute(RangeContext range)
        {
            if (range.Index != Judge)
            {
                return [];
            }

            var order = range.State.Get(Ordered);
            range.State.Admit(Prefixes.BytesEach * (long)order.Length);
            var ties = new Ties[order.Length];
            foreach (var letter in range.Inbox.On(Tallies))
            {
                foreach (var part in letter.Records)
                {
                    ties[part.Place] = ties[part.Place].Plus(part);
                }
            }

            var rest = Total - ties.Sum(vertex => vertex.Degree) ?? range.Inbox.On(Unswept).Sum(letter => letter.Records[0]);
            var best = Prefixes.Best(ties, rest);
            return [new Swept(order.Length, best, order[0].Score, order[best.Size - 1].Score, order[^1].Score)];
        }
    }

    /// <summary>Hands over the first vertices of the last sweep.</summary>
    internal sealed record Emit(int Size, int ChunkBytes) : Phase
    {
        public override bool Emits() => true;

        public override void Run(RangeContext range)
        {
            var members = range.Index == Judge ? range.State.Get(Ordered)[..Size].ToArray() : [];
            foreach (var chunk in members.Chunk(ChunkBytes / Unsafe.SizeOf<Candidate>()))
            {
                range.Results.Add(MemoryMarshal.AsBytes(chunk.AsSpan()).ToArray());
            }
        }
    }
}
