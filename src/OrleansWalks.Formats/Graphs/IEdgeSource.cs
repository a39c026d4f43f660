using OrleansWalks.Formats.Doubts;

namespace OrleansWalks.Formats.Graphs;

/// <summary>A packed block of edges, and whether the file says of each of them that it goes both ways.</summary>
internal sealed record Block(ReadOnlyMemory<byte> Packed, bool TwoWay = false);

/// <summary>What a file says about all its edges. The parts of a folder must agree on it.</summary>
/// <param name="Format">The kind of file, in words.</param>
/// <param name="Undirected">Whether it declares that no edge has a direction.</param>
/// <param name="Weighted">Whether its edges can have weights.</param>
internal sealed record SourceKind(string Format, bool Undirected = false, bool Weighted = false)
{
    /// <summary>Whether an edge may go without a weight, so that only the whole file shows if there are any.</summary>
    public bool WeightsAreOptional { get; init; }

    /// <summary>The id spaces that a header declares for sources and targets.</summary>
    public (string Source, string Target)? IdSpaces { get; init; }

    /// <summary>The id spaces, if there are two.</summary>
    public (string Source, string Target)? Sides => IdSpaces is var (source, target) && source != target ? IdSpaces : null;
}

/// <summary>One file of a graph, whose format is known.</summary>
internal interface IEdgeSource
{
    SourceKind Kind { get; }

    /// <summary>Any sign that sources and targets are different kinds of thing, though their ids are read as of one kind.</summary>
    TwoKinds? TwoKinds => null;

    IAsyncEnumerable<Block> ReadBlocksAsync(BlockPool pool, CancellationToken cancellationToken);
}
