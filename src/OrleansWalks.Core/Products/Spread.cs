using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Products;

/// <summary>
/// A <see cref="Product"/> in one exchange, with an index. Each tile of a range sends one sum for each target it has arcs to; which
/// targets those are is sent only once.
/// </summary>
internal static class Spread
{
    /// <summary>A row's sum and its target, as they are sent.</summary>
    private const int RowBytes = sizeof(double) + sizeof(int);

    private const double ArcSeconds = 1.3e-9;
    private const double IndexArcSeconds = 14e-9;

    private static readonly ArrayKey<int> Targets = new("spread.targets");
    private static readonly ArrayKey<double> Inflow = new("spread.inflow");
    private static readonly ArrayKey<double> HubSums = new("spread.sums");

    private static Channel<double> SumMail => new(0);

    private static Channel<int> TargetMail => new(1);

    /// <summary>The most that a range needs. A dense graph's peak is building the index, and a sparse one's the exchange.</summary>
    public static double MostBytes(GraphShape shape, int range)
    {
        var (arcs, tiles, rows) = SizeOf(shape, range);
        var index = SpreadIndexKernel.MostPlaces(arcs, tiles * tiles * shape.Ranges) * SpreadIndex.PlaceBytes(shape.Weighted);
        var building = (1.1 * arcs * SpreadIndexKernel.ArcBytes(shape.Weighted)) + (rows * (SpreadIndexKernel.RowBytes + RowBytes));
        return index + Math.Max(building, 2 * RowBytes * rows);
    }

    /// <summary>What other ranges may have sent a range before it is done.</summary>
    public static double EarlyBytes(GraphShape shape, int range) => RowBytes * SizeOf(shape, range).Rows;

    /// <summary>So many products, and the index that they need.</summary>
    public static Cost Estimate(CostModel model, double count, double memoryBytes)
    {
        var (arcs, sums) = (model.Shape.TotalArcs, Math.Min(model.Shape.TotalArcs, (double)model.Shape.Vertices * model.Shape.Ranges));
        var seconds = model.Seconds(arcs, IndexArcSeconds + (count * ArcSeconds)) + model.Seconds(count * sums, 0, sizeof(double));
        return model.Rounds(count + 1) + new Cost(0, count * arcs, memoryBytes, seconds);
    }

    /// <summary>Builds a range's index, and sends its targets. Returns the bytes of both, and of a product's sums.</summary>
    public static long Index(RangeContext range)
    {
        var (slice, bytes) = (range.Slice, 0L);
        for (var first = 0; first < slice.Count; first += SpreadIndex.TileNodes)
        {
            var builder = new SpreadIndexKernel(range.State, slice, first, Math.Min(SpreadIndex.TileNodes, slice.Count - first));
            var index = range.State.Put(IndexKey(first), builder.Build());
            var hubRows = builder.Targets[index.Rows(range.Ranges)];
            for (var receiver = 0; receiver < range.Ranges; receiver++)
            {
                range.Outbox.SendAll(receiver, TargetMail, hubRows);
                range.Outbox.SendAll(receiver, TargetMail, builder.Targets[index.Rows(receiver)]);
            }

            bytes += index.SizeBytes + (RowBytes * (builder.Targets.Length + (hubRows.Length * (range.Ranges - 1L))));
            builder.Free();
        }

        return bytes;
    }

    /// <summary>Notes the targets that the last round sent. Senders must take their turns in rising order, as their sums will.</summary>
    public static void TakeTargets(RangeContext range)
    {
        var count = range.Inbox.Count(TargetMail);
        if (!range.State.Has(Targets) && count > 0)
        {
            // Senders are alike, so the first tell what all will send.
            var senders = range.Inbox.On(TargetMail).Last().Sender + 1;
            range.State.Expect(Targets, senders == range.Ranges ? count : (long)(1.05 * count * range.Ranges / senders));
        }

        var targets = count == 0 ? [] : range.State.Extend(Targets, count);
        foreach (var letter in range.Inbox.Drain(TargetMail))
        {
            letter.Records.CopyTo(targets);
            targets = targets[letter.Records.Length..];
        }
    }

