using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>
/// Turns a cycle of clusters into a cycle of the graph, by undoing the <see cref="Contraction"/> one step a round. The cycle enters and
/// leaves each of its clusters once, so it needs the edge of a hook just if exactly one of its ends so far lies in that hook's tail.
/// A range that has an edge has logged all earlier hooks of both its ends, so it can say which tails those lie in without asking.
/// </summary>
internal static class Unwinding
{
    private const string Stage = "witness";
    private static Channel<uint> Ends => new(1);
    private static Channel<PlainArc> Edges => new(2);

    /// <summary>The cycle's vertices in order. Each of its edges has been looked up in the job's own graph.</summary>
    public static async Task<List<uint>> RunAsync(IRounds rounds, GraphShape shape, Contracted contracted, bool odd)
    {
        var (found, picked) = (new List<ulong>(), 0L);
        for (var step = contracted.Step; step >= -1; step--)
        {
            var ranges = await rounds.RunAsync(Stage, new Undo(step, step == contracted.Step ? contracted.Finder : null, shape.Directed));
            picked += ranges.Sum(range => range.Picked);
            found.AddRange(ranges.SelectMany(range => range.Confirmed));
        }

        return InOrder(found, picked, odd)
            ?? throw new InvalidOperationException("The cycle that contraction found did not pass its check against the graph.");
    }

    /// <summary>The vertices of some edges, if those are one simple cycle of the given length and kind. An edge may be repeated.</summary>
    private static List<uint>? InOrder(List<ulong> edges, long length, bool odd)
    {
        // Sorted, the two arcs that leave each vertex of a cycle are neighbours.
        var arcs = edges.Concat(edges.Select(edge => Pair((uint)edge, (uint)(edge >> 32)))).Distinct().Order().ToArray();
        var vertices = arcs.Where((_, index) => index % 2 == 0).Select(arc => (uint)(arc >> 32)).ToArray();
        if (length < 3
            || (odd && length % 2 == 0)
            || arcs.Length != 2 * length
            || vertices.Where((vertex, i) => arcs[(2 * i) + 1] >> 32 != vertex || (i > 0 && vertices[i - 1] == vertex)).Any())
        {
            return null;
        }

        List<uint> cycle = [vertices[0]];
        for (var next = (uint)arcs[0]; next != cycle[0];)
        {
            var place = 2 * Array.BinarySearch(vertices, next);
            cycle.Add(next);
            next = (uint)arcs[place] ^ (uint)arcs[place + 1] ^ cycle[^2];
        }

        return cycle.Count == length ? cycle : null;
    }

    private static ulong Pair(uint u, uint v) => ((ulong)u << 32) | v;

    /// <summary>How many edges a range has picked, and those picked a round ago that it finds in its slice.</summary>
    internal sealed record Undone(long Picked, List<ulong> Confirmed);

    /// <summary>
    /// Picks the edges of this step's hooks that the cycle needs, or at first the links of the <paramref name="Finder"/>.
    /// </summary>
    internal sealed record Undo(int Step, int? Finder, bool Directed) : Phase<Undone>
    {
        public override Undone Compute(RangeContext range)
        {
            for (var step = 0; Finder is not null && step < Step; step++)
            {
                Contraction.Log(range, step).Sort();
            }

            var picked = Finder == range.Index ? [.. Contraction.Links(range).ToArray().Select(link => (link.U, link.V))] : Needed(range);
            foreach (var (u, v) in picked)
            {
                Mark(range, u);
                Mark(range, v);
                SendToHolder(range, u, v);
                if (Directed)
                {
                    SendToHolder(range, v, u);
                }
            }

            foreach (var hook in Contraction.Log(range, Step - 1))
            {
                if (hook.Marked)
                {
                    range.Outbox.Send(hook.Holder, Ends, hook.Tail);
                }
            }

            var undone = new Undone(picked.Count, Confirmed(range));
            range.State.Admit(sizeof(ulong) * (undone.Picked + undone.Confirmed.Count));
            return undone;
        }

        private static Span<LoggedHook> Find(Span<LoggedHook> log, uint tail) =>
            log.BinarySearch(default(LoggedHook) with { Tail = tail }) is >= 0 and var place ? log.Slice(place, 1) : [];

        private static void SendToHolder(RangeContext range, uint source, uint target)
        {
            var layout = range.Slice.Layout;
            var arc = new PlainArc(layout.NodeOf(source), layout.NodeOf(target));
            range.Outbox.Send(layout.Holder(arc.Source, arc.Target), Edges, arc);
        }

        private static List<ulong> Confirmed(RangeContext range)
        {
            var (slice, ends) = (range.Slice, new List<ulong>());
            foreach (var letter in range.Inbox.On(Edges))
            {
                foreach (var arc in letter.Records)
                {
                    if (slice.TargetsOf(slice.Layout.Local(arc.Source)).BinarySearch(arc.Target) >= 0)
                    {
                        ends.Add(Pair(slice.Layout.Vertex(arc.Source), slice.Layout.Vertex(arc.Target)));
                    }
                }
            }

            return ends;
        }

        /// <summary>The edges of the hooks whose tails were named an odd number of times.</summary>
        private List<(uint U, uint V)> Needed(RangeContext range)
        {
            var tails = new uint[range.Inbox.Count(Ends)];
            range.Inbox.CopyTo(Ends, tails);
            var needed = tails.CountBy(tail => tail).Where(named => named.Value % 2 == 1).Select(named => named.Key).ToHashSet();
            return [.. Contraction.Held(range, Step).ToArray().Where(hook => needed.Contains(hook.Tail)).Select(hook => (hook.U, hook.V))];
        }

        /// <summary>Flips the mark of every earlier hook whose tail held a vertex.</summary>
        private void Mark(RangeContext range, uint vertex)
        {
            for (var (step, cluster) = (0, vertex); step < Step; step++)
            {
                if (Find(Contraction.Log(range, step), cluster) is { IsEmpty: false } hook)
                {
                    (hook[0].Marked, cluster) = (!hook[0].Marked, hook[0].Head);
                }
            }
        }
    }
}
