using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>
/// Numbers labels in the order they first appear. It is an open hash table whose slots hold short labels themselves,
/// so that a lookup is one cache miss, which <see cref="Prepare"/> starts well ahead of <see cref="Resolve"/>.
/// </summary>
internal sealed class LabelDictionary
{
    /// <summary>Labels hold no NUL, so padding with zeros keeps them distinct.</summary>
    public const int InlineBytes = 12;

    /// <summary>The tail of a label that is not inline. UTF-8 has no such bytes.</summary>
    private const uint Hashed = uint.MaxValue;

    /// <summary>In a tail, above the number of a label that is in the <see cref="NumberTable"/>. Nor has UTF-8 these.</summary>
    private const uint Numbered = 0xF8000000;
    private const int InitialBits = 10;

    private readonly NumberTable _numbers = new();

    // Drawn, so that no file can be made to collide. Numbers do not depend on it.
    private readonly ulong _seed = (ulong)Random.Shared.NextInt64();
    private readonly ulong _secondSeed = (ulong)Random.Shared.NextInt64();
    private Key[] _slots = GC.AllocateArray<Key>(1 << InitialBits, pinned: true);
    private int _shift = 64 - InitialBits;
    private int[] _offsets = new int[1 << InitialBits];
    private byte[] _bytes = new byte[1 << 14];
    private int _hashed;

    public int Count { get; private set; }

    public ReadOnlySpan<int> Offsets => _offsets.AsSpan(0, Count + 1);

    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan(0, _offsets[Count]);

    /// <summary>Makes the key of a label of valid UTF-8 that is not empty, and starts to fetch its slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Prepare(ReadOnlySpan<byte> label, out Key key)
    {
        ref var first = ref MemoryMarshal.GetReference(label);
        var length = label.Length;
        ulong head;
        uint tail = 0;

        // Overlapping loads read every byte of the label and none beyond it.
        if ((uint)(length - 4) <= 4)
        {
            head = Load(ref first, 0) | ((ulong)Load(ref first, length - 4) << (8 * (length - 4)));
        }
        else if (length < 4)
        {
            head = label[0] | ((ulong)label[length / 2] << (8 * (length / 2))) | ((ulong)label[length - 1] << (8 * (length - 1)));
        }
        else if (length <= InlineBytes)
        {
            head = Unsafe.ReadUnaligned<ulong>(ref first);
            tail = Load(ref first, length - 4) >> (8 * (InlineBytes - length));
        }
        else
        {
            head = HashLong(label);
            tail = Hashed;
        }

        if (_numbers.Length > 0 && SmallNumber.Parse(head, length) is var number && number < _numbers.Length)
        {
            tail = Numbered | number;
        }

        key.Head = head;
        key.Tail = tail;
        key.Value = length;
        Hardware.Prefetch(Hardware.Address(_slots) + Home(head, tail));
    }

    /// <summary>Finds or adds the labels of prepared keys. Those that are not inline have their places in a text.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Resolve(ReadOnlySpan<Key> keys, ReadOnlySpan<byte> text, ReadOnlySpan<Field> places, Span<int> numbers)
    {
        while (2 * (_hashed + keys.Length) >= _slots.Length)
        {
            Grow();
        }

        if (!keys.IsEmpty && keys[0].Tail == Hashed)
        {
            FetchLong(keys);
        }

        var slots = _slots;
        for (var i = 0; i < keys.Length; i++)
        {
            ref readonly var key = ref keys[i];
            if (key.Tail is >= Numbered and not Hashed)
            {
                ref var numbered = ref _numbers.Slots[key.Tail - Numbered];
                numbered = numbered != 0 ? numbered : Append(MemoryMarshal.AsBytes(keys.Slice(i, 1)), key.Value);
                numbers[i] = numbered - 1;
                continue;
            }

            for (var at = Home(key.Head, key.Tail); ; at = (at + 1) & (slots.Length - 1))
            {
                ref var slot = ref slots[at];
                if (slot.Value == 0)
                {
                    Append(key.Tail == Hashed ? text[places[i].Start..] : MemoryMarshal.AsBytes(keys.Slice(i, 1)), key.Value);
                    slot = key with { Value = Count };
                    _hashed++;
                }
                else if (slot.Head != key.Head || slot.Tail != key.Tail
                    || (key.Tail == Hashed && !Holds(slot.Value, text.Slice(places[i].Start, key.Value))))
                {
                    continue;
                }

                numbers[i] = slot.Value - 1;
                break;
            }
        }
    }

