using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Rounds;

/// <summary>All that a phase can see and do on one range.</summary>
internal sealed class RangeContext
{
    public required int Index { get; init; }

    public required int Ranges { get; init; }

    /// <summary>The range's part of the job's graph; null while that graph is being imported.</summary>
    public required GraphPart? Part { get; init; }

    /// <summary>By range, the other slices of the job's graph that this machine holds. Only cost may depend on them.</summary>
    public required IReadOnlyList<Slice?> Nearby { get; init; }

    public required Loans Loans { get; init; }

    public required Crew Crew { get; init; }

    public required RangeState State { get; init; }

    public required Inbox Inbox { get; init; }

    public required Outbox Outbox { get; init; }

    /// <summary>What <see cref="Phase.InputOf"/> named, if it exists.</summary>
    public required byte[]? Input { get; init; }

    public required CancellationToken Cancellation { get; init; }

    public Meter Meter { get; } = new();

    /// <summary>What a <see cref="Phase{TSummary}"/> returned; zero for a plain phase.</summary>
    public object Summary { get; set; } = 0;

    /// <summary>Chunks of the result. They may point into the state: they are consumed before the next round.</summary>
    public List<ReadOnlyMemory<byte>> Results { get; } = [];

    /// <summary>What an import has built.</summary>
    public GraphPart? Imported { get; set; }

    public Slice Slice => Part!.Slice;

    public bool HoldsAllSlices(ObjectKey<Slice>? graph = null) =>
        Enumerable.Range(0, Ranges).All(other => HeldSlice(other, graph) is not null);

    /// <summary>The slice of a graph that the job has derived, or of the job's own graph for null.</summary>
    public Slice SliceOf(ObjectKey<Slice>? graph) => graph is null ? Slice : State.Object(graph);

    /// <summary>A range's slice of a graph as in <see cref="SliceOf"/>, if it is this range's own, nearby or lent.</summary>
    public Slice? HeldSlice(int range, ObjectKey<Slice>? graph = null) =>
        range == Index ? SliceOf(graph) : graph is null ? Nearby[range] : Loans.Find(graph, range);

    /// <summary>Lets the ranges on this machine read a derived slice. The job may never put another under its key.</summary>
    public void Lend(ObjectKey<Slice> graph) => Loans.Add(graph, SliceOf(graph));
}
