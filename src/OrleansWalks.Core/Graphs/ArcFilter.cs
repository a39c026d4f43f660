using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Graphs;

/// <summary>
/// A Bloom filter of a slice's arcs, a byte for each, with an arc's three bits in one word. One cache miss then shows that most absent
/// arcs are absent, where a search of the row takes several. It never denies an arc that is there.
/// </summary>
internal sealed unsafe class ArcFilter
{
    private const int Ahead = 16;

    private readonly Pinned<ulong> _words;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ArcFilter(Slice slice)
    {
        _words = new Pinned<ulong>((slice.Targets.Length / sizeof(ulong)) + 1);
        _words.Span.Clear();
        var view = View;

        // An arc's bits are set some arcs later, when its word has been fetched.
        var (pending, turn) = (new (nint Word, ulong Bits)[Ahead], 0u);
        Array.Fill(pending, ((nint)_words.Address, 0ul));
        for (var local = 0; local < slice.Count; local++)
        {
            foreach (var target in slice.TargetsOf(local))
            {
                ref var next = ref pending[turn++ % Ahead];
                *(ulong*)next.Word |= next.Bits;
                Hardware.Prefetch((void*)(next.Word = (nint)view.Find((uint)local, target, out next.Bits)));
            }
        }

        foreach (var (word, bits) in pending)
        {
            *(ulong*)word |= bits;
        }
    }

    public Words View => new(_words.Address, (uint)_words.Length);

    internal readonly struct Words(ulong* first, uint count)
    {
        /// <summary>The word in which all these bits are set if the arc exists.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ulong* Find(uint local, uint target, out ulong bits)
        {
            var hash = Draw.Mix(((ulong)local << 32) | target);
            bits = (1ul << (int)hash) | (1ul << (int)(hash >> 6)) | (1ul << (int)(hash >> 12));
            return first + Draw.Index(hash, count);
        }
    }
}
