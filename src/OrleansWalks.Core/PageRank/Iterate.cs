using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.PageRank;

/// <summary>The scores after an iteration, and how much it changed them.</summary>
/// <param name="Total">Their sum.</param>
/// <param name="LiveMass">The part of it that is not at dead ends.</param>
/// <param name="Least">The least change, or zero.</param>
/// <param name="Greatest">The greatest change, or zero.</param>
/// <param name="Scaled">The greatest change in proportion to what its vertex is allowed.</param>
/// <param name="L1">The sum of the changes' sizes.</param>
internal sealed record Residuals(double Total, double LiveMass, double Least, double Greatest, double Scaled, double L1)
{
    public static Residuals Fold(Residuals[] ranges) => new(
        CompensatedSum.Of([.. ranges.Select(range => range.Total)]),
        CompensatedSum.Of([.. ranges.Select(range => range.LiveMass)]),
        ranges.Min(range => range.Least),
        ranges.Max(range => range.Greatest),
        ranges.Max(range => range.Scaled),
        ranges.Sum(range => range.L1));
}

/// <summary>Finishes one product and begins the next. Every shard of a hub keeps the hub's whole score.</summary>
internal sealed record Iterate(Restart Restart, double Damping, DanglingRule Dangling, double PerScore, bool First, bool Last)
    : Phase<Residuals>
{
    public override Residuals Compute(RangeContext range)
    {
        var slice = range.Slice;
        var scores = range.State.GetOrZeros(EmitScores.Scores, slice.Count);
        var masses = First ? new double[slice.Count] : Spread.Receive(range, slice);
        var sums = UpdateAll(slice, scores, masses, LoadSeeds.Of(range));
        var total = Fold(sums.Total.Value, Plus);
        if (!Last)
        {
            Spread.Send(range, slice, masses);
        }

        return new Residuals(
            total,
            total - Fold(sums.Leaking.Value, Plus),
            Fold(sums.Least, Math.Min),
            Fold(sums.Greatest, Math.Max),
            Fold(sums.Scaled, Math.Max),
            Fold(sums.ResidualL1, Plus));
    }

    private static double Plus(double a, double b) => a + b;

    private static double Fold(Vector256<double> lanes, Func<double, double, double> combine) =>
        combine(combine(lanes[0], lanes[1]), combine(lanes[2], lanes[3]));

    /// <summary>
    /// Takes the inflows in <paramref name="masses"/>, and leaves what each node sends on there. It goes four nodes at a time, whatever
    /// the processor, so that the sums round alike everywhere. Hubs and the last few go alone, beside lanes of zeros.
    /// </summary>
    private Sums UpdateAll(Slice slice, Span<double> scores, Span<double> masses, ReadOnlySpan<double> seeds)
    {
        var hubs = slice.Layout.Hubs.Length;
        var end = scores.Length - ((scores.Length - hubs) % Vector256<double>.Count);
        var weights = Restart.HubWeights is null ? [] : seeds[hubs..end];
        var sums = UpdateFours(scores[hubs..end], masses[hubs..end], weights, slice.Offsets.Span[hubs..]);
        foreach (var local in Enumerable.Range(0, hubs).Concat(Enumerable.Range(end, scores.Length - end)))
        {
            sums = UpdateOne(sums, slice, local, ref scores[local], ref masses[local], Restart.At(seeds, local));
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sums UpdateFours(Span<double> scores, Span<double> masses, ReadOnlySpan<double> seeds, ReadOnlySpan<uint> offsets)
    {
        var (sums, rule) = (default(Sums), new Rule(this));
        for (var i = 0; i < scores.Length; i += Vector256<double>.Count)
        {
            var restart = seeds.IsEmpty ? rule.Each : rule.Each * Vector256.Create(seeds[i..]);
            var deadEnd = Vector256.Equals(Spread.FourDegrees(offsets[i..]), Vector256<long>.Zero).AsDouble();
            var after = rule.Update(
                ref sums, Vector256.Create<double>(scores[i..]), Vector256.Create<double>(masses[i..]), restart, deadEnd);
            after.CopyTo(scores[i..]);
            after.CopyTo(masses[i..]);
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private Sums UpdateOne(Sums sums, Slice slice, int local, ref double score, ref double mass, double restart)
    {
        var (counted, deadEnd) = (sums, slice.IsDeadEnd(local) ? Vector256<double>.AllBitsSet : default);
        var (before, inflow) = (Vector256.CreateScalar(score), Vector256.CreateScalar(mass));
        score = new Rule(this).Update(ref counted, before, inflow, Vector256.CreateScalar(restart), deadEnd)[0];
        mass = score * slice.Share(local);
        return slice.IsHome(local) ? counted : sums;
    }

    /// <summary>The phase's numbers, in every lane.</summary>
    private readonly struct Rule(Iterate phase)
    {
        public readonly Vector256<double> Each = Vector256.Create(phase.Restart.Each);

        private readonly Vector256<double> _damping = Vector256.Create(phase.Damping);
        private readonly Vector256<double> _perScore = Vector256.Create(phase.PerScore);
        private readonly Vector256<double> _loops = phase.Dangling == DanglingRule.SelfLoop ? Vector256<double>.AllBitsSet : default;

        /// <summary>Returns the new scores.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<double> Update(
            ref Sums sums, Vector256<double> before, Vector256<double> inflow, Vector256<double> restart, Vector256<double> deadEnd)
        {
            var after = restart + (_damping * (inflow + (before & deadEnd & _loops)));
            var residual = after - before;
            sums.Total.Add(after);
            sums.Leaking.Add(Vector256.AndNot(after & deadEnd, _loops));
            sums.Least = Vector256.MinNative(sums.Least, residual);
            sums.Greatest = Vector256.MaxNative(sums.Greatest, residual);
            sums.ResidualL1 += Vector256.Abs(residual);
            sums.Scaled = Vector256.MaxNative(sums.Scaled, Vector256.Abs(residual) / (Each + (before * _perScore)));
            return after;
        }
    }

    private struct Sums
    {
        public CompensatedSums Total;
        public CompensatedSums Leaking;
        public Vector256<double> Least;
        public Vector256<double> Greatest;
        public Vector256<double> Scaled;
        public Vector256<double> ResidualL1;
    }
}
