using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Ranking;

/// <summary>The restart vector times a factor: the same at every vertex, or in proportion to the listed weights.</summary>
/// <param name="Each">The factor.</param>
/// <param name="HubWeights">The hubs' listed weights; null if there is no list.</param>
internal sealed record Restart(double Each, double[]? HubWeights)
{
    /// <summary>A restart vector that sums to <paramref name="total"/>.</summary>
    public static Restart Summing(double total, GraphShape shape, SeedTotals? seeds) =>
        new(total / (seeds?.Total ?? shape.Vertices), seeds?.Hubs);

    public double At(ReadOnlySpan<double> seeds, int local) =>
        HubWeights is null ? Each : Each * (local < HubWeights.Length ? HubWeights[local] : seeds[local]);
}

/// <summary>
/// Emits a range's scores, divided by <paramref name="Total"/>, best first and with their labels. A reader merges the ranges.
/// </summary>
internal sealed record EmitScores(double Total, int? Top, int ChunkBytes) : Phase
{
    public const string StateName = "scores";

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
        (36.0 * shape.Layout.Counts[range])
        + shape.ResidentBytes[range] - Slice.BytesFor(shape.Layout.Counts[range], shape.Arcs[range], shape.Weighted));

    public override bool Emits() => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        Spread.Free(range);
        var scores = range.State.Get<double>(StateName);
        range.State.Admit((28L * scores.Length) + range.Part!.Labels.SizeBytes);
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

    /// <summary>
    /// The range's vertices by falling score. Scores are not negative, so their bits sort as they do: first the low half, then the high.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] BestFirst(Slice slice, ReadOnlySpan<double> scores)
    {
        var order = new int[slice.Layout.HomeVertices(slice.Range)];
        for (int local = 0, i = 0; local < scores.Length; local++)
        {
            if (slice.IsHome(local))
            {
                order[i++] = local;
            }
        }

        var (keyed, spare) = (new PlainArc[order.Length], new PlainArc[order.Length]);
        for (var shift = 0; shift < 64; shift += 32)
        {
            for (var i = 0; i < order.Length; i++)
            {
                keyed[i] = new PlainArc((uint)order[i], (uint)(~BitConverter.DoubleToUInt64Bits(scores[order[i]]) >> shift));
            }

            var sorted = ArcSorter.ByTarget<PlainArc>(keyed, spare, bits: 32);
            for (var i = 0; i < order.Length; i++)
            {
                order[i] = (int)sorted[i].Source;
            }
        }

        return order;
    }
}

/// <summary>
/// Turns counted visits into scores with one product: x = restart + damping·Pᵀ(restart + visits). Exact counts are a fixed point of it,
/// and its terms are positive, so it keeps a relative bound while it averages noise away.
/// </summary>
internal static class VisitScores
{
    public static async Task<double> RunAsync(IRounds rounds, Visits visits, Restart restart, double damping, DanglingRule dangling)
    {
        await rounds.RunAsync("scores", new Send(visits, restart));
        return CompensatedSum.Of((await rounds.RunAsync("scores", new Receive(restart, damping, dangling))).Column(0));
    }

    internal sealed record Send(Visits Visits, Restart Restart) : Phase
    {
        public override void Run(RangeContext range)
        {
            BalancedGraph.Free(range);
            var counts = range.State.Get<VisitCount>(Visits.StateName);
            var masses = range.State.Reserve<double>(EmitScores.StateName, counts.Length);
            var seeds = LoadSeeds.Of(range);
            for (var local = 0; local < masses.Length; local++)
            {
                masses[local] = (Restart.At(seeds, local) + Visits.At(counts, local).Count) * range.Slice.Share(local);
            }

            range.State.Free(Visits.StateName);
            Spread.Send(range, range.Slice, masses);
        }
    }

    /// <summary>Reports the sum of the scores.</summary>
    internal sealed record Receive(Restart Restart, double Damping, DanglingRule Dangling) : Phase
    {
        public override void Run(RangeContext range)
        {
            var inflow = Spread.Receive(range, range.Slice);
            var scores = range.State.Get<double>(EmitScores.StateName);
            var seeds = LoadSeeds.Of(range);
            var total = default(CompensatedSum);
            for (var local = 0; local < scores.Length; local++)
            {
                // The paper's identity: a loop multiplies a dead end's score by 1/ε and, before normalizing, changes no other.
                var loops = Dangling == DanglingRule.SelfLoop && range.Slice.IsDeadEnd(local);
                scores[local] = (Restart.At(seeds, local) + (Damping * inflow[local])) / (loops ? 1 - Damping : 1);
                total.Add(range.Slice.IsHome(local) ? scores[local] : 0);
            }

            range.Report = [total.Value];
        }
    }
}
