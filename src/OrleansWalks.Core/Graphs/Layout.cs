using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Graphs;

/// <summary>
/// A vertex too large for one range. It has a shard in every range, and a walk that enters it picks a shard in proportion to
/// <paramref name="Weights"/> and then an arc of that shard, which gives each arc its right probability.
/// </summary>
/// <param name="Home">The range that keeps its label and its results.</param>
/// <param name="Replicated">
/// Whether every shard has all its arcs, which spreads the demand on a vertex with few of them. If not, an arc lives with its target.
/// </param>
/// <param name="Weights">The total weight of each shard's arcs.</param>
/// <param name="Degree">Its out-degree.</param>
internal sealed record Hub(int Home, bool Replicated, double[] Weights, long Degree = 0);

/// <summary>
/// Where a graph's nodes live. Hubs take the first places of every range. Results number the vertices without gaps instead:
/// the hubs, then the other vertices range by range.
/// </summary>
internal sealed class Layout
{
    private readonly uint _localMask;
    private readonly uint[] _firstVertex;
    private readonly double[] _hubWeights;
    private readonly double[][] _cumulativeShares;

    /// <param name="counts">The nodes of each range, hubs included.</param>
    /// <param name="hubs">The split vertices.</param>
    public Layout(int[] counts, Hub[] hubs)
    {
        (Counts, Hubs) = (counts, hubs);
        Shift = BitOperations.Log2((uint)Math.Max(1, counts.Max() - 1)) + 1;
        if ((long)counts.Length << Shift > Node.Mask + 1L)
        {
            throw new InvalidInputException($"The graph, or one derived from it, has too many vertices: the limit is {Limits.Vertices}.");
        }

        _localMask = (1u << Shift) - 1;
        _firstVertex = new uint[counts.Length + 1];
        for (var range = 0; range < counts.Length; range++)
        {
            _firstVertex[range + 1] = _firstVertex[range] + (uint)(counts[range] - hubs.Length);
        }

        _hubWeights = [.. hubs.Select(hub => CompensatedSum.Of(hub.Weights))];
        _cumulativeShares = [.. hubs.Select(Accumulate)];
    }

    public int[] Counts { get; }

    public Hub[] Hubs { get; }

    internal int Shift { get; }

    /// <summary>By range, what its nodes' places lack to be their <see cref="Vertex"/>, hubs aside.</summary>
    internal uint[] FirstVertices => _firstVertex;

    internal int Ranges => Counts.Length;

    /// <summary>The bits that number the ranges.</summary>
    internal int RangeBits => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)Ranges));

    internal long Vertices => _firstVertex[^1] + Hubs.Length;

    public static Layout Read(ref ByteReader reader)
    {
        var counts = reader.ReadSpan<int>().ToArray();
        var hubs = new Hub[reader.Read()];
        for (var i = 0; i < hubs.Length; i++)
        {
            hubs[i] = new Hub((int)reader.Read(), reader.Read() != 0, reader.ReadSpan<double>().ToArray(), reader.Read());
        }

        return new Layout(counts, hubs);
    }

    public void Write(ByteWriter writer)
    {
        writer.WriteSpan<int>(Counts).Write(Hubs.Length);
        Array.ForEach(Hubs, hub => writer.Write(hub.Home).Write(hub.Replicated ? 1 : 0).WriteSpan<double>(hub.Weights).Write(hub.Degree));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Owner(uint node) => (int)((node & Node.Mask) >> Shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Local(uint node) => (int)(node & _localMask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint NodeAt(int range, int local) => ((uint)range << Shift) | (uint)local;

    /// <summary>Whether a range's node is a shard of a hub.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsHub(int local) => local < Hubs.Length;

    /// <summary>The id by which arcs name a node's vertex: for a hub, its shard at home.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Canonical(uint node) => IsHub(Local(node)) ? NodeAt(Hubs[Local(node)].Home, Local(node)) : node & Node.Mask;

    /// <summary>Whether a range is the one that answers for a node's vertex.</summary>
    public bool IsHome(int range, int local) => !IsHub(local) || Hubs[local].Home == range;

    public int HomeVertices(int range) => Counts[range] - Hubs.Count(hub => hub.Home != range);

    /// <summary>The index of a node's vertex in results.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Vertex(uint node) => (uint)Local(node) + (IsHub(Local(node)) ? 0 : _firstVertex[Owner(node)]);

    /// <summary>What turns a range's untagged nodes into their <see cref="Vertex"/>, hubs aside, when it is added with wrapping.</summary>
    public uint VertexOffset(int range) => _firstVertex[range] - NodeAt(range, 0);

    /// <summary>The inverse of <see cref="Vertex"/>: a canonical node.</summary>
    public uint NodeOf(uint vertex)
    {
        if (vertex < Hubs.Length)
        {
            return Canonical(vertex);
        }

        var range = Sorted.CountAtMost<uint>(_firstVertex, vertex - (uint)Hubs.Length) - 1;
        return NodeAt(range, (int)(vertex - _firstVertex[range]));
    }

    /// <summary>
    /// Where a walk stands once it reaches a node: for a hub, a shard picked with a draw derived from <paramref name="random"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Enter(uint node, ulong random) => IsHub(Local(node)) ? PickShard(node, random) : node;

    /// <summary>The total weight of a hub's shards.</summary>
    public double HubWeight(int hub) => _hubWeights[hub];

    /// <summary>
    /// The probability that a walk at a node's vertex stands in this range. It is a quotient, since a difference of cumulative shares
    /// would leave a small one no correct digit.
    /// </summary>
    public double Share(int range, int local) =>
        !IsHub(local) ? 1
        : _hubWeights[local] > 0 ? Hubs[local].Weights[range] / _hubWeights[local]
        : 1.0 / Ranges;

    /// <summary>The range that holds the arc between two canonical nodes; for a replicated source, one of those that do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Holder(uint source, uint target) => Owner(IsHub(Local(source)) ? target : source);

    private static double[] Accumulate(Hub hub)
    {
        // A dead end's shards are all alike.
        var weights = hub.Weights.Sum() > 0 ? hub.Weights : [.. hub.Weights.Select(_ => 1.0)];
        var sum = 0.0;
        var sums = weights.Select(weight => sum += weight).ToArray();
        return [.. sums.Select(partial => partial / sum)];
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private uint PickShard(uint node, ulong random)
    {
        var range = Sorted.CountAtMost<double>(_cumulativeShares[Local(node)], Draw.Unit(Draw.At(random, 0)));
        return (node & ~Node.Mask) | NodeAt(range, Local(node));
    }
}
