using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Ranking;

/// <summary>
/// A product with the transition matrix in one exchange: inflow(v) = Σ mass(u)·P(u, v). A dead end's mass goes nowhere.
/// Each tile of a range sends one sum for each target it has arcs to; which targets those are is sent only the first time.
/// </summary>
internal static unsafe class Spread
{
    private const string IndexName = "spread.index";
    private const string TargetsName = "spread.targets";
    private const string InflowName = "spread.inflow";
    private const string SumsName = "spread.sums";
    private const int SumChannel = 0;
    private const int TargetChannel = 1;

    /// <summary>
    /// By range, the most working bytes. Building the index is the peak of a dense graph, and the exchange that of a sparse one.
    /// </summary>
    public static double[] Bytes(GraphShape shape, Allowance allowance) => shape.PerRange(range =>
    {
        var (arcs, tiles, rows) = SizeOf(shape, range);
        var placeBytes = shape.Weighted ? 10 : 2;
        var gaps = SpreadIndex.Abreast * Math.Min(arcs, tiles * tiles * shape.Ranges * SpreadIndexBuilder.LongRow);
        var (index, building) = (((1.3 * arcs) + gaps) * placeBytes, (1.1 * arcs * (placeBytes + 2)) + (20 * rows));
        return index + Math.Max(building, 24 * rows) + (48.0 * shape.Layout.Counts[range]) + allowance.PageSlackBytes()
            + ((double)shape.DerivedBytes / shape.Ranges);
    });

    /// <summary>By range, what a grain holds besides: its graph, and what other ranges have sent it before it is done.</summary>
    public static long[] BytesBeside(GraphShape shape) =>
        [.. shape.ResidentBytes.Select((bytes, range) => bytes + (long)(12 * SizeOf(shape, range).Rows))];

    public static bool Fits(GraphShape shape, Allowance allowance) => allowance.Fits(Bytes(shape, allowance), BytesBeside(shape));

    /// <summary>Sends each node's mass along its arcs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Send(RangeContext range, Slice slice, ReadOnlySpan<double> masses)
    {
        for (var first = 0; first < slice.Count; first += SpreadIndex.TileNodes)
        {
            var count = Math.Min(SpreadIndex.TileNodes, slice.Count - first);
            var index = IndexOf(range, slice, first, count);
            var values = Hardware.Scratch<double>(count + 1);
            values[count] = 0;
            if (slice.Weights is null)
            {
                Divide(masses.Slice(first, count), slice.Offsets.Address + first, Hardware.Address(values));
            }
            else
            {
                masses.Slice(first, count).CopyTo(values);
            }

            // Every shard of a hub needs the hub's whole inflow, so all ranges get the hubs' sums.
            var hubRows = index.Rows(range.Ranges).GetOffsetAndLength(int.MaxValue).Length;
            var hubSums = range.State.Reserve<double>(SumsName, Math.Max(hubRows, range.State.Get<double>(SumsName).Length))[..hubRows];
            index.Sum(range.Ranges, Hardware.Address(values), new ToMemory(Hardware.Address(hubSums)));
            for (var receiver = 0; receiver < range.Ranges; receiver++)
            {
                range.Outbox.SendAll<double>(receiver, SumChannel, hubSums);
                index.Sum(receiver, Hardware.Address(values), new ToMail(range.Outbox.Writing, receiver));
            }
        }
    }

    /// <summary>What the last round sent to each node's vertex. The caller may change it, and pass it to <see cref="Send"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Span<double> Receive(RangeContext range, Slice slice)
    {
        if (!range.State.Has(TargetsName))
        {
            range.Inbox.CopyTo(TargetChannel, range.State.Reserve<byte>(TargetsName, range.Inbox.BytesOn(TargetChannel)));
            SpreadSlots.Assign(range.State, range.State.Get<int>(TargetsName), slice.Count);
        }

        var targets = range.State.Get<int>(TargetsName);
        var inflow = range.State.Zeros<double>(InflowName, slice.Count + SpreadSlots.Count(range.State));
        foreach (var letter in range.Inbox.On(SumChannel))
        {
            var sums = letter.Records<double>();
            Add(inflow, targets[..sums.Length], sums);
            targets = targets[sums.Length..];
        }

        return SpreadSlots.Fold(range.State, inflow);
    }

