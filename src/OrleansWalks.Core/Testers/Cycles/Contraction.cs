using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>An edge between two clusters, each named by one of its vertices. All four numbers are vertex indices.</summary>
/// <param name="U">One end in the job's graph.</param>
/// <param name="V">The other end.</param>
/// <param name="A">The cluster of <paramref name="U"/>.</param>
/// <param name="B">The cluster of <paramref name="V"/>.</param>
/// <param name="Odd">Whether the way from A to B, through the clusters' trees and this edge, has odd length.</param>
internal readonly record struct Link(uint U, uint V, uint A, uint B, bool Odd);

/// <summary>A cluster joins another by an edge. The same record is a range's offer and the decision.</summary>
/// <param name="Tail">The cluster that joins.</param>
/// <param name="Head">The one that keeps its name; <see cref="Node.None"/> from a range that has no edge to offer, and only asks.</param>
/// <param name="U">One end of the edge.</param>
/// <param name="V">The other end.</param>
/// <param name="Holder">The range that has the edge.</param>
/// <param name="Odd">As in <see cref="Link"/>.</param>
internal readonly record struct Hook(uint Tail, uint Head, uint U, uint V, short Holder, bool Odd);

/// <summary>What every range with a link to the tail keeps of a <see cref="Hook"/>. The mark is for <see cref="Unwinding"/>.</summary>
internal record struct LoggedHook(uint Tail, uint Head, short Holder, bool Marked = false) : IComparable<LoggedHook>
{
    public readonly int CompareTo(LoggedHook other) => Tail.CompareTo(other.Tail);
}

/// <summary>What a range has after a step.</summary>
/// <param name="Edges">In the first step, the distinct edges that it was dealt.</param>
/// <param name="Links">Its links.</param>
/// <param name="CycleLinks">Those of the cycle that they close, if any.</param>
internal sealed record Offered(long Edges, int Links, int CycleLinks);

/// <summary>How a contraction ended.</summary>
/// <param name="Edges">The edges of the simple graph, if no cycle was found.</param>
/// <param name="Hooks">The edges of a spanning forest, if no cycle was found.</param>
/// <param name="Step">The last step.</param>
/// <param name="Finder">The range whose links are now a cycle of clusters, if there is one.</param>
internal sealed record Contracted(long Edges, long Hooks, int Step, int? Finder);

/// <summary>
/// Finds a cycle, or an odd one, if there is any. Every vertex begins as a cluster. In each step every cluster tosses a coin, and a tail
/// with an edge to a head joins one such head, so a quarter of the clusters that have edges go, on average, and each cluster stays
/// a tree. An edge stays in the range of its hash and a range asks once for each cluster, so neither a hub nor a large cluster
/// crowds any range.
/// </summary>
internal static class Contraction
{
    /// <summary>The share of the clusters that a step leaves, at worst and on average.</summary>
    public const double Shrink = 0.75;

    /// <summary>An entry of a dictionary of numbers, with its bucket and the room that a table leaves over.</summary>
    public const int EntryBytes = 24;

    private const string Stage = "contract";
    private static readonly ArrayKey<Link> LinksKey = new("contraction.links");
    private static readonly ArrayKey<ulong> EdgeKeys = new("contraction.keys");

    private static Channel<ulong> EdgeMail => new(0);

    private static Channel<Hook> HookMail => new(0);

    public static Span<Link> Links(RangeContext range) => range.State.Get(LinksKey);

    /// <summary>The hooks, in one step, of all the clusters that the range had links to.</summary>
    public static Span<LoggedHook> Log(RangeContext range, int step) => range.State.Get(LogKey(step));

    /// <summary>The hooks, in one step, whose edges the range has.</summary>
    public static Span<Hook> Held(RangeContext range, int step) => range.State.Get(HeldKey(step));

    /// <summary>The most edges that there can be without direction, loops and repeats.</summary>
    public static double MostEdges(GraphShape shape) => (shape.TotalArcs - shape.SelfLoops) / (shape.Directed ? 1.0 : 2);

    /// <summary>By range, the working bytes of the first step, which are the peak unless links last for many steps.</summary>
    public static double[] FirstBytes(GraphShape shape)
    {
        var edges = EdgesOfRange(shape);
        var links = Unsafe.SizeOf<Link>() * Math.Min(edges, shape.Vertices);
        return shape.PerRange(_ => (2 * sizeof(ulong) * edges) + links + (LocalForest.ClusterBytes * Math.Min(2 * edges, shape.Vertices)));
    }

