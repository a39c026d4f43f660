namespace OrleansWalks.Core.Related;

/// <summary>The so many greatest of some positive scores. Of equal ones it keeps those that came first.</summary>
internal sealed class Shortlist(int most)
{
    private readonly PriorityQueue<uint, double> _best = new();

    /// <summary>What a score must exceed to be kept.</summary>
    public double Bar { get; private set; }

    public IEnumerable<(uint Node, double Score)> Entries => _best.UnorderedItems;

    public void Offer(uint node, double score)
    {
        if (score <= Bar)
        {
            return;
        }

        if (_best.Count < most)
        {
            _best.Enqueue(node, score);
        }
        else
        {
            _best.DequeueEnqueue(node, score);
        }

        Bar = _best.Count == most && _best.TryPeek(out _, out var least) ? least : 0;
    }

    /// <summary>Adds a start's rows, best first, and begins anew. The entries must be vertices.</summary>
    public void MoveTo(List<RelatedRow> rows, uint start, double total)
    {
        var first = rows.Count;
        while (_best.TryDequeue(out var vertex, out var score))
        {
            rows.Add(new RelatedRow(start, vertex, score / total));
        }

        rows.Reverse(first, rows.Count - first);
        if (rows.Count == first)
        {
            rows.Add(RelatedRow.Nothing(start));
        }

        Clear();
    }

    public void Clear()
    {
        _best.Clear();
        Bar = 0;
    }
}
