using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.PageRank;

/// <summary>What a range has counted so far.</summary>
/// <param name="IsBusy">Whether it has sent counts in this round.</param>
/// <param name="Total">The visits to all its nodes.</param>
/// <param name="Hubs">Those to its shard of each hub.</param>
/// <param name="Due">By power of two, its walks that were to be about so long.</param>
/// <param name="Alive">The same for how long they were.</param>
internal sealed record Counted(bool IsBusy, VisitCount Total, VisitCount[] Hubs, double[] Due, double[] Alive);

/// <summary>
/// Adds up the counts that the last round sent, and sends those of as many further walks as the quota allows.
/// A round in which nothing is sent ends the wave.
/// </summary>
internal sealed record CountVisits(Wave Wave, Counting Counting, bool First) : Phase<Counted>
{
    private static readonly ArrayKey<int> Position = new("visits.position");
    private static readonly ArrayKey<double> OctaveCounts = new("visits.octaves");

    private const int Octaves = 27;

    private static Channel<Entry> Mail => new(3);

    public static Visits Fold(Counted[] ranges)
    {
        var survival = new List<double> { 1 };
        for (var octave = 1; octave < Octaves; octave++)
        {
            // Rounded well up, since a budget that is too small costs rounds.
            var (due, alive) = (ranges.Sum(range => range.Due[octave..].Sum()), ranges.Sum(range => range.Alive[octave..].Sum()));
            survival.Add(Math.Min(survival[^1], (alive + (2 * Math.Sqrt(alive)) + 3) / (due + 1e-9)));
        }

        VisitCount Sum(Func<Counted, VisitCount> of) => new(ranges.Sum(range => of(range).Count), ranges.Sum(range => of(range).Time));
        return new Visits(Sum(range => range.Total), [.. ranges[0].Hubs.Select((_, hub) => Sum(range => range.Hubs[hub]))], [.. survival]);
    }

    public override Counted Compute(RangeContext range)
    {
        var walked = range.SliceOf(Wave.Spec.Graph).Layout;
        var counted = Counting.Stride is null ? walked : range.Slice.Layout;
        if (First)
        {
            Arena.Collect(range);
            range.State.Zeros(Position, 1);
        }

        if (First && Wave.Index == 0)
        {
            range.State.Zeros(Visits.Counts, counted.Counts[range.Index]);
            range.State.Zeros(OctaveCounts, 2 * Octaves);
        }

        var counts = range.State.Get(Visits.Counts);
        foreach (var letter in range.Inbox.On(Mail))
        {
            foreach (var entry in letter.Records)
            {
                ref var count = ref counts[counted.Local(entry.Node)];
                count = new VisitCount(count.Count + entry.Count, count.Time + entry.Time);
            }
        }

        var (isBusy, total) = (Scan(range, walked, counted), default(VisitCount));
        foreach (var count in counts)
        {
            total = new VisitCount(total.Count + count.Count, total.Time + count.Time);
        }

        var octaves = range.State.Get(OctaveCounts);
        return new Counted(isBusy, total, [.. counts[..counted.Hubs.Length]], [.. octaves[..Octaves]], [.. octaves[Octaves..]]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Scan(RangeContext range, Layout walked, Layout counted)
    {
        ref var position = ref range.State.Get(Position)[0];
        var rows = new RowCursor(range, Wave.Spec, position);
        if (rows.AtEnd)
        {
            // After the last wave, the next stage needs the room.
            Arena.Retire(range, free: Wave.Index == Wave.Spec.Waves - 1);
            return false;
        }

        var octaves = range.State.Get(OctaveCounts);
        var combiner = new Combiner(range, counted, Wave.Spec.BytesPerPair);
        var (stride, logSurvival) = (Counting.Stride ?? 1, Math.Log(Counting.Translation?.Survival() ?? 1));
        while (!combiner.IsFull && rows.MoveNext())
        {
            var taken = Arena.Taken(rows.Row);
            if (Counting.Translation is not null)
            {
                range.Meter.TranslatedWalks++;
                range.Meter.AcceptedWalks += rows.IsRejected ? 0 : 1;
            }

            if (rows.Row.Length == 1 || rows.IsRejected)
            {
                continue;
            }

            octaves[BitOperations.Log2((uint)rows.Row.Length - 1)]++;
            octaves[Octaves + BitOperations.Log2((uint)taken.Length - 1)]++;
            range.Meter.DeliveredSteps += Counting.Delivers ? (taken.Length - 1) / stride : 0;

            // Each step survived its translation, and so did the jump that ends the walk.
            var weight = logSurvival == 0 ? 1 : Math.Exp(-logSurvival * rows.Row.Length);
            for (var time = stride; time < taken.Length; time += stride)
            {
                var node = taken[time] & Node.Mask;
                combiner.Add(
                    stride == 1 && walked == counted ? node : counted.NodeAt(walked.Owner(node), walked.Local(node) / stride),
                    weight,
                    time);
            }
        }

        combiner.Flush();
        position = rows.Position;
        return true;
    }

    private record struct Entry(uint Node, float Time, double Count);

    /// <summary>A direct-mapped cache of counts, so that a much-visited vertex costs a message only now and then.</summary>
    private sealed class Combiner
    {
        private readonly RangeContext _range;
        private readonly Layout _layout;
        private readonly Entry[] _entries;
        private readonly long[] _bytesLeft;
        private readonly int _shift;

        public Combiner(RangeContext range, Layout layout, long bytesPerPair)
        {
            // Half of the quota is for evictions, and half for the final flush.
            var most = Math.Min(16 * layout.Vertices, Math.Min(bytesPerPair, int.MaxValue) * range.Ranges / (2 * Unsafe.SizeOf<Entry>()));
            var bits = BitOperations.Log2((ulong)Math.Clamp(most, 2, 1 << 16));
            (_range, _layout, _entries, _shift) = (range, layout, new Entry[1 << bits], 32 - bits);
            _bytesLeft = [.. Enumerable.Repeat(bytesPerPair / 2, range.Ranges)];
        }

        public bool IsFull { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(uint node, double weight, int time)
        {
            ref var entry = ref _entries[(node * 0x9E3779B1) >> _shift];
            if (entry.Node != node)
            {
                Evict(entry);
                entry = new Entry(node, 0, 0);
            }

            entry.Count += weight;
            entry.Time += (float)weight * time;
        }

        public void Flush() => Array.ForEach(_entries, Evict);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Evict(Entry entry)
        {
            if (entry.Count > 0)
            {
                var owner = _layout.Owner(entry.Node);
                _range.Outbox.Send(owner, Mail, entry);
                IsFull |= (_bytesLeft[owner] -= Unsafe.SizeOf<Entry>()) <= 0;
            }
        }
    }
}