    /// <summary>By range, the peak working bytes on any graph. The log grows while the links and the tables shrink.</summary>
    public static double[] MostBytes(GraphShape shape, Allowance allowance)
    {
        var edges = EdgesOfRange(shape);
        var (record, log, peak) = (Unsafe.SizeOf<Hook>(), 0.0, 0.0);
        for (double left = shape.Vertices; left >= 1; left *= Shrink)
        {
            // Half of the clusters are asked about, by this range and of it, and at most half of those join another.
            var clusters = Math.Min(2 * edges, left);
            var links = Unsafe.SizeOf<Link>() * Math.Min(edges, clusters);
            var keys = log == 0 ? 2 * sizeof(ulong) * edges : 0;
            peak = Math.Max(peak, keys + log + links + ((LocalForest.ClusterBytes + (1.25 * record)) * clusters));
            log += (Unsafe.SizeOf<LoggedHook>() * clusters / 3) + (record * (1 - Shrink) * left / shape.Ranges);
        }

        return shape.PerRange(range => Math.Max(peak, sizeof(ulong) * (shape.Arcs[range] + edges)) + allowance.PageSlackBytes());
    }

    public static async Task<Contracted> RunAsync(IRounds rounds, GraphShape shape, bool anyCycle, ulong key)
    {
        await rounds.RunAsync(Stage, new DealEdges(shape.Directed));
        var (edges, hooks) = (0L, 0L);
        for (var step = 0; ; step++)
        {
            var ranges = await rounds.RunAsync(Stage, new Offer(step, anyCycle, Draw.At(key, (ulong)step)));
            var links = ranges.Sum(range => (double)range.Links);
            edges += ranges.Sum(range => range.Edges);
            var finders = ranges.Select(range => range.CycleLinks).Index().Where(found => found.Item > 0).ToList();
            if (finders.Count > 0 || links == 0)
            {
                return new Contracted(edges, hooks, step, finders.Count > 0 ? finders.MinBy(found => found.Item).Index : null);
            }

            rounds.Advance(0.9 * (1 - Math.Sqrt(links / edges)));
            hooks += (await rounds.RunAsync(Stage, new Decide())).Sum();
        }
    }

    /// <summary>The mean and four standard deviations.</summary>
    private static double EdgesOfRange(GraphShape shape)
    {
        var mean = MostEdges(shape) / shape.Ranges;
        return mean + (4 * Math.Sqrt(mean));
    }

    private static ArrayKey<LoggedHook> LogKey(int step) => new($"contraction.log.{step}");

    private static ArrayKey<Hook> HeldKey(int step) => new($"contraction.held.{step}");

    private static int RangeOf(ulong key, RangeContext range) => (int)Draw.Below(Draw.At(0, key), (uint)range.Ranges);

