using System.Collections.Concurrent;

namespace OrleansWalks.Formats.Graphs;

/// <summary>The builders of one import. Their tables are large, so chunks and part files share them.</summary>
internal sealed class BlockPool(int blockBytes, int threads, bool weighted)
{
    /// <summary>One thread reads the file, and cannot feed more parsers than this. Each holds a chunk, a table and a block.</summary>
    private const int MostThreads = 8;

    private readonly ConcurrentStack<EdgeBlockBuilder> _idle = new();

    public int BlockBytes => blockBytes;

    public int Threads => Math.Clamp(threads, 1, MostThreads);

    /// <summary>Whether edges that go both ways get blocks of their own. They need none if an option settles the direction.</summary>
    public bool SplitsByDirection { get; init; }

    public EdgeBlockBuilder Rent() => _idle.TryPop(out var builder) ? builder : new EdgeBlockBuilder(blockBytes, weighted);

    /// <summary>Takes back a builder that has been sealed.</summary>
    public void Return(EdgeBlockBuilder builder) => _idle.Push(builder);
}
