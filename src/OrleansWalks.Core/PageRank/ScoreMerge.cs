using System.Numerics;
using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.PageRank;

/// <summary>Merges runs of falling scores that arrive chunk by chunk, in a tournament. Ties go to the earlier range.</summary>
internal sealed class ScoreMerge
{
    /// <summary>The head of a range that has no more scores.</summary>
    private const double Ended = -1;

    private readonly VertexScore[][] _chunks;
    private readonly int[] _places;
    private readonly double[] _heads;

    /// <summary>A binary tree with its root at 1 and the ranges as leaves. Each node holds the winner below it.</summary>
    private readonly int[] _winners;
    private readonly List<VertexScore> _batch = [];
    private long _left;
    private int _begun;

    public ScoreMerge(int ranges, int? top)
    {
        var leaves = (int)BitOperations.RoundUpToPowerOf2((uint)ranges);
        (_chunks, _places, _left) = (new VertexScore[ranges][], new int[ranges], top ?? long.MaxValue);
        _heads = [.. Enumerable.Repeat(Ended, leaves)];
        _winners = [.. Enumerable.Repeat(leaves - 1, leaves), .. Enumerable.Range(0, leaves)];
    }

    /// <summary>The range whose next chunk is needed; null when the merge is done.</summary>
    public int? Wanted { get; private set; } = 0;

    /// <summary>Takes that chunk, empty at the range's end, and returns the scores that are now certain to come next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<VertexScore> Add(VertexScore[] chunk)
    {
        var range = Wanted!.Value;
        (_chunks[range], _places[range]) = (chunk, 0);
        Enter(range, chunk.Length > 0 ? chunk[0].Score : Ended);
        _batch.Clear();
        _begun = Math.Min(_chunks.Length, _begun + 1);
        Wanted = _begun < _chunks.Length ? _begun : null;
        for (; Wanted is null && _left > 0 && _heads[range = _winners[1]] != Ended; _left--)
        {
            _batch.Add(_chunks[range][_places[range]++]);
            if (_places[range] < _chunks[range].Length)
            {
                Enter(range, _chunks[range][_places[range]].Score);
            }
            else
            {
                Wanted = range;
            }
        }

        return _batch;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enter(int range, double head)
    {
        _heads[range] = head;
        for (var node = (_heads.Length + range) / 2; node > 0; node /= 2)
        {
            var laterWins = _heads[_winners[(2 * node) + 1]] > _heads[_winners[2 * node]];
            _winners[node] = _winners[(2 * node) + Unsafe.BitCast<bool, byte>(laterWins)];
        }
    }
}
