using OrleansWalks.Contracts;

namespace OrleansWalks.Grains.Jobs;

/// <summary>A job, as stored. Writing it is what commits a checkpoint or a result.</summary>
internal sealed record JobRecord : IRecord<JobRecord>
{
    /// <summary>
    /// Raise this with any change to what phases compute or keep. A job that another engine left unfinished then starts over,
    /// rather than resume from a checkpoint that means something else.
    /// </summary>
    public const int ThisEngine = 4;

    /// <summary>The user's id for it.</summary>
    public required string Name { get; init; }

    /// <summary>The id of its data.</summary>
    public Guid Id { get; init; } = Guid.NewGuid();

    public required string GraphName { get; init; }

    public required Guid Graph { get; init; }

    /// <summary>Null for an import.</summary>
    public Submission? Submission { get; init; }

    /// <summary>What is known of an import: all of it, once it has left <see cref="JobState.Preparing"/>.</summary>
    public ImportOrder? Import { get; init; }

    public DateTimeOffset Submitted { get; init; } = DateTimeOffset.UtcNow;

    public ulong Seed { get; init; }

    public required string Method { get; init; }

    public string? Reason { get; init; }

    public string? Note { get; init; }

    /// <summary>The working memory that it waits for.</summary>
    public long MemoryBytes { get; init; }

    /// <summary>The size of its graph in memory.</summary>
    public long GraphBytes { get; init; }

    public int Ranges { get; init; }

    /// <summary>Whether it steps on copies of the graph. Its results are cut into emissions accordingly, so this never changes.</summary>
    public bool Copies { get; init; }

    /// <summary>A random id of the submission that created it.</summary>
    public Guid Submitter { get; init; }

    public JobState State { get; init; }

    /// <summary>The attempts begun; all but the first are recoveries.</summary>
    public long Epoch { get; init; }

    public int Engine { get; init; } = ThisEngine;

    public Checkpoint Checkpoint { get; init; } = Checkpoint.None;

    public int Emissions { get; init; }

    public long Walks { get; init; }

    public JobReport? Report { get; init; }

    public string? Error { get; init; }

    public Fault Fault { get; init; }

    /// <summary>What caused the latest recovery.</summary>
    public string? LastError { get; init; }

    internal bool IsActive => State is JobState.Queued or JobState.Running;

    /// <summary>Whether it has ended without a result.</summary>
    internal bool HasStopped => State is JobState.Failed or JobState.Cancelled;

    internal bool IsLive => Submission?.Live == true;

    /// <summary>Whether only its client would finish or delete it, so that it expires once that is lost.</summary>
    internal bool NeedsItsClient => Id != Guid.Empty && (State == JobState.Preparing || IsLive || (Submission is null && !IsActive));

    internal Demand Demand => new(MemoryBytes, Graph, GraphBytes, Ranges, Copies);

    public static bool Owns(string partition) =>
        partition.StartsWith(Keys.JobPrefix, StringComparison.Ordinal) || partition.StartsWith(Keys.ImportPrefix, StringComparison.Ordinal);

    public static JobRecord Damaged(string partition, string cause) => new()
    {
        Name = partition,
        Id = Guid.Empty,
        GraphName = "",
        Graph = Guid.Empty,
        Method = "",
        State = JobState.Failed,
        Fault = Fault.CorruptState,
        Error = cause,
    };

    public JobStatus Status() => new()
    {
        Id = Name,
        Graph = GraphName,
        State = State,
        Submitted = Submitted,
        Method = Method,
        Reason = Reason,
        Note = Note,
        Progress = State == JobState.Completed ? 1 : Checkpoint.Progress,
        Rounds = Report?.Rounds ?? Checkpoint.Round,
        Error = Error,
        Recoveries = (int)Math.Max(0, Epoch - 1),
        LastError = LastError,
        Waiting = State == JobState.Preparing ? "Its client has not finished uploading." : null,
        LogId = Id,
    };
}

/// <summary>What an orchestrator needs to go on after a round, beside the ranges' saved states and the log of summaries.</summary>
/// <param name="Round">The last round that it covers.</param>
/// <param name="LogParts">The parts of the log up to there.</param>
/// <param name="Parcels">By range, the parcels sent in that round.</param>
/// <param name="Progress">The share that was done.</param>
/// <param name="Measured">The <see cref="Core.Rounds.ReportBuilder"/>, as JSON.</param>
internal sealed record Checkpoint(long Round, int LogParts, int[] Parcels, double Progress, string? Measured)
{
    public static Checkpoint None { get; } = new(0, 0, [], 0, null);
}
