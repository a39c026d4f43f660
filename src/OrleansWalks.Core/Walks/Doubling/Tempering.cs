using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// Foresees where walks from a few starts go in an undirected graph that mixes slowly, such as a grid or a road map. At distance x, their
/// density after t steps is about exp(-x² / t). So the exact density after T steps, raised to the power T / t, stands in for that after t,
/// as far out as the scouts have come.
/// </summary>
/// <param name="Graph">As in <see cref="WalkSpec.Graph"/>.</param>
/// <param name="Powers">The powers that are mixed.</param>
/// <param name="Weights">The share of a walk's time for which each stands.</param>
internal sealed record Tempering(ObjectKey<Slice>? Graph, double[] Powers, double[] Weights)
{
    private const int Growth = 4;

    /// <summary>Turns the profile from the density after some steps into the average over walks of a length.</summary>
    /// <param name="rounds">The barrier.</param>
    /// <param name="stage">The name of its two rounds.</param>
    /// <param name="shape">The graph.</param>
    /// <param name="steps">The steps that the scouts took.</param>
    /// <param name="horizon">The time after which walks are beyond where the scouts came, and are taken to stand by degree.</param>
    /// <param name="length">The length of the walks.</param>
    public static async Task<Scouted[]> RunAsync(IRounds rounds, string stage, GraphShape shape, int steps, double horizon, double length)
    {
        var times = new List<double> { Math.Min(steps, length) };
        while (times[^1] < Math.Min(horizon, length))
        {
            times.Add(Math.Min(Growth * times[^1], Math.Min(horizon, length)));
        }

        var tempering = new Tempering(
            shape.Derived,
            [.. times.Select(time => Math.Min(1, 1.5 * steps / time))],
            [.. times.Select((time, i) => (time - (i == 0 ? 0 : times[i - 1])) / length)]);
        var ranges = await rounds.RunAsync(stage, new Weigh(tempering));
        var sums = times.Select((_, i) => ranges.Sum(range => range[i])).ToList();

        // The density is that of either parity, so in a bipartite graph it adds up to 2, and its powers are to do so too.
        tempering = tempering with { Weights = [.. tempering.Weights.Select((weight, i) => weight * sums[0] / Math.Max(sums[i], 1e-300))] };
        return await rounds.RunAsync(stage, new Mix(tempering, (1 - (times[^1] / length)) / shape.TotalWeight));
    }

    private static double Strength(Slice slice, int local) => slice.VertexStrength(local) * slice.Share(local);

    private double Raised(int power, double mass, double strength) =>
        mass > 0 && strength > 0 ? strength * Math.Pow(mass / strength, Powers[power]) : 0;

    /// <summary>Adds up each power.</summary>
    internal sealed record Weigh(Tempering Tempering) : Phase<double[]>
    {
        public override double[] Compute(RangeContext range)
        {
            var (slice, sums) = (range.SliceOf(Tempering.Graph), new double[Tempering.Powers.Length]);
            var profile = range.State.Get(Profile.OfJob);
            for (var local = 0; local < profile.Length; local++)
            {
                for (var power = 0; power < sums.Length; power++)
                {
                    sums[power] += Tempering.Raised(power, profile[local], Strength(slice, local));
                }
            }

            return sums;
        }
    }

    internal sealed record Mix(Tempering Tempering, double SharePerWeight) : Phase<Scouted>
    {
        public override Scouted Compute(RangeContext range)
        {
            var slice = range.SliceOf(Tempering.Graph);
            var profile = range.State.Get(Profile.OfJob);
            for (var local = 0; local < profile.Length; local++)
            {
                var (mass, strength) = (profile[local], Strength(slice, local));
                var share = SharePerWeight * strength;
                for (var power = 0; power < Tempering.Powers.Length; power++)
                {
                    share += Tempering.Weights[power] * Tempering.Raised(power, mass, strength);
                }

                profile[local] = (float)Math.Min(1, share);
            }

            return new Scouted { Histogram = Profile.Settle(profile, slice) };
        }
    }
}
