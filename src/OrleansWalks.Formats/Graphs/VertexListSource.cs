using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>The .v file of Graphalytics: a vertex a line, and then any properties.</summary>
internal sealed class VertexListSource(TextFile file, Reading reading) : TextSource(file, file.Spaced, reading)
{
    public override SourceKind Kind { get; } = new("vertex list");

    protected override void ParseRows(RowScanner rows, ParsedChunk chunk)
    {
        while (rows.Next())
        {
            if (!rows.IsComment)
            {
                chunk.AddVertex(rows.Label(0));
                if (rows.Count > 1)
                {
                    chunk.Remarks.Add(rows.Line, "fields after the vertex are ignored.");
                }
            }
        }
    }
}
