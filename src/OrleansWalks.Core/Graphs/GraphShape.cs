using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Graphs;

/// <summary>What an orchestrator knows of a graph: a few numbers a range, and nothing for each vertex.</summary>
internal sealed record GraphShape
{
    public required Layout Layout { get; init; }

    /// <summary>The arcs of each range, a replicated hub's counted at home only.</summary>
    public required long[] Arcs { get; init; }

    /// <summary>What each range holds for the whole job. For a derived graph, that includes the graphs it stands beside.</summary>
    public required long[] ResidentBytes { get; init; }

    /// <summary>The key of a derived graph's slices in the ranges' state; null for the job's own graph.</summary>
    public ObjectKey<Slice>? Derived { get; init; }

    /// <summary>The part of <see cref="ResidentBytes"/> that counts as working memory, over all ranges.</summary>
    public long DerivedBytes { get; init; }

    public bool Directed { get; init; }

    public bool Weighted { get; init; }

    public long MaxDegree { get; init; }

    public long DeadEnds { get; init; }

    public long SelfLoops { get; init; }

    /// <summary>Arcs with the same ends as an earlier one, whether they were kept or merged.</summary>
    public long RepeatedArcs { get; init; }

    public long RepeatedLoops { get; init; }

    public double TotalWeight { get; init; }

    internal int Ranges => Layout.Ranges;

    internal long Vertices => Layout.Vertices;

    internal long TotalArcs => Arcs.Sum();

    internal double[] PerRange(Func<int, double> figure) => [.. Enumerable.Range(0, Ranges).Select(figure)];
}
