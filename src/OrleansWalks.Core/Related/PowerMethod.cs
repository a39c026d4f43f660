using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Related;

/// <summary>
/// The method <c>power</c>: all ranges push every vertex in every round, for one start at a time. No range holds more than its own part of
/// anything, so it runs in any bounds that PageRank does.
/// </summary>
internal sealed class PowerMethod(GraphShape shape, Allowance allowance, Promise promise, int? listed)
{
    private const string Stage = "iterate";

    private static readonly ArrayKey<double> Settled = new("related.settled");

    /// <summary>The place from which a range looks for its next start.</summary>
    private static readonly ArrayKey<int> Next = new("related.next");

    private static Channel<RelatedRow> Mail => new(3);

    public Cost Estimate(CostModel model)
    {
        var starts = (double)(listed ?? shape.Vertices);
        var sweeps = 2 + Math.Ceiling(Math.Log(promise.Error / (100.0 * promise.Rows)) / Math.Log(promise.Damping));
        return new ProductRoom(shape, BesideRows()).Estimate(model, starts * sweeps) + model.Rounds(3 * starts, shape.Ranges);
    }

    public async Task RunAsync(IRounds rounds)
    {
        var (product, _) = await new ProductRoom(shape, BesideRows()).PrepareAsync(rounds, Stage, 0);
        var (start, done) = (Node.None, 0.0);
        while ((start = (await rounds.RunAsync("starts", new FindStart(start, listed is not null))).Min()) != Node.None)
        {
            var (sweep, total) = (new Sweep(product, promise, start, IsFirst: true), 0.0);
            await rounds.RunAsync(Stage, sweep);
            for (var isKept = false; !isKept;)
            {
                await product.CarryAsync(rounds, Stage);
                var ranges = await rounds.RunAsync(Stage, sweep with { IsFirst = false });
                total = ranges.Sum(range => range.Settled);
                var scale = Math.Max(ranges.Max(range => range.LastPlace), promise.Floor * total);
                isKept = promise.Damping * ranges.Sum(range => range.Moved) <= promise.Allowed / 2 * scale;
            }

            await rounds.RunAsync("top", new SendBest(promise.Top, start));
            await rounds.RunAsync("top", new EmitBest(promise.Top, start, total, allowance.ChunkBytes()));
            rounds.Advance(++done / (listed ?? shape.Vertices));
        }
    }

    /// <summary>A range's best vertices other than the start.</summary>
    private static Shortlist BestOf(RangeContext range, int top, uint start)
    {
        var (best, slice) = (new Shortlist(top), range.Slice);
        var settled = range.State.Get(Settled);
        for (var local = 0; local < settled.Length; local++)
        {
            if (settled[local] > best.Bar && slice.IsHome(local) && slice.NodeAt(local) != start)
            {
                best.Offer(slice.Layout.Vertex(slice.NodeAt(local)), settled[local]);
            }
        }

        return best;
    }

    /// <summary>The bounds, less what the start's range needs for every range's best.</summary>
    private Allowance BesideRows()
    {
        var bytes = 3L * RelatedRow.Bytes * Math.Min(shape.Vertices, (long)promise.Top * shape.Ranges);
        return bytes <= Math.Min(allowance.MemoryBytes, allowance.GrainBytes) / 2
            ? allowance with { MemoryBytes = allowance.MemoryBytes - bytes, GrainBytes = allowance.GrainBytes - bytes }
            : throw allowance.Refusal("So large a --top", 2 * bytes, 2 * bytes);
    }

    /// <summary>Returns each range's first start that has not been answered.</summary>
    internal sealed record FindStart(uint Answered, bool Listed) : Phase<uint>
    {
        public override uint Compute(RangeContext range)
        {
            var slice = range.Slice;
            var seeds = LoadSeeds.Of(range);
            ref var next = ref range.State.GetOrZeros(Next, 1)[0];
            while (next < slice.Count && (slice.NodeAt(next) == Answered || (Listed ? seeds[next] == 0 : !slice.IsHome(next))))
            {
                next++;
            }

            return next < slice.Count ? slice.NodeAt(next) : Node.None;
        }
    }

    /// <summary>A range's sums, and its best vertex that would be listed last, or 0 if it has too few.</summary>
    internal sealed record Swept(double Settled, double Moved, double LastPlace);

    /// <summary>Every shard of a hub keeps all that the hub has settled.</summary>
    internal sealed record Sweep(Product Product, Promise Promise, uint Start, bool IsFirst) : Phase<Swept>
    {
        public override Swept Compute(RangeContext range)
        {
            var (slice, layout, damping) = (range.Slice, range.Slice.Layout, Promise.Damping);
            var settled = IsFirst ? range.State.Zeros(Settled, slice.Count) : range.State.Get(Settled);
            var masses = IsFirst ? new double[slice.Count] : Product.Receive(range);
            if (IsFirst && (layout.Owner(Start) == range.Index || layout.IsHub(layout.Local(Start))))
            {
                masses[layout.Local(Start)] = 1;
            }

            var (total, moved) = (0.0, 0.0);
            for (var local = 0; local < masses.Length; local++)
            {
                var mass = IsFirst ? masses[local] : damping * masses[local];
                settled[local] += (1 - damping) * mass;
                (total, moved) = slice.IsHome(local) ? (total + settled[local], moved + mass) : (total, moved);
                masses[local] = mass * slice.Share(local);
            }

            Product.Send(range, masses);
            return new Swept(total, moved, BestOf(range, Promise.Top, Start).Bar);
        }
    }

    internal sealed record SendBest(int Top, uint Start) : Phase
    {
        public override void Run(RangeContext range)
        {
            foreach (var (vertex, settled) in BestOf(range, Top, Start).Entries)
            {
                range.Outbox.Send(range.Slice.Layout.Owner(Start), Mail, new RelatedRow(Start, vertex, settled));
            }
        }
    }

    internal sealed record EmitBest(int Top, uint Start, double Total, int ChunkBytes) : Phase
    {
        public override bool Emits() => true;

        public override void Run(RangeContext range)
        {
            var (best, rows, layout) = (new Shortlist(Top), new List<RelatedRow>(), range.Slice.Layout);
            foreach (var letter in range.Inbox.On(Mail))
            {
                foreach (var row in letter.Records)
                {
                    best.Offer(row.Vertex, row.Score);
                }
            }

            if (layout.Owner(Start) == range.Index)
            {
                best.MoveTo(rows, layout.Vertex(Start), Total);
                RelatedRow.Emit(range, CollectionsMarshal.AsSpan(rows), ChunkBytes);
            }
        }
    }
}
