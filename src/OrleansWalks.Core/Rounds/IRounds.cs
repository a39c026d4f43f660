namespace OrleansWalks.Core.Rounds;

/// <summary>
/// The barrier, as an algorithm sees it. An algorithm is an async method whose course depends only on its arguments and on the
/// summaries it gets back. That is what lets an orchestrator resume it, by replaying the summaries up to a checkpoint.
/// </summary>
internal interface IRounds
{
    /// <summary>
    /// Whether stepping can expect every slice to be nearby, so that it takes few rounds. It is the same throughout a job, but on a cluster
    /// it promises nothing: ranges may be in different processes. Only cost may depend on it.
    /// </summary>
    bool IsOneMachine { get; }

    /// <summary>Runs a phase on every range, and returns when all they sent has arrived.</summary>
    Task RunAsync(string stage, Phase phase);

    /// <summary>The same, with each range's summary.</summary>
    Task<TSummary[]> RunAsync<TSummary>(string stage, Phase<TSummary> phase)
        where TSummary : notnull;

    /// <summary>Says roughly what share of the job is done.</summary>
    void Advance(double progress);

    /// <summary>Says how many walks the result will have, which some formats must know first.</summary>
    void Announce(long walks);

    /// <summary>The labels of a few vertices, given by index.</summary>
    Task<string[]> LabelsAsync(IReadOnlyList<uint> vertices);
}