    /// <summary>Sends each edge to the range of its hash, where the arcs for its two directions meet.</summary>
    internal sealed record DealEdges(bool Directed) : Phase
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Run(RangeContext range)
        {
            var slice = range.Slice;
            for (var local = 0; local < slice.Count; local++)
            {
                var (u, previous) = (slice.Layout.Vertex(slice.NodeAt(local)), Node.None);
                foreach (var target in slice.OwnsArcs(local) ? slice.TargetsOf(local) : [])
                {
                    // Rows are sorted, so repeats stop here, however many there are.
                    var v = slice.Layout.Vertex(target);
                    if (target != previous && (u < v || (Directed && u > v)))
                    {
                        var key = ((ulong)Math.Min(u, v) << 32) | Math.Max(u, v);
                        range.Outbox.Send(RangeOf(key, range), EdgeMail, key);
                    }

                    previous = target;
                }
            }
        }
    }

    /// <summary>
    /// Renames the links' clusters as the last step decided, and keeps a forest of them. If they close a cycle that counts, it keeps
    /// only that. Otherwise it asks what becomes of each tail, and offers an edge for it if it has one.
    /// </summary>
    internal sealed record Offer(int Step, bool AnyCycle, ulong Key) : Phase<Offered>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override Offered Compute(RangeContext range)
        {
            var keys = Step == 0 ? DistinctKeys(range) : [];
            var vertices = range.Slice.Layout.Vertices;
            var links = Step == 0 ? range.State.Reserve(LinksKey, Math.Min(keys.Length, vertices)) : Renamed(range);
            var (count, kept, closed) = (Step == 0 ? keys.Length : links.Length, 0, false);
            var clusters = (int)Math.Min(2L * count, vertices);
            range.State.Admit((long)LocalForest.ClusterBytes * clusters);
            var forest = new LocalForest(clusters);
            for (var i = 0; i < count && !closed; i++)
            {
                var link = Step == 0 ? LinkOf(keys[i]) : links[i];
                var closing = forest.Add(link);
                closed = closing == Closing.Odd || (closing == Closing.Even && AnyCycle);
                if (closed || closing == Closing.Nothing)
                {
                    links[kept++] = link;
                }
            }

            var offered = new Offered(keys.Length, kept, 0);
            range.State.Free(EdgeKeys);
            if (closed)
            {
                kept = forest.KeepCycle(links[..kept]);
            }

            var left = links[..kept].ToArray();
            left.CopyTo(range.State.Reserve(LinksKey, kept));
            Ask(range, closed ? [] : left);
            return offered with { CycleLinks = closed ? kept : 0 };
        }

        private static Link LinkOf(ulong key) => new((uint)(key >> 32), (uint)key, (uint)(key >> 32), (uint)key, Odd: true);

        private static Span<ulong> DistinctKeys(RangeContext range)
        {
            range.Inbox.CopyTo(EdgeMail, range.State.Reserve(EdgeKeys, range.Inbox.Count(EdgeMail)));
            var keys = range.State.Get(EdgeKeys);
            keys.Sort();
            var count = 0;
            foreach (var key in keys)
            {
                if (count == 0 || key != keys[count - 1])
                {
                    keys[count++] = key;
                }
            }

            return keys[..count];
        }

        /// <summary>Logs the last step's hooks and applies them. The edge of a hook is now part of a tree, and no link any more.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private Span<Link> Renamed(RangeContext range)
        {
            var log = range.State.Reserve(LogKey(Step - 1), range.Inbox.Count(HookMail));
            range.State.Admit((long)(EntryBytes + Unsafe.SizeOf<Hook>()) * log.Length);
            var (hooks, held) = (new Dictionary<uint, Hook>(log.Length), new List<Hook>());
            foreach (var letter in range.Inbox.On(HookMail))
            {
                foreach (var hook in letter.Records)
                {
                    log[hooks.Count] = new LoggedHook(hook.Tail, hook.Head, hook.Holder);
                    hooks.Add(hook.Tail, hook);
                    if (hook.Holder == range.Index)
                    {
                        held.Add(hook);
                    }
                }
            }

            held.CopyTo(range.State.Reserve(HeldKey(Step - 1), held.Count));
            var links = Links(range);
            var count = 0;
            foreach (var link in links)
            {
                var a = hooks.GetValueOrDefault(link.A, default(Hook) with { Head = link.A });
                var b = hooks.GetValueOrDefault(link.B, default(Hook) with { Head = link.B });
                if ((a.U, a.V) != (link.U, link.V) && (b.U, b.V) != (link.U, link.V))
                {
                    links[count++] = link with { A = a.Head, B = b.Head, Odd = link.Odd ^ a.Odd ^ b.Odd };
                }
            }

            return links[..count];
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Ask(RangeContext range, Link[] links)
        {
            // For each tail, its first link to a head, or else any of its links.
            var offers = new Dictionary<uint, int>(links.Length);
            for (var i = 0; i < links.Length; i++)
            {
                foreach (var (near, far) in (ReadOnlySpan<(uint, uint)>)[(links[i].A, links[i].B), (links[i].B, links[i].A)])
                {
                    if (!IsHead(near))
                    {
                        ref var offer = ref CollectionsMarshal.GetValueRefOrAddDefault(offers, near, out var known);
                        offer = !known || (IsHead(far) && !IsHead(Other(links[offer], near))) ? i : offer;
                    }
                }
            }

            foreach (var (tail, index) in offers)
            {
                var (link, other) = (links[index], Other(links[index], tail));
                var hook = new Hook(tail, IsHead(other) ? other : Node.None, link.U, link.V, (short)range.Index, link.Odd);
                range.Outbox.Send(RangeOf(tail, range), HookMail, hook);
            }

            range.State.Admit((long)EntryBytes * Math.Max(links.Length, offers.Count));
        }

        private static uint Other(Link link, uint cluster) => link.A ^ link.B ^ cluster;

        private bool IsHead(uint cluster) => (long)Draw.At(Key, cluster) < 0;
    }

    /// <summary>Takes the first offer for each tail, and tells every range that asked. Returns the number of hooks.</summary>
    internal sealed record Decide : Phase<long>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override long Compute(RangeContext range)
        {
            var taken = new Dictionary<uint, Hook>();
            foreach (var letter in range.Inbox.On(HookMail))
            {
                foreach (var offer in letter.Records)
                {
                    if (offer.Head != Node.None)
                    {
                        taken.TryAdd(offer.Tail, offer);
                    }
                }
            }

            foreach (var letter in range.Inbox.On(HookMail))
            {
                foreach (var question in letter.Records)
                {
                    if (taken.TryGetValue(question.Tail, out var hook))
                    {
                        range.Outbox.Send(letter.Sender, HookMail, hook);
                    }
                }
            }

            range.State.Admit((long)(EntryBytes + Unsafe.SizeOf<Hook>()) * taken.Count);
            return taken.Count;
        }
    }
}
