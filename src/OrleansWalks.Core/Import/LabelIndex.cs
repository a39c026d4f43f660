using System.IO.Hashing;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Import;

/// <summary>One range's part of the label dictionary. It numbers labels as they first appear.</summary>
internal sealed class LabelIndex : IStateObject<LabelIndex>
{
    /// <summary>The most labels of one <see cref="InternAll"/>.</summary>
    public const int Batch = 256;

    private int[] _offsets = new int[16];
    private byte[] _bytes = new byte[64];

    // The low half of the label's hash, above its number plus one. Zero is an empty slot.
    private ulong[] _slots = new ulong[32];

    public int Count { get; private set; }

    public long SizeBytes => (4L * _offsets.Length) + _bytes.Length + (8L * _slots.Length);

    public ReadOnlySpan<byte> this[int index] => _bytes.AsSpan(_offsets[index], _offsets[index + 1] - _offsets[index]);

    /// <summary>Stored graphs are partitioned by this hash, so it is part of the format.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Hash(ReadOnlySpan<byte> label) => label.Length is >= 4 and <= 8 ? HashShort(label) : XxHash3.HashToUInt64(label);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Owner(ReadOnlySpan<byte> label, int ranges) => (int)Draw.Below(Hash(label), (uint)ranges);

    public static LabelIndex Read(ref ByteReader reader)
    {
        var (labels, dictionary) = (LabelTable.Read(ref reader), new LabelIndex());
        for (var i = 0; i < labels.Count; i++)
        {
            dictionary.Intern(labels[i]);
        }

        return dictionary;
    }

    public void Write(ByteWriter writer) => ToTable().Write(writer);

    public LabelTable ToTable() => new(_offsets[..(Count + 1)], _bytes[.._offsets[Count]]);

    /// <summary>The label's number, or -1.</summary>
    public int Find(ReadOnlySpan<byte> label) => (int)(uint)SlotOf(label, (uint)Hash(label)) - 1;

    /// <summary>The label's number, which is <see cref="Count"/> - 1 if it is new.</summary>
    public int Intern(ReadOnlySpan<byte> label) => Intern(label, (uint)Hash(label));

    /// <summary>The same for a batch. A label is three misses away, and each pass starts one of them for all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void InternAll(ReadOnlySpan<byte> text, ReadOnlySpan<(int Start, int Length)> labels, Span<uint> numbers)
    {
        var mask = (uint)_slots.Length - 1;
        numbers = numbers[..labels.Length];
        for (var i = 0; i < labels.Length; i++)
        {
            Hardware.Prefetch(_slots.AsSpan(), (numbers[i] = (uint)Hash(text.Slice(labels[i].Start, labels[i].Length))) & mask);
        }

        foreach (var hash in numbers)
        {
            Hardware.Prefetch(_offsets.AsSpan(), (int)_slots[hash & mask] - 1);
        }

        foreach (var hash in numbers)
        {
            Hardware.Prefetch(_bytes.AsSpan(), _offsets[(int)_slots[hash & mask]] - 1);
        }

        for (var i = 0; i < labels.Length; i++)
        {
            numbers[i] = (uint)Intern(text.Slice(labels[i].Start, labels[i].Length), numbers[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Intern(ReadOnlySpan<byte> label, uint hash)
    {
        ref var slot = ref SlotOf(label, hash);
        if (slot != 0)
        {
            return (int)(uint)slot - 1;
        }

        var end = _offsets[Count] + label.Length;
        Grow(ref _offsets, Count + 2);
        Grow(ref _bytes, end);
        label.CopyTo(_bytes.AsSpan(_offsets[Count]));
        _offsets[++Count] = end;
        slot = ((ulong)hash << 32) | (uint)Count;
        if (Count > _slots.Length / 4 * 3)
        {
            Rehash();
        }

        return Count - 1;
    }

    /// <summary>XXH3 for the length of most ids. A call to the library costs more than the hash.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong HashShort(ReadOnlySpan<byte> label)
    {
        const ulong Secret = 0x1CAD21F72C81017C ^ 0xDB979083E96DD4DE, Prime = 0x9FB21C651E98DF25;
        var hash = (((ulong)MemoryMarshal.Read<uint>(label) << 32) | MemoryMarshal.Read<uint>(label[^4..])) ^ Secret;
        hash = (hash ^ BitOperations.RotateLeft(hash, 49) ^ BitOperations.RotateLeft(hash, 24)) * Prime;
        hash = (hash ^ ((hash >> 35) + (uint)label.Length)) * Prime;
        return hash ^ (hash >> 28);
    }

    private static void Grow<T>(ref T[] array, int length)
    {
        if (length > array.Length)
        {
            Array.Resize(ref array, (int)Math.Min(Array.MaxLength, BitOperations.RoundUpToPowerOf2((uint)length)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref ulong SlotOf(ReadOnlySpan<byte> label, uint hash)
    {
        for (var place = hash; ; place++)
        {
            ref var slot = ref _slots[place & (_slots.Length - 1)];
            if (slot == 0 || (slot >> 32 == hash && label.SequenceEqual(this[(int)(uint)slot - 1])))
            {
                return ref slot;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rehash()
    {
        var slots = new ulong[2 * _slots.Length];
        foreach (var slot in _slots)
        {
            var place = slot >> 32;
            while (slot != 0 && slots[(int)place & (slots.Length - 1)] != 0)
            {
                place++;
            }

            slots[(int)place & (slots.Length - 1)] |= slot;
        }

        _slots = slots;
    }
}
