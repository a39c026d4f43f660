namespace OrleansWalks.Grains.Hosting;

/// <summary>A silo's settings. None of them changes a result.</summary>
internal sealed record EngineOptions
{
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>What .NET lets this process allocate. In a container, that is 75% of its limit.</summary>
    public static long HeapLimitBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>
    /// What this silo offers to graphs and jobs together. All silos of a cluster are taken to offer the same. The rest of the heap is for
    /// messages, the buffers of storage, and garbage.
    /// </summary>
    public long MemoryBytes { get; init; } = HeapLimitBytes / 3 * 2;

    /// <summary>Whether a silo with room keeps copies of the other silos' slices, so that it steps without messages.</summary>
    public bool GraphCopies { get; init; } = true;

    /// <summary>How long the leavings of a lost client are kept.</summary>
    public TimeSpan Expiry { get; init; } = TimeSpan.FromHours(1);

    /// <summary>Tells how long a client has been silent.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Whether the silo is in its client's process. It can harm nobody else there, so a graph may fill its heap.</summary>
    public bool Embedded { get; init; }

    /// <summary>Graphs that allow their grains more are refused.</summary>
    public long MaxGrainBytes { get; init; } = Core.Limits.LargestGrainBytes;

    /// <summary>The least work between checkpoints. A large state is saved less often still. Zero saves after every round.</summary>
    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>The first pause before a job recovers. It doubles while recoveries fail.</summary>
    public TimeSpan RecoveryPause { get; init; } = TimeSpan.FromMilliseconds(250);

    /// <summary>
    /// Whether the silo serves one command and then ends. Records then stay in their grains, which spares it the JSON serializer's start.
    /// </summary>
    public bool SingleUse { get; init; }

    /// <summary>Whether reminders restart jobs that no client is watching.</summary>
    public bool Reminders { get; init; }
}
