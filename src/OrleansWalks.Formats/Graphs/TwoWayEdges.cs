using OrleansWalks.Core.Import;
using OrleansWalks.Formats.Input;

namespace OrleansWalks.Formats.Graphs;

/// <summary>
/// Settles the direction of a graph whose edges each have their own. If all go both ways the graph is undirected. One arc
/// makes it directed, and each two-way edge then becomes two arcs. That arc may come last, so two-way blocks wait for it.
/// </summary>
internal sealed class TwoWayEdges(BlockPool pool) : IDisposable
{
    /// <summary>Any further blocks wait in a temporary file.</summary>
    private const int BlocksInMemory = 2;

    private readonly List<Block> _inMemory = [];
    private readonly List<int> _spilledBytes = [];
    private FileStream? _spill;
    private bool _hasArcs;

    /// <summary>Whether there have been two-way edges, and no others.</summary>
    public bool AreAll { get; private set; }

    /// <summary>Takes the next block, and gives those that are ready.</summary>
    public IEnumerable<Block> Pass(Block block)
    {
        if (!block.TwoWay)
        {
            _hasArcs |= new EdgeBlock(block.Packed.Span).Edges > 0;
            var releases = AreAll && _hasArcs;
            AreAll &= !_hasArcs;
            return releases ? Release().SelectMany(BothWays).Append(block) : [block];
        }

        if (_hasArcs)
        {
            return BothWays(block);
        }

        AreAll = true;
        if (_inMemory.Count < BlocksInMemory)
        {
            _inMemory.Add(block);
        }
        else
        {
            (_spill ??= TemporaryFile.Create()).Write(block.Packed.Span);
            _spilledBytes.Add(block.Packed.Length);
        }

        return [];
    }

    /// <summary>Gives the blocks that are waiting.</summary>
    public IEnumerable<Block> Release()
    {
        foreach (var block in _inMemory)
        {
            yield return block;
        }

        _spill?.Position = 0;
        foreach (var length in _spilledBytes)
        {
            var packed = new byte[length];
            _spill!.ReadExactly(packed);
            yield return new Block(packed, TwoWay: true);
        }

        _inMemory.Clear();
        _spilledBytes.Clear();
    }

    public void Dispose() => _spill?.Dispose();

    private IEnumerable<Block> BothWays(Block block)
    {
        var back = new ParsedChunk(pool, LabelNaming.AsWritten);
        var edges = new EdgeBlock(block.Packed.Span);
        for (var edge = 0; edge < edges.Edges; edge++)
        {
            var (source, target) = (edges.Ends[2 * edge], edges.Ends[(2 * edge) + 1]);
            if (source != target)
            {
                back.Add(edges.Label(target), edges.Label(source), edges.Weight(edge));
            }
        }

        back.Close();
        return back.Blocks.Prepend(block);
    }
}
