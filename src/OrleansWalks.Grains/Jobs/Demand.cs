namespace OrleansWalks.Grains.Jobs;

/// <summary>The memory that a job needs. Ranges are dealt to the silos in turn, so the first silo always has the most to hold.</summary>
/// <param name="WorkingBytes">Its own, over all ranges.</param>
/// <param name="Graph">Its graph, which it shares with other jobs.</param>
/// <param name="GraphBytes">The size of that graph; 0 for an import.</param>
/// <param name="Ranges">The graph's ranges.</param>
/// <param name="Copies">Whether every silo holds the whole graph.</param>
[GenerateSerializer, Immutable, Alias("demand")]
internal sealed record Demand(long WorkingBytes, Guid Graph, long GraphBytes, int Ranges, bool Copies)
{
    /// <summary>What the first of so many silos holds for some jobs together.</summary>
    public static long OnOneSilo(IEnumerable<Demand> jobs, int silos) => jobs.GroupBy(job => job.Graph)
        .Sum(graph => graph.Max(job => job.GraphOnOneSilo(silos)) + graph.Sum(job => job.WorkingOnOneSilo(silos)));

    public long WorkingOnOneSilo(int silos) => Share(WorkingBytes, silos);

    public long GraphOnOneSilo(int silos) => Copies ? GraphBytes : Share(GraphBytes, silos);

    // The records of version 0.1.0 do not have the number of ranges.
    private long Share(long bytes, int silos) => Ranges == 0 ? bytes / silos : bytes / Ranges * ((Ranges + silos - 1) / silos);
}
