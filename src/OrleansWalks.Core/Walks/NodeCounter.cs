using System.Numerics;
using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Walks;

/// <summary>A number for each node that one start's walks have met. Clearing it costs only what it holds.</summary>
internal sealed class NodeCounter
{
    // An index into the entries plus one, or zero.
    private int[] _slots = new int[64];
    private Entry[] _entries = new Entry[32];
    private int _shift = 26;
    private int _count;

    /// <summary>In the order first met. The caller may reorder them before it clears.</summary>
    public Span<Entry> Entries => _entries.AsSpan(0, _count);

    /// <summary>The most bytes for so many nodes.</summary>
    public static double BytesFor(double nodes) => 40 * nodes;

    /// <summary>The node's number, zero if it is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref int At(uint node)
    {
        if (_count == _entries.Length)
        {
            Grow();
        }

        var slot = (int)((node * 0x9E3779B1) >> _shift);
        for (; _slots[slot] != 0; slot = (slot + 1) & (_slots.Length - 1))
        {
            if (_entries[_slots[slot] - 1].Node == node)
            {
                return ref _entries[_slots[slot] - 1].Value;
            }
        }

        _entries[_count] = new Entry { Node = node, Slot = slot };
        _slots[slot] = ++_count;
        return ref _entries[_count - 1].Value;
    }

    /// <summary>Returns a node's number and sets it to zero, without adding the node.</summary>
    public int Take(uint node)
    {
        for (var slot = (int)((node * 0x9E3779B1) >> _shift); _slots[slot] != 0; slot = (slot + 1) & (_slots.Length - 1))
        {
            ref var entry = ref _entries[_slots[slot] - 1];
            if (entry.Node == node)
            {
                (var value, entry.Value) = (entry.Value, 0);
                return value;
            }
        }

        return 0;
    }

    public void Clear()
    {
        foreach (var entry in Entries)
        {
            _slots[entry.Slot] = 0;
        }

        _count = 0;
    }

    private void Grow()
    {
        var entries = _entries;
        (_slots, _entries, _count) = (new int[2 * _slots.Length], new Entry[2 * entries.Length], 0);
        _shift = 32 - BitOperations.Log2((uint)_slots.Length);
        foreach (var entry in entries)
        {
            At(entry.Node) = entry.Value;
        }
    }

    internal struct Entry
    {
        public uint Node;
        public int Value;
        public int Slot;
    }
}
