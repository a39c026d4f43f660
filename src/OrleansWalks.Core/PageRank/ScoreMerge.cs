namespace OrleansWalks.Core.PageRank;

/// <summary>Merges runs of falling scores that arrive chunk by chunk. Ties go to the earlier range.</summary>
internal sealed class ScoreMerge(int ranges, int? top)
{
    private readonly VertexScore[][] _chunks = new VertexScore[ranges][];
    private readonly int[] _places = new int[ranges];
    private readonly PriorityQueue<int, Head> _heads = new();
    private readonly List<VertexScore> _batch = [];
    private long _left = top ?? long.MaxValue;
    private int _begun;

    /// <summary>The range whose next chunk is needed; null when the merge is done.</summary>
    public int? Wanted { get; private set; } = 0;

    /// <summary>Takes that chunk, empty at the range's end, and returns the scores that are now certain to come next.</summary>
    public List<VertexScore> Add(VertexScore[] chunk)
    {
        var range = Wanted!.Value;
        (_chunks[range], _places[range]) = (chunk, 0);
        if (chunk.Length > 0)
        {
            _heads.Enqueue(range, new Head(chunk[0].Score, range));
        }

        _batch.Clear();
        _begun = Math.Min(ranges, _begun + 1);
        Wanted = _begun < ranges ? _begun : null;
        for (; Wanted is null && _left > 0 && _heads.TryPeek(out range, out _); _left--)
        {
            _batch.Add(_chunks[range][_places[range]++]);
            if (_places[range] < _chunks[range].Length)
            {
                _heads.DequeueEnqueue(range, new Head(_chunks[range][_places[range]].Score, range));
            }
            else
            {
                Wanted = _heads.Dequeue();
            }
        }

        return _batch;
    }

    private readonly record struct Head(double Score, int Range) : IComparable<Head>
    {
        public int CompareTo(Head other) => Score == other.Score ? Range - other.Range : Score > other.Score ? -1 : 1;
    }
}
