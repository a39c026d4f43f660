using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Graphs;

/// <summary>
/// R-MAT with Graph500's quadrants (0.57, 0.19, 0.19, 0.05). Loops, repeats and unused vertices go, and the rest are renumbered at
/// random. Edges are drawn twice, to count each row and then to fill it, so that it holds four bytes for each.
/// </summary>
internal sealed class Rmat(int scale, long draws, ulong key)
{
    private const int BatchDraws = 1 << 12;

    /// <summary>Each edge is in the row of its lower end.</summary>
    private readonly int[] _ends = new int[(1 << scale) + 1];
    private readonly int[] _names = new int[1 << scale];
    private uint[] _higher = [];

    public IEnumerable<(long A, long B)> Edges()
    {
        DrawAll(fill: false);
        for (var row = 1; row < _ends.Length; row++)
        {
            _ends[row] += _ends[row - 1];
        }

        _higher = Hardware.Allocate<uint>(_ends[^1]);
        DrawAll(fill: true);
        Parallel.ForEach(Partitioner.Create(0, _names.Length, 256), rows => SortRows(rows.Item1, rows.Item2));
        Name();
        return List();
    }

    private IEnumerable<(long A, long B)> List()
    {
        for (var row = 0; row < _names.Length; row++)
        {
            for (var edge = _ends[row]; edge < _ends[row + 1]; edge++)
            {
                if (edge == _ends[row] || _higher[edge] != _higher[edge - 1])
                {
                    yield return (_names[row], _names[_higher[edge]]);
                }
            }
        }
    }

    /// <summary>Counting leaves each row's end, and filling moves that back to its start. The order within a row does not matter.</summary>
    private void DrawAll(bool fill) => Parallel.For(0, (draws + BatchDraws - 1) / BatchDraws, batch =>
    {
        Span<ulong> edges = stackalloc ulong[BatchDraws];
        DrawBatch(batch * BatchDraws, edges);
        lock (_ends)
        {
            Enter(edges[..(int)Math.Min(BatchDraws, draws - (batch * BatchDraws))], fill);
        }
    });

    /// <summary>An edge has its lower end in the high half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawBatch(long first, Span<ulong> edges)
    {
        for (var i = 0; i < edges.Length; i += Vector<ulong>.Count)
        {
            var counters = Vector.CreateSequence(key + (((32 * (ulong)(first + i)) + 1) * Draw.Stride), unchecked(32 * Draw.Stride));
            Vector<long> a = default, b = default;
            for (var bit = 0; bit < scale; bit++, counters += new Vector<ulong>(Draw.Stride))
            {
                var percent = Vector.AsVectorInt64(DrawKernel.Scale(DrawKernel.Mix(counters), new Vector<ulong>(100)) >>> 32);
                var lowerHalf = Vector.GreaterThan(percent, new Vector<long>(75));
                a = a + a - lowerHalf;
                var middle = Vector.GreaterThan(percent, new Vector<long>(56)) ^ Vector.GreaterThan(percent, new Vector<long>(94));
                b = b + b - (lowerHalf ^ middle);
            }

            Vector.AsVectorUInt64((Vector.Min(a, b) << 32) | Vector.Max(a, b)).CopyTo(edges[i..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Enter(ReadOnlySpan<ulong> edges, bool fill)
    {
        const int Ahead = 16;
        for (var i = 0; i < edges.Length; i++)
        {
            if (i + (2 * Ahead) < edges.Length)
            {
                Hardware.Prefetch(_ends.AsSpan(), (long)(edges[i + (2 * Ahead)] >> 32));
                Hardware.Prefetch(_higher.AsSpan(), fill ? _ends[edges[i + Ahead] >> 32] - 1 : 0);
            }

            var (lower, higher) = ((uint)(edges[i] >> 32), (uint)edges[i]);
            if (lower != higher && fill)
            {
                _higher[--_ends[lower]] = higher;
            }
            else if (lower != higher)
            {
                _ends[lower]++;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortRows(int first, int end)
    {
        var sort = new NumberSort(scale);
        for (var row = first; row < end; row++)
        {
            var higher = _higher.AsSpan(_ends[row].._ends[row + 1]);
            sort.Sort(higher);
            foreach (var vertex in higher)
            {
                _names[row] = _names[vertex] = 1;
            }
        }
    }

    private void Name()
    {
        int[] used = [.. Enumerable.Range(0, _names.Length).Where(vertex => _names[vertex] == 1)];
        foreach (var (name, place) in RadixSort.Order([.. used.Select(vertex => Draw.At(~key, (ulong)vertex))]).Index())
        {
            _names[used[place]] = name;
        }
    }
}
