using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>
/// The cells in which a range keeps the paths that start in it: the wave's walks, a row each.
/// A row is the start and the steps, padded with <see cref="Node.None"/>; if lengths vary, the length comes first.
/// With endpoints only, a row is the start, the end and the number of steps.
/// </summary>
internal static class Arena
{
    /// <summary>Set in a row's length once a translation has rejected the walk.</summary>
    public const uint Rejected = 1u << 31;

    private const string ScaffoldPrefix = "scaffold.";

    private static readonly ArrayKey<uint> CellsKey = new("arena");
    private static readonly ArrayKey<int> Dealt = new("arena.dealt");

    public static Span<uint> Cells(RangeContext range) => range.State.Get(CellsKey);

    public static Memory<byte> Bytes(RangeContext range) => range.State.Bytes(CellsKey);

    /// <summary>Names an array that a sampler needs only until the walks are collected.</summary>
    public static ArrayKey<T> Scaffold<T>(string name)
        where T : unmanaged => new(ScaffoldPrefix + name);

    public static void RemoveScaffolding(RangeContext range) => range.State.FreeAll(ScaffoldPrefix);

    /// <summary>Says that the wave's walks have been used. The buffer is kept for the next wave, unless it is to be freed.</summary>
    public static void Retire(RangeContext range, bool free = false)
    {
        range.State.MarkSpent(CellsKey);
        if (free)
        {
            range.State.Free(CellsKey);
        }
    }

    /// <summary>Lays out a wave's rows with their starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Create(RangeContext range, Wave wave)
    {
        var (spec, slice) = (wave.Spec, range.SliceOf(wave.Spec.Graph));
        if (wave.FirstRow == 0)
        {
            spec.Starts.Deal(range, slice, wave, range.State.Reserve(Dealt, slice.Count));
        }

        var dealt = range.State.Get(Dealt);
        var left = dealt.IsEmpty ? 0L : dealt[^1] - wave.FirstRow;
        var walks = Math.Min(left, wave.Rows);
        var (lengthKey, shardKey) = (Draw.At(wave.Key("length"), (ulong)range.Index), Draw.At(wave.Key("shard"), (ulong)range.Index));
        var (vary, logDamping) = (spec.Lengths.Vary, Math.Log(spec.Lengths.Damping ?? 1));
        var walkCells = walks * (vary ? 2 : (long)spec.RowCells);
        for (var walk = 0L; vary && walk < walks; walk++)
        {
            walkCells += spec.Lengths.FromDraw(Draw.At(lengthKey, (ulong)walk), logDamping);
        }

        var cells = range.State.Reserve(CellsKey, walkCells);
        if (spec.HasDeadEnds && !spec.Endpoints)
        {
            cells.Fill(Node.None);
        }

        var (cell, ordinal, steps) = (0, (ulong)wave.FirstRow, (int)spec.RowCells - 1);
        for (var local = Sorted.CountAtMost<int>(dealt, wave.FirstRow); cell < walkCells; local++)
        {
            for (; (int)ordinal < dealt[local] && cell < walkCells; ordinal++)
            {
                if (vary)
                {
                    steps = spec.Lengths.FromDraw(Draw.At(lengthKey, ordinal), logDamping);
                    cells[cell++] = (uint)steps;
                }

                Hardware.PrefetchFar<uint>(cells, cell + (16L * (steps + 1)));
                cells[cell] = slice.Layout.Enter(slice.NodeAt(local), Draw.At(shardKey, ordinal));
                cell += steps + 1;
            }
        }

        // The wave's later parts use the same deal.
        if (walks == left)
        {
            range.State.Free(Dealt);
        }
    }

    /// <summary>Completes the walks with the pieces that the last round sent home.</summary>
    public static void Collect(RangeContext range)
    {
        Pieces.Collect(range, new CellSpace(Cells(range)));
        RemoveScaffolding(range);
    }

    /// <summary>The start and the steps that a walk took before any dead end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<uint> Taken(Span<uint> row) => row[^1] == Node.None ? row[..MemoryExtensions.IndexOf(row, Node.None)] : row;
}
