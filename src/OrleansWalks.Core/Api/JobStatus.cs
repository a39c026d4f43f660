namespace OrleansWalks;

/// <summary>Where a job is in its life.</summary>
public enum JobState
{
    /// <summary>Its input is still being uploaded.</summary>
    Preparing,

    /// <summary>It waits for memory that other jobs hold.</summary>
    Queued,

    /// <summary>It is running, or recovering.</summary>
    Running,

    /// <summary>Its results are whole.</summary>
    Completed,

    /// <summary>It ended with an error.</summary>
    Failed,

    /// <summary>It was cancelled.</summary>
    Cancelled,
}

/// <summary>A job at one moment.</summary>
public sealed record JobStatus
{
    /// <summary>The id by which to reattach to it.</summary>
    public required string Id { get; init; }

    /// <summary>The name of its graph.</summary>
    public required string Graph { get; init; }

    /// <summary>Where it is in its life.</summary>
    public JobState State { get; init; }

    /// <summary>When it was submitted.</summary>
    public DateTimeOffset Submitted { get; init; }

    /// <summary>The method that runs.</summary>
    public string Method { get; init; } = "";

    /// <summary>Why the planner chose the method, if it was left to choose.</summary>
    public string? Reason { get; init; }

    /// <summary>The plan's <see cref="JobPlan.Note"/>.</summary>
    public string? Note { get; init; }

    /// <summary>Roughly the share that is done, from 0 to 1.</summary>
    public double Progress { get; init; }

    /// <summary>The stage that it is in.</summary>
    public string Stage { get; init; } = "";

    /// <summary>The rounds so far.</summary>
    public long Rounds { get; init; }

    /// <summary>Why it failed, if it did.</summary>
    public string? Error { get; init; }

    /// <summary>How often it has gone back to a checkpoint.</summary>
    public int Recoveries { get; init; }

    /// <summary>What last made it go back, if anything has.</summary>
    public string? LastError { get; init; }

    /// <summary>Why it is not computing, if it is waiting for something.</summary>
    public string? Waiting { get; init; }

    /// <summary>The id by which the silos' logs and traces name it.</summary>
    public Guid LogId { get; init; }
}
