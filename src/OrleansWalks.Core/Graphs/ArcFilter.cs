using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Graphs;

/// <summary>
/// A Bloom filter of a slice's arcs, a byte for each, with an arc's three bits in one word. One cache miss then shows that most absent
/// arcs are absent, where a search of the row takes several. It never denies an arc that is there.
/// </summary>
internal sealed class ArcFilter
{
    private const int Ahead = 16;

    private readonly Pinned<ulong> _words;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ArcFilter(Slice slice)
    {
        _words = new Pinned<ulong>((slice.Targets.Length / sizeof(ulong)) + 1);
        _words.Span.Clear();
        var words = _words.Span;

        // An arc's bits are set some arcs later, when its word has been fetched.
        var (pending, turn) = (new (int Word, ulong Bits)[Ahead], 0u);
        for (var local = 0; local < slice.Count; local++)
        {
            foreach (var target in slice.TargetsOf(local))
            {
                ref var next = ref pending[turn++ % Ahead];
                words[next.Word] |= next.Bits;
                Hardware.Prefetch(words, next.Word = (int)Find((uint)words.Length, (uint)local, target, out next.Bits));
            }
        }

        foreach (var (word, bits) in pending)
        {
            words[word] |= bits;
        }
    }

    public Pinned<ulong> Words => _words;

    /// <summary>Which of so many words has all these bits set if the arc exists.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Find(uint words, uint local, uint target, out ulong bits)
    {
        var hash = Draw.Mix(((ulong)local << 32) | target);
        bits = (1ul << (int)hash) | (1ul << (int)(hash >> 6)) | (1ul << (int)(hash >> 12));
        return Draw.Index(hash, words);
    }
}
