using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.PageRank;

/// <summary>
/// Emits a range's scores, divided by <paramref name="Total"/>, best first and with their labels. A reader merges the ranges.
/// With <paramref name="Clip"/>, scores that an extrapolation has left just below zero count as zero.
/// </summary>
internal sealed record EmitScores(double Total, int? Top, int ChunkBytes, bool Clip = false) : Phase
{
    public static readonly ArrayKey<double> Scores = new("scores");

    /// <summary>What sorting holds for each node: its key, which gives way to its score in the new order, and the order itself.</summary>
    private const int SortBytes = sizeof(double) + RadixSort.OrderBytes;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static VertexScore[] Unpack(ReadOnlySpan<byte> chunk)
    {
        var reader = new ByteReader(chunk);
        var scores = reader.ReadSpan<double>();
        var labels = LabelTable.Read(ref reader);
        var unpacked = new VertexScore[scores.Length];
        for (var i = 0; i < scores.Length; i++)
        {
            unpacked[i] = new VertexScore(labels.Text(i), scores[i]);
        }

        return unpacked;
    }

    /// <summary>By range, the most working bytes: the scores, their sorting, and a copy of the labels, which are resident.</summary>
    public static double[] Bytes(GraphShape shape) => shape.PerRange(range =>
        ((double)(sizeof(double) + SortBytes) * shape.Layout.Counts[range])
        + shape.ResidentBytes[range] - Slice.BytesFor(shape.Layout.Counts[range], shape.Arcs[range], shape.Weighted));

    public override bool Emits() => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        Product.Free(range);
        range.State.Free(History.Key);
        var scores = range.State.Get(Scores);
        foreach (ref var score in Clip ? scores : [])
        {
            score = Math.Max(0, score);
        }

        range.State.Admit(((long)SortBytes * scores.Length) + range.Part!.Labels.SizeBytes);
        var order = BestFirst(range.Slice, scores);
        var sorted = new double[order.Length];
        for (var i = 0; i < order.Length; i++)
        {
            sorted[i] = scores[order[i]] / Total;
            if (!double.IsFinite(Total) || !double.IsFinite(sorted[i]) || sorted[i] < 0)
            {
                throw new InvalidOperationException("PageRank arrived at a score that is no probability, so it gives none.");
            }
        }

        // A reader holds a chunk of every range at once, so they are kept small.
        var (count, chunkBytes) = (Math.Min(order.Length, Top ?? int.MaxValue), Math.Max(Limits.LabelBytes, ChunkBytes / range.Ranges));
        for (int first = 0, end = 0; first < count; first = end)
        {
            for (var bytes = 0; end < count && bytes < chunkBytes; end++)
            {
                bytes += 12 + range.Part.Labels[order[end]].Length;
            }

            var writer = new ByteWriter().WriteSpan<double>(sorted.AsSpan(first..end));
            range.Part.Labels.Select(order.AsSpan(first..end)).Write(writer);
            range.Results.Add(writer.Written);
        }
    }

    /// <summary>The range's vertices by falling score. Scores are not negative, so their bits sort as they do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] BestFirst(Slice slice, ReadOnlySpan<double> scores)
    {
        var keys = new ulong[scores.Length];
        for (var local = 0; local < keys.Length; local++)
        {
            keys[local] = ~BitConverter.DoubleToUInt64Bits(scores[local]);
        }

        var order = RadixSort.Order(keys);
        return slice.Layout.Hubs.Length == 0 ? order : Array.FindAll(order, slice.IsHome);
    }
}
