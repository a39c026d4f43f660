using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Graphs;

/// <summary>
/// Tells in one cache miss, and a byte for each arc, whether a slice may have an arc, where a search of the row takes several. It is a
/// Bloom filter with an arc's three bits in one word, so it never denies an arc that is there. In a skewed graph most of the arcs that are
/// asked for and exist join the first nodes of two ranges, whose rows are the longest. Each such pair has a bit of its own, which is sure.
/// </summary>
internal sealed class ArcFilter
{
    /// <summary>Three places of a bit within a word, six bits each, that are all the same.</summary>
    public const ulong Thrice = 1 + (1 << 6) + (1 << 12);

    private const int Ahead = 16;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ArcFilter(Slice slice)
    {
        // The sure bits take up to a quarter, in rows of whole words, and must serve nodes that have a quarter of the arcs.
        var (arcs, rangeBits) = (slice.Targets.Length, slice.Layout.RangeBits);
        var firstNodes = (uint)Math.Sqrt((2L * arcs) >> rangeBits) & ~63u;
        firstNodes = slice.Offsets[Math.Min(slice.Count, firstNodes)] >= arcs / 4 ? firstNodes : 0;
        Words = new Pinned<ulong>((arcs / sizeof(ulong)) + 1);
        Places = new Map(slice.Layout.Shift, rangeBits, firstNodes, (uint)Words.Length);
        var words = Words.Span;
        words.Clear();

        // An arc's bits are set some arcs later, when its word has been fetched.
        var (pendingWords, pendingBits, turn, places) = (new int[Ahead], new ulong[Ahead], 0u, Places);
        for (var local = 0u; local < slice.Count; local++)
        {
            foreach (var target in slice.TargetsOf((int)local))
            {
                var next = turn++ % Ahead;
                words[pendingWords[next]] |= pendingBits[next];
                Hardware.Prefetch(words, pendingWords[next] = (int)places.Find(local, target, out pendingBits[next]));
            }
        }

        for (var next = 0; next < Ahead; next++)
        {
            words[pendingWords[next]] |= pendingBits[next];
        }
    }

    public Pinned<ulong> Words { get; }

    public Map Places { get; }

    /// <summary>Of an arc that is not sure. The high half picks its word, and the three lowest groups of six its bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Hash(ulong sourceAndTarget)
    {
        var product = sourceAndTarget * Draw.First;
        product = (product ^ (product >> 32)) * Draw.Second;
        return product ^ (product >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<ulong> Hash(Vector<ulong> sourceAndTarget)
    {
        var product = sourceAndTarget * new Vector<ulong>(Draw.First);
        product = (product ^ (product >>> 32)) * new Vector<ulong>(Draw.Second);
        return product ^ (product >>> 32);
    }

    /// <summary>Where arcs are among the words: first a row of sure bits for each of the first nodes, then the hashed words.</summary>
    internal readonly struct Map(int shift, int rangeBits, uint firstNodes, uint words)
    {
        public readonly uint FirstNodes = firstNodes;
        public readonly uint RowWords = (firstNodes << rangeBits) / 64;
        public readonly uint SureWords = (firstNodes << rangeBits) / 64 * firstNodes;
        public readonly uint HashedWords = words - ((firstNodes << rangeBits) / 64 * firstNodes);

        /// <summary>The word that has all these bits set if the arc exists.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ulong Find(uint local, uint target, out ulong bits)
        {
            var targetLocal = target & ((1u << shift) - 1);
            if (local < FirstNodes && targetLocal < FirstNodes)
            {
                var column = (targetLocal << rangeBits) | (target >> shift);
                bits = 1ul << (int)column;
                return (local * RowWords) + (column / 64);
            }

            var hash = Hash(((ulong)local << 32) | target);
            bits = (1ul << (int)hash) | (1ul << (int)(hash >> 6)) | (1ul << (int)(hash >> 12));
            return SureWords + (((hash >> 32) * HashedWords) >> 32);
        }
    }
}
