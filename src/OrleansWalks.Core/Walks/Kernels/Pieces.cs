using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>One or two pinned arrays of cells, numbered as if the second followed the first.</summary>
internal readonly unsafe struct CellSpace(Span<uint> first, Span<uint> second = default)
{
    private readonly uint* _first = Hardware.Address(first);
    private readonly long _split = first.Length;
    private readonly long _end = (long)first.Length + second.Length;
    private readonly long _gap = (byte*)Hardware.Address(second) - (byte*)(Hardware.Address(first) + first.Length);

    public Span<uint> First => new(_first, (int)_split);

    /// <summary>Where a cell is, if there is such a cell. It has no branch to mispredict.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint* Near(uint cell) => (uint*)((byte*)(_first + cell) + (_gap & ((_split - 1 - cell) >> 63)));

    /// <summary>Where a run of cells is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint* At(uint cell, uint count) =>
        cell + (long)count <= (cell < _split ? _split : _end) ? Near(cell) : throw new InvalidOperationException("A piece has no place.");
}

/// <summary>The steps that <see cref="Post"/> sends home.</summary>
internal static unsafe class Pieces
{
    /// <summary>Up to here, a loop copies faster than a call.</summary>
    private const int FewCells = 8;

    private const int Ahead = 24;

    /// <summary>Single steps.</summary>
    public static Channel<Step> Steps => new(2);

    /// <summary>Runs of steps: the first cell, the count, and then the steps.</summary>
    public static Channel<uint> Runs => new(1);

    /// <summary>Puts the pieces that the last round sent home in their places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Collect(RangeContext range, CellSpace space)
    {
        foreach (var letter in range.Inbox.Drain(Steps))
        {
            var steps = letter.Records;
            var ahead = steps[Math.Min(Ahead, steps.Length)..];
            for (var i = 0; i < steps.Length; i++)
            {
                Hardware.Prefetch(space.Near(i < ahead.Length ? ahead[i].Cell : 0));
                *space.At(steps[i].Cell, 1) = steps[i].Node;
            }
        }

        foreach (var letter in range.Inbox.Drain(Runs))
        {
            var words = letter.Records;
            for (int at = 0, ahead = 0, lead = 0; at < words.Length; at += 2 + (int)words[at + 1], lead--)
            {
                for (; lead < Ahead && ahead < words.Length; ahead += 2 + (int)words[ahead + 1], lead++)
                {
                    Hardware.Prefetch(space.Near(words[ahead]));
                    Hardware.Prefetch(space.Near(words[ahead]) + words[ahead + 1] - 1);
                }

                fixed (uint* from = words.Slice(at + 2, (int)words[at + 1]))
                {
                    Copy(from, space.At(words[at], words[at + 1]), words[at + 1]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(uint* from, uint* to, uint count)
    {
        if (count > FewCells)
        {
            Unsafe.CopyBlockUnaligned(to, from, 4 * count);
            return;
        }

        for (var i = 0u; i < count; i++)
        {
            to[i] = from[i];
        }
    }

    internal readonly record struct Step(uint Cell, uint Node);
}
