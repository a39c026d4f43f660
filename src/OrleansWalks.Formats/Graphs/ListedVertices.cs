using System.Text;
using OrleansWalks.Formats.Input;

namespace OrleansWalks.Formats.Graphs;

/// <summary>The file that --vertices names. It holds labels, so where there are two sides each says which it is on.</summary>
internal sealed class ListedVertices(InputFile file, (string Source, string Target)? sides, Reading reading) : IEdgeSource
{
    public SourceKind Kind { get; } = new("vertex list");

    public IAsyncEnumerable<Block> ReadBlocksAsync(BlockPool pool, CancellationToken cancellationToken) =>
        Read(pool, cancellationToken).ToAsyncEnumerable();

    private IEnumerable<Block> Read(BlockPool pool, CancellationToken cancellationToken)
    {
        var chunk = new ParsedChunk(pool, new LabelNaming(sides, reading.Options.NumericLabels, file.Name));
        using var lines = new LabelFile(file, weighted: false, reading.Options, reading.Notes).Lines().GetEnumerator();
        foreach (var block in chunk.Fill(() => lines.MoveNext() && Add(chunk, lines.Current), cancellationToken))
        {
            yield return block;
        }
    }

    private bool Add(ParsedChunk chunk, LabelLine line)
    {
        var parts = line.Label.Split(':', 2);
        if (sides is var (source, target) && !(parts is [var side, not ""] && (side == source || side == target)))
        {
            throw reading.Error(line.Line, $"{LabelText.Quote(line.Label)} is on neither side. "
                + $"Write it as {LabelText.Quote($"{source}:{line.Label}")} or {LabelText.Quote($"{target}:{line.Label}")}.");
        }

        chunk.AddVertex(Encoding.UTF8.GetBytes(sides is null ? line.Label : parts[1]), isTarget: parts[0] == sides?.Target);
        return true;
    }
}