    /// <summary>The degrees of the four nodes whose offsets come first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<long> FourDegrees(uint* offsets) =>
        Vector256.WidenLower((Vector128.Load(offsets + 1) - Vector128.Load(offsets)).ToVector256Unsafe()).AsInt64();

    public static void Free(RangeContext range)
    {
        range.State.Free(TargetsName, InflowName, SumsName, SpreadSlots.StateName);
        for (var first = 0; range.State.Has($"{IndexName}.{first}"); first += SpreadIndex.TileNodes)
        {
            range.State.Free($"{IndexName}.{first}");
        }
    }

    /// <summary>The most that a range indexes and sends. It has every replicated hub's arcs, and sends the hubs' rows to all.</summary>
    private static (double Arcs, double Tiles, double Rows) SizeOf(GraphShape shape, int range)
    {
        var hubs = shape.Layout.Hubs;
        var arcs = (double)Math.Max(shape.Arcs[range], shape.TotalArcs / shape.Ranges) + hubs.Sum(hub => hub.Replicated ? hub.Degree : 0);
        var tiles = 1.0 + (shape.Layout.Counts[range] / SpreadIndex.TileNodes);
        var hubRows = hubs.Length == 0 ? 0 : Math.Min(arcs, (hubs.Length * tiles) + (arcs / SpreadIndexBuilder.LongestRow));
        return (arcs, tiles, Math.Min(arcs, shape.Vertices * tiles) + (hubRows * shape.Ranges));
    }

    /// <summary>Divides by the degrees. No row reads what that gives a dead end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Divide(ReadOnlySpan<double> masses, uint* offsets, double* values)
    {
        fixed (double* mass = masses)
        {
            nint i = 0;
            for (; Vector256.IsHardwareAccelerated && i + Vector256<double>.Count <= masses.Length; i += Vector256<double>.Count)
            {
                (Vector256.Load(mass + i) / Vector256.ConvertToDouble(FourDegrees(offsets + i))).Store(values + i);
            }

            for (; i < masses.Length; i++)
            {
                values[i] = mass[i] / (offsets[i + 1] - offsets[i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(Span<double> inflow, ReadOnlySpan<int> targets, ReadOnlySpan<double> sums)
    {
        fixed (double* to = inflow, firstSum = sums)
        fixed (int* firstTarget = targets)
        {
            var target = firstTarget;
            double* sum = firstSum, end = sum + sums.Length;
            for (; sum + 4 <= end; sum += 4, target += 4)
            {
                Hardware.PrefetchFar(sum + 256);
                to[target[0]] += sum[0];
                to[target[1]] += sum[1];
                to[target[2]] += sum[2];
                to[target[3]] += sum[3];
            }

            while (sum < end)
            {
                to[*target++] += *sum++;
            }
        }
    }

    private static SpreadIndex IndexOf(RangeContext range, Slice slice, int first, int count)
    {
        var name = $"{IndexName}.{first}";
        if (range.State.Has(name))
        {
            return range.State.Object<SpreadIndex>(name);
        }

        var builder = new SpreadIndexBuilder(range.State, slice, first, count);
        var index = range.State.Put(name, builder.Build());
        for (var receiver = 0; receiver < range.Ranges; receiver++)
        {
            range.Outbox.SendAll(receiver, TargetChannel, builder.Targets[index.Rows(range.Ranges)]);
            range.Outbox.SendAll(receiver, TargetChannel, builder.Targets[index.Rows(receiver)]);
        }

        builder.Free();
        return index;
    }

    private readonly struct ToMail(Outbox.Writer writer, int receiver) : ISumSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double* Take(int count) => (double*)writer.Reserve(receiver, SumChannel, count * sizeof(double));
    }

    private struct ToMemory(double* next) : ISumSink
    {
        public double* Take(int count) => (next += count) - count;
    }
}
