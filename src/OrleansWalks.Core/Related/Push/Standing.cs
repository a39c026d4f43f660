using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Related;

/// <summary>A vertex that may be listed, with bounds on all that it will settle, and a guess between them.</summary>
internal record struct Candidate(uint Node, double Low, double High, double Guess)
{
    /// <summary>What to list for it.</summary>
    public double Score { get; set; }
}

/// <summary>What is known of one start's scores. A score is what its vertex settles in the end, divided by what all vertices do.</summary>
internal sealed class Standing(Promise promise, uint start)
{
    public uint Start => start;

    public List<Candidate> Candidates { get; } = [];

    /// <summary>A bound on what any vertex settles that is neither the start nor a candidate.</summary>
    public double Rest { get; set; }

    /// <summary>Bounds on what all vertices settle.</summary>
    public (double Low, double High) Total { get; set; }

    /// <summary>A bound on all that is still to come to vertices from residuals other than their own.</summary>
    public double Afloat { get; set; }

    /// <summary>No residual is above so many units.</summary>
    public double Bar { get; set; }

    /// <summary>How many of the candidates <see cref="Judge"/> would list.</summary>
    public int Listed { get; private set; }

    /// <summary>
    /// Scores the candidates, and puts the best first. Listing them keeps the promise if this returns 1 or less. Otherwise it is about the
    /// factor by which the bounds are too wide.
    /// </summary>
    public double Judge()
    {
        var (allowed, floor, shortfall) = (promise.Allowed, promise.Floor, 0.0);
        var candidates = CollectionsMarshal.AsSpan(Candidates);
        Listed = 0;
        foreach (ref var candidate in candidates)
        {
            var (least, most) = Scores(candidate);
            var guess = 2 * candidate.Guess / (Total.Low + Total.High);
            candidate.Score = candidate.Low <= 0 ? 0 : least <= most ? Math.Clamp(guess, least, most) : guess;
            Listed += candidate.Score > 0 && Listed < promise.Top ? 1 : 0;
        }

        candidates.Sort((a, b) => a.Score == b.Score ? a.Node.CompareTo(b.Node) : b.Score.CompareTo(a.Score));
        var rival = Rest;
        foreach (var candidate in candidates[Listed..])
        {
            rival = Math.Max(rival, candidate.High);
        }

        if (Listed < promise.Top)
        {
            shortfall = rival / Total.Low / floor;
        }

        // The true i-th best is no better than the best of those that are not listed before place i.
        for (var place = Listed - 1; place >= 0; place--)
        {
            var (candidate, (least, most)) = (candidates[place], Scores(candidates[place]));
            var width = (candidate.High / Total.Low) - (candidate.Low / Total.High);
            shortfall = Math.Max(shortfall, least <= most ? 0 : Math.BitIncrement(width / (width - (least - most))));
            if (rival > candidate.Low && rival / Total.Low >= floor)
            {
                shortfall = Math.Max(shortfall, (1 - (candidate.Low / rival)) / allowed);
            }

            rival = Math.Max(rival, candidate.High);
        }

        return shortfall;
    }

    public void AddRows(List<RelatedRow> rows, Layout layout)
    {
        var from = layout.Vertex(start);
        rows.AddRange(Candidates.Take(Listed).Select(candidate => new RelatedRow(from, layout.Vertex(candidate.Node), candidate.Score))
            .DefaultIfEmpty(RelatedRow.Nothing(from)));
    }

    /// <summary>The scores that are near enough to the truth wherever it lies between the bounds. There may be none.</summary>
    private (double Least, double Most) Scores(Candidate candidate)
    {
        var (low, high) = (candidate.Low / Total.High, candidate.High / Total.Low);
        return (high - (promise.Allowed * Math.Max(high, promise.Floor)), low + (promise.Allowed * Math.Max(low, promise.Floor)));
    }
}