    /// <summary>It builds the index if there is none yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Send(RangeContext range, ReadOnlySpan<double> masses)
    {
        var slice = range.Slice;
        TakeTargets(range);
        if (!range.State.Has(IndexKey(0)))
        {
            Index(range);
        }

        for (var first = 0; first < slice.Count; first += SpreadIndex.TileNodes)
        {
            var count = Math.Min(SpreadIndex.TileNodes, slice.Count - first);
            var index = range.State.Object(IndexKey(first));
            var values = Hardware.Scratch<double>(count + 1);
            values[count] = 0;
            if (slice.Weights is null)
            {
                Divide(masses.Slice(first, count), slice.Offsets.Span[first..], values);
            }
            else
            {
                masses.Slice(first, count).CopyTo(values);
            }

            // Every shard of a hub needs the hub's whole inflow, so all ranges get the hubs' sums.
            var hubRows = index.Rows(range.Ranges).GetOffsetAndLength(int.MaxValue).Length;
            var hubSums = range.State.Reserve(HubSums, Math.Max(hubRows, range.State.Get(HubSums).Length))[..hubRows];
            SumKernel.ToMemory(index, range.Ranges, values.AsSpan(0, count + 1), hubSums);
            for (var receiver = 0; receiver < range.Ranges; receiver++)
            {
                range.Outbox.SendAll(receiver, SumMail, hubSums);
                SumKernel.ToMail(index, receiver, values.AsSpan(0, count + 1), range.Outbox, SumMail);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Span<double> Receive(RangeContext range)
    {
        var slice = range.Slice;
        if (!range.State.Has(SpreadSlots.Owners))
        {
            TakeTargets(range);
            SpreadSlots.Assign(range.State, range.State.Get(Targets), slice.Count);
        }

        var targets = range.State.Get(Targets);
        var inflow = range.State.Zeros(Inflow, slice.Count + SpreadSlots.Count(range.State));
        foreach (var letter in range.Inbox.Drain(SumMail))
        {
            var sums = letter.Records;
            Add(inflow, targets[..sums.Length], sums);
            targets = targets[sums.Length..];
        }

        return SpreadSlots.Fold(range.State, inflow);
    }

    /// <summary>The degrees of the four nodes whose offsets come first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<long> FourDegrees(ReadOnlySpan<uint> offsets) =>
        Vector256.WidenLower((Vector128.Create(offsets[1..]) - Vector128.Create(offsets)).ToVector256Unsafe()).AsInt64();

    public static void Free(RangeContext range)
    {
        range.State.Free(Targets, Inflow, HubSums, SpreadSlots.Owners);
        for (var first = 0; range.State.Has(IndexKey(first)); first += SpreadIndex.TileNodes)
        {
            range.State.Free(IndexKey(first));
        }
    }

    /// <summary>The most that a range indexes and sends. It has every replicated hub's arcs, and sends the hubs' rows to all.</summary>
    private static (double Arcs, double Tiles, double Rows) SizeOf(GraphShape shape, int range)
    {
        var hubs = shape.Layout.Hubs;
        var arcs = (double)Math.Max(shape.Arcs[range], shape.TotalArcs / shape.Ranges) + hubs.Sum(hub => hub.Replicated ? hub.Degree : 0);
        var tiles = 1.0 + (shape.Layout.Counts[range] / SpreadIndex.TileNodes);
        var hubRows = hubs.Length == 0 ? 0 : Math.Min(arcs, (hubs.Length * tiles) + (arcs / SpreadIndexKernel.LongestRow));
        return (arcs, tiles, Math.Min(arcs, shape.Vertices * tiles) + (hubRows * shape.Ranges));
    }

    /// <summary>Divides by the degrees. No row reads what that gives a dead end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Divide(ReadOnlySpan<double> masses, ReadOnlySpan<uint> offsets, Span<double> values)
    {
        var i = 0;
        for (; Vector256.IsHardwareAccelerated && i + Vector256<double>.Count <= masses.Length; i += Vector256<double>.Count)
        {
            (Vector256.Create(masses[i..]) / Vector256.ConvertToDouble(FourDegrees(offsets[i..]))).CopyTo(values[i..]);
        }

        for (; i < masses.Length; i++)
        {
            values[i] = masses[i] / (offsets[i + 1] - offsets[i]);
        }
    }

    /// <summary>The targets came by mail, so each is checked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(Span<double> inflow, ReadOnlySpan<int> targets, ReadOnlySpan<double> sums)
    {
        for (; sums.Length >= 4 && targets.Length >= 4; sums = sums[4..], targets = targets[4..])
        {
            Hardware.PrefetchFar(sums, 256);
            inflow[targets[0]] += sums[0];
            inflow[targets[1]] += sums[1];
            inflow[targets[2]] += sums[2];
            inflow[targets[3]] += sums[3];
        }

        for (var i = 0; i < sums.Length; i++)
        {
            inflow[targets[i]] += sums[i];
        }
    }

    private static ObjectKey<SpreadIndex> IndexKey(int firstNode) => new($"spread.index.{firstNode}");
}
