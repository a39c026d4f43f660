using System.Numerics;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>
/// What stands for a vertex once degrees are bounded. A vertex of small degree stays one node, and an isolated one goes.
/// Any other becomes a bipartite expander: external nodes that take its edges, at most <paramref name="Bound"/> each,
/// joined to as many internal nodes. Every way between external nodes is even, so parities are kept.
/// </summary>
/// <param name="First">The number of its first node. External nodes come first.</param>
/// <param name="Degree">The vertex's degree.</param>
/// <param name="Bound">No node gets more than twice this degree.</param>
internal readonly record struct Gadget(long First, long Degree, int Bound)
{
    public long Externals => (Degree + Bound - 1) / Bound;

    public long Nodes => Externals > 1 ? 2 * Externals : Externals;

    /// <summary>The edges from each external node to internal ones.</summary>
    public int Links =>
        Externals <= 1 ? 0
        : Externals <= Bound ? (int)(Bound / Externals * Externals)
        : Bound;

    /// <summary>The node that takes the vertex's edge at a position.</summary>
    public long Port(long position) => First + (position / Bound);

    /// <summary>The other end of a link. A small gadget is complete; a large one is a union of pseudo-random perfect matchings.</summary>
    public long Internal(long external, int link, ulong key) =>
        First
        + Externals
        + (Externals <= Bound ? link % Externals : Permute(external, Externals, Draw.At(Draw.At(key, (ulong)First), (ulong)link)));

    /// <summary>A Feistel network, repeated until it lands below <paramref name="count"/>: a permutation that needs no table.</summary>
    private static long Permute(long value, long count, ulong key)
    {
        var half = (BitOperations.Log2((ulong)count - 1) / 2) + 1;
        var mask = (1L << half) - 1;
        do
        {
            var (left, right) = (value >> half, value & mask);
            for (var round = 0L; round < 4; round++)
            {
                (left, right) = (right, left ^ ((long)Draw.At(key, (ulong)((round << 32) | right)) & mask));
            }

            value = (left << half) | right;
        } while (value >= count);
        return value;
    }
}
