using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Walks.Node2Vec;

/// <summary>A node2vec walker in the middle of a trial.</summary>
internal unsafe struct Lane
{
    public SecondOrderWalker State;

    /// <summary>The slice of the node that it stands on.</summary>
    public SliceView* View;

    /// <summary>The proposal being fetched; null if the dart hit the strip, or at a dead end.</summary>
    public void* Slot;

    // The counter of its trial, and the draw from that.
    public ulong Counter;
    public ulong Random;

    /// <summary>The word of the filter that a doubtful candidate's arc is in, and its bits there.</summary>
    public ulong* Word;
    public ulong Bits;
    public uint Coin;

    // 1 for each of the three biases that the dart is under.
    public byte UnderBack;
    public byte UnderLow;
    public byte UnderHigh;
}

/// <summary>Lanes that wait for the same thing. A loop works on a copy, which stays in registers, and stores it back.</summary>
/// <param name="room">Room for several lists.</param>
/// <param name="index">Which of them this is.</param>
internal unsafe struct LaneList(Lane** room, int index)
{
    public const int Lanes = 128;

    /// <summary>One more than the lanes, for <see cref="AddIf"/> to write to.</summary>
    public const int Room = Lanes + 1;

    public readonly Lane** First = room + (index * Room);
    public Lane** End = room + (index * Room);

    public readonly int Count => (int)((nuint)((byte*)End - (byte*)First) / (nuint)sizeof(Lane*));

    public readonly Lane* this[int place] => First[place];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Lane* lane) => AddIf(lane, 1);

    /// <summary>
    /// Which list a lane joins is a coin toss. So it is written to each, and a count of 0 or 1 keeps it, without a branch.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddIf(Lane* lane, nint count)
    {
        if (Bounds.AreChecked)
        {
            Bounds.Check(Count, Room);
        }

        *End = lane;
        End += count;
    }

    public void Clear() => End = First;
}
