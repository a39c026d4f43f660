using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Walks;

/// <summary>A set of independent walks, as the ranges need to know it.</summary>
internal sealed record WalkSpec
{
    public required Starts Starts { get; init; }

    public required Lengths Lengths { get; init; }

    public required ulong Key { get; init; }

    /// <summary>Whether only each walk's end and number of steps are kept.</summary>
    public bool Endpoints { get; init; }

    /// <summary>The derived graph to walk in; null for the job's own.</summary>
    public ObjectKey<Slice>? Graph { get; init; }

    /// <summary>
    /// Whether a path is recorded as the result's vertex indices, rather than as nodes. Only first-order stepping can:
    /// it waits on memory anyway, and saves the result a pass.
    /// </summary>
    public bool RecordsVertices { get; init; }

    public bool HasDeadEnds { get; init; }

    public int Waves { get; init; } = 1;

    /// <summary>The most walkers that one range sends another in a round. The rest wait at home.</summary>
    public long WalkersPerPair { get; init; } = long.MaxValue;

    /// <summary>About the most bytes of paths or counts that one range sends another in a round.</summary>
    public long BytesPerPair { get; init; } = long.MaxValue;

    /// <summary>The mean cells of a walk's row in the <see cref="Arena"/>.</summary>
    internal double RowCells => Endpoints ? 3 : Lengths.Mean + (Lengths.Vary ? 2 : 1);
}

/// <summary>As many of a spec's walks as fit in memory at once.</summary>
internal sealed record Wave(WalkSpec Spec, int Index)
{
    /// <summary>
    /// With <see cref="Rows"/>, the part of each range's walks to sample now. Parts give the very walks that the whole would.
    /// </summary>
    public int FirstRow { get; init; }

    public int Rows { get; init; } = int.MaxValue;

    /// <summary>Where the part would begin in the whole wave's arena. Only walks of one length are sampled in parts.</summary>
    internal uint FirstCell => (uint)(FirstRow * Spec.RowCells);

    public ulong Key(string purpose) => Draw.At(Draw.Key(Spec.Key, purpose), (ulong)Index);
}
