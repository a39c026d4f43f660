using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.PageRank;

/// <summary>The vector that an iteration starts from.</summary>
internal enum Origin
{
    /// <summary>None: it only sets the scores to the restart vector.</summary>
    Restart,
    Scores,
    Leap,
}

/// <summary>Takes a leap back, by sending the scores in its place.</summary>
internal sealed record Resend(Product Product) : Phase
{
    public override void Run(RangeContext range)
    {
        range.State.Admit(8L * range.Slice.Count);
        var masses = range.State.Get(EmitScores.Scores).ToArray();
        for (var hub = 0; hub < range.Slice.Layout.Hubs.Length; hub++)
        {
            masses[hub] *= range.Slice.Share(hub);
        }

        Product.Send(range, masses);
    }
}

/// <summary>Finishes one product and begins the next. Every shard of a hub keeps the hub's whole score.</summary>
internal sealed record Iterate(
    Product Product, Restart Restart, double Damping, DanglingRule Dangling, double PerScore, Origin From, bool Last,
    CycleStep? Step = null) : Phase<Residuals>
{
    public override Residuals Compute(RangeContext range)
    {
        var slice = range.Slice;
        var scores = range.State.GetOrZeros(EmitScores.Scores, slice.Count);
        if (From == Origin.Leap)
        {
            History.Landing(range).CopyTo(scores);
        }

        var masses = From == Origin.Restart ? new double[slice.Count] : Product.Receive(range);
        var history = Step is null ? default : new History(range, Step.Depth);
        var sums = UpdateAll(slice, scores, masses, LoadSeeds.Of(range), Step is null ? [] : history[Step.Slot]);
        var total = Fold(sums.Total.Value, Plus);
        var leap = Step?.Mix is { } mix ? history.LeapBy(mix, scores, masses, Dangling != DanglingRule.SelfLoop) : null;
        if (!Last)
        {
            Product.Send(range, masses);
        }

        return new Residuals(
            total,
            total - Fold(sums.Leaking.Value, Plus),
            Fold(sums.Least, Math.Min),
            Fold(sums.Greatest, Math.Max),
            Fold(sums.Scaled, Math.Max),
            Fold(sums.ResidualL1, Plus))
        {
            BelowZero = Fold(sums.BelowZero, Plus),
            InnerProducts = Step is not null && Step.Slot == Step.Depth - 1 ? history.InnerProducts() : null,
            Leap = leap,
        };
    }

    private static double Plus(double a, double b) => a + b;

    private static double Fold(Vector256<double> lanes, Func<double, double, double> combine) =>
        combine(combine(lanes[0], lanes[1]), combine(lanes[2], lanes[3]));

    /// <summary>
    /// Takes the inflows in <paramref name="masses"/>, and leaves what each node sends on there, and any residuals that are
    /// <paramref name="kept"/>. It goes four nodes at a time, whatever the processor, so that the sums round alike everywhere. Hubs and the
    /// last few go alone, beside lanes of zeros.
    /// </summary>
    private Sums UpdateAll(Slice slice, Span<double> scores, Span<double> masses, ReadOnlySpan<double> seeds, Span<double> kept)
    {
        var hubs = slice.Layout.Hubs.Length;
        var end = scores.Length - ((scores.Length - hubs) % Vector256<double>.Count);
        var weights = Restart.HubWeights is null ? [] : seeds[hubs..end];
        var sums = UpdateFours(scores[hubs..end], masses[hubs..end], weights, slice.Offsets.Span[hubs..], kept.IsEmpty ? [] : kept[hubs..]);
        foreach (var local in Enumerable.Range(0, hubs).Concat(Enumerable.Range(end, scores.Length - end)))
        {
            var before = scores[local];
            sums = UpdateOne(sums, slice, local, ref scores[local], ref masses[local], Restart.At(seeds, local));
            if (!kept.IsEmpty)
            {
                kept[local] = scores[local] - before;
            }
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sums UpdateFours(
        Span<double> scores, Span<double> masses, ReadOnlySpan<double> seeds, ReadOnlySpan<uint> offsets, Span<double> kept)
    {
        var (sums, rule) = (default(Sums), new Rule(this));
        for (var i = 0; i < scores.Length; i += Vector256<double>.Count)
        {
            var restart = seeds.IsEmpty ? rule.Each : rule.Each * Vector256.Create(seeds[i..]);
            var deadEnd = Vector256.Equals(Spread.FourDegrees(offsets[i..]), Vector256<long>.Zero).AsDouble();
            var before = Vector256.Create<double>(scores[i..]);
            var after = rule.Update(ref sums, before, Vector256.Create<double>(masses[i..]), restart, deadEnd);
            after.CopyTo(scores[i..]);
            after.CopyTo(masses[i..]);
            if (!kept.IsEmpty)
            {
                (after - before).CopyTo(kept[i..]);
            }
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
            sums.BelowZero += Vector256.MinNative(after, Vector256<double>.Zero);
            sums.ResidualL1 += Vector256.Abs(residual);
            sums.Scaled = Vector256.MaxNative(sums.Scaled, Vector256.Abs(residual) / (Each + (Vector256.Abs(before) * _perScore)));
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
        public Vector256<double> BelowZero;
    }
}
