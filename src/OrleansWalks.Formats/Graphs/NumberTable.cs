using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>
/// A <see cref="LabelDictionary"/>'s slots for <see cref="SmallNumber"/>s, one for each. Every such label below <see cref="Length"/> is
/// looked up here and nowhere else.
/// </summary>
internal sealed class NumberTable
{
    /// <summary>Ids that are sparser than this are left to hashing.</summary>
    private const int MostSlotsPerLabel = 64;

    private const int FreeLabels = 4096;
    private const int Ahead = 48;

    /// <summary>A label's number in its dictionary, plus one.</summary>
    public int[] Slots { get; private set; } = [];

    public uint Length => (uint)Slots.Length;

    /// <summary>Makes room for ids, unless they are too large for so few labels. Labels that now have a slot are moved in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public bool TryReach(ReadOnlySpan<uint> ids, ReadOnlySpan<int> offsets, ReadOnlySpan<byte> paddedBytes)
    {
        if (Length > 0 && !ids.ContainsAnyExceptInRange(0u, Length - 1))
        {
            return true;
        }

        if (ids.ContainsAnyExceptInRange(0u, (uint)Math.Min(SmallNumber.Limit, MostSlotsPerLabel * ((long)offsets.Length + FreeLabels))))
        {
            return false;
        }

        Hardware.Discard(Slots);
        Array.Clear(Slots = Hardware.Allocate<int>(Math.Min(SmallNumber.Limit, FreeLabels + (ids.ToArray().Max() * 5L / 4))));
        for (var label = 1; label < offsets.Length; label++)
        {
            var id = SmallNumber.Parse(BitConverter.ToUInt64(paddedBytes[offsets[label - 1]..]), offsets[label] - offsets[label - 1]);
            if (id < Length)
            {
                Slots[id] = label;
            }
        }

        return true;
    }

    /// <summary>
    /// Looks ids up, numbers new ones from <paramref name="count"/> on, and returns those. Whether one is new is a coin's toss, so
    /// each is listed over the ids already read, and only a new one lengthens the list.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public Span<uint> Resolve(Span<uint> ids, int count, Span<int> numbers)
    {
        var (slots, added) = (Slots, 0);
        numbers = numbers[..ids.Length];
        for (var i = 0; i < ids.Length; i++)
        {
            if ((uint)(i + Ahead) < (uint)ids.Length)
            {
                Hardware.Prefetch(slots.AsSpan(), ids[i + Ahead]);
            }

            ref var slot = ref slots[ids[added] = ids[i]];
            var ifNew = (slot - 1) >> 31;
            added -= ifNew;
            numbers[i] = (slot |= (count + added) & ifNew) - 1;
        }

        return ids[..added];
    }
}
