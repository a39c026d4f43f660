using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// Each node's share of the claims that are made anywhere. It is the larger of several distributions, so the shares add to more than one.
/// </summary>
internal static class Profile
{
    /// <summary>A share keeps four bits of its mantissa, so that a histogram of a few hundred buckets has every share exactly.</summary>
    private const int DroppedBits = 19;

    private const float LeastShare = 1e-13f;

    /// <summary>The profile that a job's budgets follow.</summary>
    public static ArrayKey<float> OfJob { get; } = new("profile");

    /// <summary>The profile of one stage's unfinished walkers, which no other stage may see.</summary>
    public static ArrayKey<float> OfStragglers { get; } = Arena.Scaffold<float>("profile");

    /// <summary>Rounds a profile's shares, and returns their histogram for <see cref="Occupancy.Fold"/>.</summary>
    public static Bucket[] Settle(Span<float> profile, Slice slice)
    {
        static float ShareOf(int bucket) => BitConverter.Int32BitsToSingle(bucket << DroppedBits);
        var nodes = new int[1 << (31 - DroppedBits)];
        for (var local = 0; local < profile.Length; local++)
        {
            var bucket = profile[local] >= LeastShare && slice.Degree(local) > 0
                ? (BitConverter.SingleToInt32Bits(profile[local]) + (1 << (DroppedBits - 1))) >> DroppedBits
                : 0;
            nodes[bucket]++;
            profile[local] = ShareOf(bucket);
        }

        return [.. nodes.Select((count, bucket) => new Bucket(ShareOf(bucket), count)).Skip(1).Where(bucket => bucket.Nodes > 0)];
    }
}
