using System.IO.Hashing;
using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Import;

/// <summary>One range's part of the label dictionary. It numbers labels as they first appear.</summary>
internal sealed class LabelIndex : IStateObject<LabelIndex>
{
    private int[] _offsets = new int[16];
    private byte[] _bytes = new byte[64];

    // The low half of the label's hash, above its number plus one. Zero is an empty slot.
    private ulong[] _slots = new ulong[32];

    public int Count { get; private set; }

    public long SizeBytes => (4L * _offsets.Length) + _bytes.Length + (8L * _slots.Length);

    public ReadOnlySpan<byte> this[int index] => _bytes.AsSpan(_offsets[index], _offsets[index + 1] - _offsets[index]);

    /// <summary>Stored graphs are partitioned by this hash, so it is part of the format.</summary>
    public static ulong Hash(ReadOnlySpan<byte> label) => XxHash3.HashToUInt64(label);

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
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Intern(ReadOnlySpan<byte> label)
    {
        var hash = (uint)Hash(label);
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

    private static void Grow<T>(ref T[] array, int length)
    {
        if (length > array.Length)
        {
            Array.Resize(ref array, (int)Math.Min(Array.MaxLength, BitOperations.RoundUpToPowerOf2((uint)length)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
