using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>What a round of scouts found in a range.</summary>
internal sealed record Scouted
{
    /// <summary>Below this overlap, the mass has left behind all that the profile has.</summary>
    private const double LeastOverlap = 0.1;

    /// <summary>The mass that it sent on.</summary>
    public double Mass { get; init; }

    /// <summary>The arcs that this mass could take.</summary>
    public long Arcs { get; init; }

    /// <summary>Whether they were too many to take them all.</summary>
    public bool Sampled { get; init; }

    /// <summary>The part of the mass that arrived where the profile already had as much.</summary>
    public double Overlap { get; init; }

    /// <summary>After the last round, the histogram of the profile.</summary>
    public Bucket[] Histogram { get; init; } = [];

    /// <summary>Whether walks are still moving on to new places after the last round, so that no profile of the past will serve.</summary>
    public static bool Drift(Scouted[] ranges) =>
        ranges.Sum(range => range.Overlap) < LeastOverlap * Math.Min(1, ranges.Sum(range => range.Mass));
}

/// <summary>Works the mass that has arrived into a profile, and sends it on unless this is the last round.</summary>
/// <param name="Scouts">The scouts.</param>
/// <param name="Profile">The profile that they make.</param>
/// <param name="Kept">What the profile so far counts for.</param>
/// <param name="Weight">What this step's mass counts for.</param>
/// <param name="Last">Whether the profile is then complete.</param>
internal sealed record ScoutRound(Scouts Scouts, ArrayKey<float> Profile, double Kept, double Weight, bool Last) : Phase<Scouted>
{
    /// <summary>Whether the mass only raises the profile, where it stands clear of its own noise. If not, it is added.</summary>
    public bool Raises { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Scouted Compute(RangeContext range)
    {
        var (slice, (mass, sampled)) = (range.SliceOf(Scouts.Graph), Scouts.Receive(range));
        var profile = range.State.Get(Profile);
        var (arrived, overlap) = (0.0, 0.0);
        for (var local = 0; local < profile.Length && Weight > 0; local++)
        {
            var live = slice.Degree(local) > 0 ? mass[local] : 0;
            (arrived, overlap) = (arrived + live, overlap + Math.Min(live, profile[local]));
            profile[local] = (float)(Raises
                ? Math.Max(Kept * profile[local], Weight * (mass[local] - (2 * Math.Sqrt(sampled[local] / Scouts.Packets))))
                : (Kept * profile[local]) + (Weight * mass[local]));
        }

        return Last
            ? new Scouted { Mass = arrived, Overlap = overlap, Histogram = Doubling.Profile.Settle(profile, slice) }
            : Scouts.Send(range, mass);
    }
}
