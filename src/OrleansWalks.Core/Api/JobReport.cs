namespace OrleansWalks;

/// <summary>What a finished job did and what it cost. Every figure is measured.</summary>
public sealed record JobReport
{
    /// <summary>The method that ran.</summary>
    public required string Method { get; init; }

    /// <summary>Why the planner chose the method, if it was left to choose.</summary>
    public string? Reason { get; init; }

    /// <summary>The seed, given or drawn.</summary>
    public ulong Seed { get; init; }

    /// <summary>The graph it ran on.</summary>
    public required GraphInfo Graph { get; init; }

    /// <summary>Every barrier: budget estimation, repair and result assembly too.</summary>
    public long Rounds { get; init; }

    /// <summary>The stages, in the order they first ran.</summary>
    public IReadOnlyList<StageReport> Stages { get; init; } = [];

    /// <summary>The rounds in order. Neighbours are merged in long jobs, to keep the list short.</summary>
    public IReadOnlyList<RoundSpan> Timeline { get; init; } = [];

    /// <summary>Steps in the walks that were delivered or counted.</summary>
    public long Steps { get; init; }

    /// <summary>Steps drawn, unused ones too.</summary>
    public long SampledSteps { get; init; }

    /// <summary>Bytes that ranges sent to other ranges.</summary>
    public long BytesExchanged { get; init; }

    /// <summary>The most that one grain held: its slice, its state and its batches.</summary>
    public long PeakGrainBytes { get; init; }

    /// <summary>The most working memory that all ranges held in one round, slices aside.</summary>
    public long PeakMemoryBytes { get; init; }

    /// <summary>How often the job went back to a checkpoint.</summary>
    public int Recoveries { get; init; }

    /// <summary>Time in rounds.</summary>
    public double ComputeSeconds { get; init; }

    /// <summary>Time in which the rounds stood still for storage: to load slices, and to write checkpoints and results.</summary>
    public double StorageSeconds { get; init; }

    /// <summary>Time spent in the queue, and lost to recoveries.</summary>
    public double WaitSeconds { get; init; }

    /// <summary>The error bound that the scores keep, if they have one.</summary>
    public ErrorBound? Error { get; init; }

    /// <summary>The outcome, for a property test.</summary>
    public TestResult? Test { get; init; }

    /// <summary>The cut, for a community.</summary>
    public CommunityReport? Community { get; init; }

    /// <summary>What the job found that its user should know, such as input that it left out.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}

/// <summary>The totals of one stage, over all waves.</summary>
public sealed record StageReport
{
    /// <summary>What the stage does.</summary>
    public required string Name { get; init; }

    /// <summary>Its barriers.</summary>
    public long Rounds { get; init; }

    /// <summary>Segments sampled into pools.</summary>
    public long PooledSegments { get; init; }

    /// <summary>Pooled segments that were joined to a walk.</summary>
    public long UsedSegments { get; init; }

    /// <summary>The share of claims that found the pool they wanted empty, and were repaired.</summary>
    public double Starvation { get; init; }

    /// <summary>The share of walks that survived translation, in a stage that translates.</summary>
    public double? Acceptance { get; init; }
}

/// <summary>One round, or several in a row.</summary>
/// <param name="Stage">The stage of its first round.</param>
/// <param name="Rounds">How many rounds it covers.</param>
/// <param name="Seconds">How long they took.</param>
/// <param name="Bytes">What ranges sent to other ranges.</param>
/// <param name="Starved">Claims that found the pool they wanted empty.</param>
public sealed record RoundSpan(string Stage, long Rounds, double Seconds, long Bytes, long Starved);

/// <summary>A bound on the error of every score at once.</summary>
/// <param name="Bound">No score is further than this from the truth.</param>
/// <param name="Relative">Whether the bound is a share of the true score. Personalized error is additive instead.</param>
/// <param name="Confidence">The probability that the bound holds; 1 for a certificate.</param>
public sealed record ErrorBound(double Bound, bool Relative, double Confidence);
