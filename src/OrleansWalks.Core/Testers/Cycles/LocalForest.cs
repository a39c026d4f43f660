using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>The kind of cycle that a link closes with those before it.</summary>
internal enum Closing
{
    Nothing,
    Even,
    Odd,
}

/// <summary>
/// Union-find with parities over the clusters that one range's links touch. A link that closes an even cycle says nothing new about
/// parities, so a range never needs more links than it has clusters.
/// </summary>
/// <param name="mostClusters">No more than so many will be met.</param>
internal sealed class LocalForest(int mostClusters)
{
    public const int ClusterBytes = Contraction.EntryBytes + 9;

    private readonly Dictionary<uint, int> _numbers = new(mostClusters);
    private readonly int[] _parents = new int[mostClusters];
    private readonly int[] _sizes = new int[mostClusters];

    /// <summary>Whether the way to the parent is odd.</summary>
    private readonly bool[] _odd = new bool[mostClusters];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Closing Add(Link link)
    {
        var odd = link.Odd;
        var (a, b) = (Root(link.A, ref odd), Root(link.B, ref odd));
        if (a == b)
        {
            return odd ? Closing.Odd : Closing.Even;
        }

        var (small, large) = _sizes[a] < _sizes[b] ? (a, b) : (b, a);
        (_parents[small], _odd[small]) = (large, odd);
        _sizes[large] += _sizes[small];
        return Closing.Nothing;
    }

    /// <summary>
    /// Moves the one cycle among some links that were added to their front, by plucking leaves, and returns its length.
    /// That uses the forest up.
    /// </summary>
    public int KeepCycle(Span<Link> links)
    {
        // A leaf's only neighbour is the exclusive or of all that it has left.
        var (degrees, neighbours) = (_sizes, _parents);
        Array.Clear(degrees);
        Array.Clear(neighbours);
        foreach (var link in links)
        {
            var (a, b) = (_numbers[link.A], _numbers[link.B]);
            degrees[a]++;
            degrees[b]++;
            neighbours[a] ^= b;
            neighbours[b] ^= a;
        }

        for (var first = 0; first < _numbers.Count; first++)
        {
            for (var leaf = first; degrees[leaf] == 1; leaf = neighbours[leaf])
            {
                degrees[leaf] = 0;
                degrees[neighbours[leaf]]--;
                neighbours[neighbours[leaf]] ^= leaf;
            }
        }

        var length = 0;
        foreach (var link in links)
        {
            if (degrees[_numbers[link.A]] > 0 && degrees[_numbers[link.B]] > 0)
            {
                links[length++] = link;
            }
        }

        return length;
    }

    /// <summary>Also adds the parity of the way there. Joining by size keeps that way logarithmic.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Root(uint cluster, ref bool odd)
    {
        ref var number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, cluster, out var known);
        if (!known)
        {
            number = _numbers.Count - 1;
            (_parents[number], _sizes[number]) = (number, 1);
        }

        var root = number;
        for (; _parents[root] != root; root = _parents[root])
        {
            odd ^= _odd[root];
        }

        return root;
    }
}
