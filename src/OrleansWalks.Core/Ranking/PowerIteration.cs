using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Ranking;

/// <summary>
/// π' = c·s + d·Pᵀπ, where s is the restart vector and c makes π' sum to 1, so that a dead end's rank follows s.
/// It stops when the residuals π' - π prove the error bound for every vertex; docs/pagerank.md has the argument.
/// </summary>
internal sealed class PowerIteration(GraphShape shape, double damping, DanglingRule dangling, SeedTotals? seeds)
{
    private const string Stage = "iterate";

    /// <summary>
    /// The most that rounding changes a score in one iteration, doubled for normalizing. A term passes through fewer than 192 roundings
    /// on any graph: 130 in its row, 32 in its <see cref="SpreadSlots"/>, and those of its probability and the update.
    /// </summary>
    private const double WorstRounding = 2 * 192.0 / (1L << 53);

    private enum Field
    {
        Total,
        LiveMass,
        LeastResidual,
        GreatestResidual,
        ScaledResidual,
        ResidualL1,
    }

    /// <summary>Rounding keeps the residuals from proving anything smaller.</summary>
    public static double SmallestError(GraphShape shape, double damping) =>
        (4e-15 + (4e-18 * Math.Sqrt(shape.TotalArcs))) * Horizon(shape.Vertices, damping);

    /// <summary>Iterations after which the bound holds on any graph.</summary>
    public static double MostIterations(long vertices, double damping, double error) =>
        1 + Math.Ceiling(Math.Log(16 * vertices / (error * (1 - damping))) / -Math.Log(damping));

    /// <summary>Leaves the scores in the ranges. Returns their sum, and the bound on their error.</summary>
    public async Task<(double Total, double Bound)> RunAsync(IRounds rounds, double error, int? iterations)
    {
        // The worst case is set aside if half the error covers it. Roundings mostly cancel, so a smaller error may do with less.
        var horizon = Horizon(shape.Vertices, damping);
        var rounding = Math.Max(SmallestError(shape, damping) / 2, Math.Min(WorstRounding * horizon, error / 2));
        var start = Restart.Summing(1, shape, iterations is null ? seeds : null);
        var tally = await rounds.RunAsync(Stage, new Iterate(start, damping, dangling, 1 / horizon, First: true, Last: iterations == 0));
        var bound = double.PositiveInfinity;
        for (var done = 0; iterations is { } exactly ? done < exactly : bound > error; done++)
        {
            if (iterations is null && done > 2 * MostIterations(shape.Vertices, damping, error))
            {
                throw new InvalidInputException(
                    "Rounding keeps the iteration from proving so small an error on this graph. Raise --error.");
            }

            // The live mass may round to more than 1, which at a damping next to 1 would make the restart negative.
            var restart = Restart.Summing(1 - (damping * Math.Min(1, Sum(tally, Field.LiveMass))), shape, seeds);
            tally = await rounds.RunAsync(
                Stage,
                new Iterate(restart, damping, dangling, 1 / horizon, First: false, Last: done + 1 == iterations));
            bound =
                rounding
                + (seeds is null ? RelativeBound(tally, restart.Each) : tally.Sum((int)Field.ResidualL1) * damping / (1 - damping));
            rounds.Advance(
                iterations is null ? Math.Clamp(Math.Log(Math.Min(bound, 1)) / Math.Log(error), 0, 1) : (done + 1.0) / iterations.Value);
        }

        return (Sum(tally, Field.Total), bound);
    }

    private static double Sum(Tally tally, Field field) => CompensatedSum.Of(tally.Column((int)field));

    /// <summary>A bound on the mean length of the walks that make up any vertex's score.</summary>
    private static double Horizon(long vertices, double damping) => (Math.Log(vertices / (1 - damping)) + 2) / (1 - damping);

    /// <summary>The better of two certificates. The second allows a large score a larger residual, as rounding demands.</summary>
    private static double RelativeBound(Tally tally, double restart)
    {
        var (low, high) = (restart - tally.Max((int)Field.GreatestResidual), restart - tally.Min((int)Field.LeastResidual));
        var scaled = tally.Max((int)Field.ScaledResidual);
        return Math.Min(
            low > 0 ? (high / low) - 1 : double.PositiveInfinity,
            scaled < 1.0 / 3 ? 4 * scaled / (1 - (3 * scaled)) : double.PositiveInfinity);
    }

    /// <summary>Finishes one product and begins the next. Every shard of a hub keeps the hub's whole score.</summary>
    internal sealed record Iterate(Restart Restart, double Damping, DanglingRule Dangling, double PerScore, bool First, bool Last) : Phase
    {
        public override void Run(RangeContext range)
        {
            var slice = range.Slice;
            var scores = range.State.GetOrZeros<double>(EmitScores.StateName, slice.Count);
            var masses = First ? new double[slice.Count] : Spread.Receive(range, slice);
            var sums = UpdateAll(slice, scores, masses, LoadSeeds.Of(range));
            var total = Fold(sums.Total.Value, Plus);
            range.Report =
            [
                total,
                total - Fold(sums.Leaking.Value, Plus),
                Fold(sums.Least, Math.Min),
                Fold(sums.Greatest, Math.Max),
                Fold(sums.Scaled, Math.Max),
                Fold(sums.ResidualL1, Plus),
            ];
            if (!Last)
            {
                Spread.Send(range, slice, masses);
            }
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
        private unsafe Sums UpdateFours(Span<double> scores, Span<double> masses, ReadOnlySpan<double> seeds, ReadOnlySpan<uint> offsets)
        {
            var (sums, rule) = (default(Sums), new Rule(this));
            fixed (double* score = scores, mass = masses, seed = seeds)
            fixed (uint* offset = offsets)
            {
                for (nint i = 0; i < scores.Length; i += Vector256<double>.Count)
                {
                    var restart = seed is null ? rule.Each : rule.Each * Vector256.Load(seed + i);
                    var deadEnd = Vector256.Equals(Spread.FourDegrees(offset + i), Vector256<long>.Zero).AsDouble();
                    var after = rule.Update(ref sums, Vector256.Load(score + i), Vector256.Load(mass + i), restart, deadEnd);
                    after.Store(score + i);
                    after.Store(mass + i);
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
}