    /// <summary>Finds or adds <see cref="SmallNumber"/>s, and overwrites them, or declines all. No prepared key may be waiting.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public bool TryResolve(Span<uint> ids, Span<int> numbers)
    {
        if (!_numbers.TryReach(ids, Offsets, _bytes))
        {
            return false;
        }

        var added = _numbers.Resolve(ids, Count, numbers);
        MakeRoom(added.Length, SmallNumber.Digits * added.Length);
        foreach (var id in added)
        {
            id.TryFormat(_bytes.AsSpan(_offsets[Count]), out var length, provider: CultureInfo.InvariantCulture);
            _offsets[Count + 1] = _offsets[Count++] + length;
        }

        return true;
    }

    public void Clear()
    {
        if (_hashed > 0)
        {
            Array.Clear(_slots);
        }

        Array.Clear(_numbers.Slots);
        Count = _hashed = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Load(ref byte first, int offset) => Unsafe.ReadUnaligned<uint>(ref Unsafe.Add(ref first, offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Home(ulong head, uint tail)
    {
        var mixed = (head ^ _seed) * 0x9E3779B97F4A7C15;
        return (int)(((BitOperations.RotateLeft(mixed, 32) ^ tail) * 0xD6E8FEB86659FD93) >> _shift);
    }

    /// <summary>Folds in two words at a time with a wide multiplication. The last two may overlap those before them.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private ulong HashLong(ReadOnlySpan<byte> label)
    {
        var hash = _secondSeed + (uint)label.Length;
        for (int at = 0, last = label.Length - sizeof(ulong); at < label.Length; at += 2 * sizeof(ulong))
        {
            var first = MemoryMarshal.Read<ulong>(label.Slice(Math.Min(at, last), sizeof(ulong)));
            var second = MemoryMarshal.Read<ulong>(label.Slice(Math.Min(at + sizeof(ulong), last), sizeof(ulong)));
            hash = Math.BigMul(first ^ _seed, second ^ hash, out var low) ^ low;
        }

        return hash;
    }

    // Rare paths stay out of line: inlined, they push the values of the loops above out of registers.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private bool Holds(int value, ReadOnlySpan<byte> label) => label.SequenceEqual(_bytes.AsSpan(_offsets[value - 1].._offsets[value]));

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private int Append(ReadOnlySpan<byte> source, int length)
    {
        MakeRoom(1, length);
        var start = _offsets[Count];
        source[..length].CopyTo(_bytes.AsSpan(start));
        _offsets[++Count] = start + length;
        return Count;
    }

    /// <summary>A word can be read or written at any label's start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoom(int labels, int bytes)
    {
        if (Count + labels >= _offsets.Length)
        {
            Array.Resize(ref _offsets, 2 * (Count + labels));
        }

        if (_offsets[Count] + bytes + sizeof(ulong) > _bytes.Length)
        {
            Array.Resize(ref _bytes, 2 * (_offsets[Count] + bytes + sizeof(ulong)));
        }
    }

    /// <summary>A long label is compared with its twin, which is two more misses away.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void FetchLong(ReadOnlySpan<Key> keys)
    {
        foreach (ref readonly var key in keys)
        {
            Hardware.Prefetch(_offsets.AsSpan(), _slots[Home(key.Head, key.Tail)].Value - 1);
        }

        foreach (ref readonly var key in keys)
        {
            var start = _offsets[Math.Max(0, _slots[Home(key.Head, key.Tail)].Value - 1)];
            Hardware.Prefetch(_bytes.AsSpan(), start);
            Hardware.Prefetch(_bytes.AsSpan(), start + key.Value);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Grow()
    {
        var old = _slots;
        _slots = Hardware.Allocate<Key>(2 * old.Length);
        Array.Clear(_slots);
        _shift--;
        foreach (var slot in old)
        {
            if (slot.Value != 0)
            {
                var at = Home(slot.Head, slot.Tail);
                while (_slots[at].Value != 0)
                {
                    at = (at + 1) & (_slots.Length - 1);
                }

                _slots[at] = slot;
            }
        }

        Hardware.Discard(old);
    }

    /// <summary>A short label's bytes or a long one's hash. Value is its length in a query, its number plus one in a slot.</summary>
    internal struct Key
    {
        public ulong Head;
        public uint Tail;
        public int Value;
    }
}
