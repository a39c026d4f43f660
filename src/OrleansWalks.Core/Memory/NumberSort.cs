using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace OrleansWalks.Core.Memory;

/// <summary>Sorts many rows of numbers of so many bits, at most 31. No branch depends on a value.</summary>
internal sealed class NumberSort(int bits)
{
    private const int ShortRow = 160;

    private readonly int[] _values = new int[ShortRow + Vector<int>.Count];
    private readonly int[] _ranks = new int[ShortRow + Vector<int>.Count];
    private Number[] _spare = [];

    /// <summary>It holds as much again as the longest row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort(Span<uint> row)
    {
        if (row.Length > ShortRow)
        {
            var numbers = MemoryMarshal.Cast<uint, Number>(row);
            _spare = _spare.Length >= row.Length ? _spare : GC.AllocateUninitializedArray<Number>(row.Length);
            RadixSort.ByKey(numbers, _spare, bits).CopyTo(numbers);
        }
        else if (row.Length > 1)
        {
            SortByRank(MemoryMarshal.Cast<uint, int>(row));
        }
    }

    /// <summary>Counts, for a vector of values at a time, how many are smaller.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortByRank(Span<int> row)
    {
        var values = _values.AsSpan(0, row.Length);
        row.CopyTo(values);
        for (var first = 0; first < values.Length; first += Vector<int>.Count)
        {
            var (some, smaller) = (new Vector<int>(_values, first), Vector<int>.Zero);
            foreach (var other in values)
            {
                smaller -= Vector.GreaterThan(some, new Vector<int>(other));
            }

            smaller.CopyTo(_ranks, first);
        }

        // Equal values share a rank, and leave the places after it empty.
        row.Clear();
        var ranks = _ranks.AsSpan(0, values.Length);
        for (var i = 0; i < values.Length; i++)
        {
            row[ranks[i]] = values[i];
        }

        for (var i = row[1..].IndexOf(0) + 1; i > 0 && i < row.Length; i++)
        {
            row[i] = Math.Max(row[i], row[i - 1]);
        }
    }

    private readonly record struct Number(uint Key) : IKeyed;
}
