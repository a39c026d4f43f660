using OrleansWalks.Contracts;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Grains.Ranges;

/// <summary>One range of one epoch of a job. A recovery makes new grains under a new epoch, so a stale one is never heard from.</summary>
[Alias("range")]
internal interface IRangeGrain : IGrainWithStringKey
{
    /// <summary>Loads the slice and any copies, fences earlier epochs out of the range's partition, and restores the checkpoint.</summary>
    [Alias("open"), ResponseTimeout("7.00:00:00")]
    Task OpenAsync(RangeSetup setup);

    /// <summary>Runs a round, and returns when all it sent has been delivered. It never waits for what others send.</summary>
    [Alias("step"), ResponseTimeout("7.00:00:00")]
    Task<RangeReply> StepAsync(RangeStep step);

    /// <summary>Saves the state after a round, with the parcels sent in it, once the results so far are stored.</summary>
    [Alias("save"), ResponseTimeout("7.00:00:00")]
    Task SaveAsync(long round, int parcels);

    /// <summary>Returns when all results so far are stored.</summary>
    [Alias("flush"), ResponseTimeout("7.00:00:00")]
    Task FlushAsync();

    /// <summary>Frees a checkpoint that a later one has replaced; given null, all of them.</summary>
    [Alias("forget"), ResponseTimeout("7.00:00:00")]
    Task ForgetAsync(long? round);

    /// <summary>Whether one of the long calls is in progress. Their timeouts are no use for finding a lost message; this is.</summary>
    [Alias("busy")]
    Task<bool> IsBusyAsync();

    [Alias("close"), ResponseTimeout("00:02:00")]
    Task CloseAsync();
}

/// <param name="Job">The id of the job's data.</param>
/// <param name="Epoch">Rises with each recovery.</param>
/// <param name="Graph">The graph that the job runs on, or is importing.</param>
/// <param name="Importing">Whether the graph does not exist yet.</param>
/// <param name="Allowance">The job's bounds.</param>
/// <param name="Isolated">Whether to treat the range as a machine of its own.</param>
/// <param name="Live">Whether results are only held for their reader, and not stored.</param>
/// <param name="Checkpoint">The round to restore, or 0.</param>
[GenerateSerializer, Immutable, Alias("range-setup")]
internal sealed record RangeSetup(
    Guid Job,
    long Epoch,
    Guid Graph,
    bool Importing,
    Allowance Allowance,
    bool Isolated,
    bool Live,
    long Checkpoint)
{
    /// <summary>By range, the size of its part of the graph; empty for an import.</summary>
    [Id(0)]
    public long[] PartBytes { get; init; } = [];

    /// <summary>The working memory that the job was admitted with, over all ranges.</summary>
    [Id(1)]
    public long WorkingBytes { get; init; }

    /// <summary>Whether each silo is to hold every slice, if it has room.</summary>
    [Id(2)]
    public bool Copies { get; init; }

    public string KeyOf(int range) => Keys.Range(Job, Epoch, range);
}

/// <param name="Round">From 1.</param>
/// <param name="Phase">What to do.</param>
/// <param name="Parcels">How many parcels the last round sent to this range.</param>
/// <param name="Emission">The number under which to store results, if the phase emits.</param>
[GenerateSerializer, Immutable, Alias("range-step")]
internal sealed record RangeStep(long Round, Phase Phase, int Parcels, int Emission);

/// <param name="Summary">What the phase returned.</param>
/// <param name="Cost">What the round cost.</param>
/// <param name="ParcelsTo">By receiver, the parcels sent.</param>
/// <param name="StorageSeconds">Time spent waiting for the store.</param>
[GenerateSerializer, Immutable, Alias("range-reply")]
internal sealed record RangeReply(object Summary, RangeCost Cost, int[] ParcelsTo, double StorageSeconds);

/// <summary>A range has lost its memory or some of its mail. The job goes back to its checkpoint.</summary>
internal sealed class RangeLostException(string message) : Exception(message);
