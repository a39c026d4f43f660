using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Sampling;

/// <summary>
/// Turns a wave's rows into the result, in place: rows of vertex indices, padded with <see cref="Node.None"/>. A reader takes every range's
/// first chunk, then every range's second, so a wave that is emitted in parts of a chunk each reads the same as a whole one.
/// </summary>
internal sealed record EmitWalks(Wave Wave, int ChunkRows) : Phase
{
    /// <summary>In walks along a metapath, the bits that a pair has below its vertex's node.</summary>
    public int CopyBits { get; init; }

    public override bool Emits() => true;

    public override void Run(RangeContext range)
    {
        Arena.Collect(range);
        var cells = Arena.Cells(range);
        var width = Wave.Spec.Endpoints ? 2 : Wave.Spec.Lengths.Steps + 1;
        if (Wave.Spec.Endpoints)
        {
            for (var row = 0; row < cells.Length / 3; row++)
            {
                range.Meter.DeliveredSteps += cells[(3 * row) + 2];
                (cells[2 * row], cells[(2 * row) + 1]) = (cells[3 * row], cells[(3 * row) + 1]);
            }

            cells = cells[..(cells.Length / 3 * 2)];
        }
        else
        {
            range.Meter.DeliveredSteps = cells.Length - (cells.Length / width) - (Wave.Spec.HasDeadEnds ? cells.Count(Node.None) : 0);
        }

        if (!Wave.Spec.RecordsVertices)
        {
            VertexKernel.ToVertices(range.Slice.Layout, cells, CopyBits);
        }

        var (bytes, chunkBytes) = (Arena.Bytes(range)[..(4 * cells.Length)], ChunkRows * 4 * width);
        for (; !bytes.IsEmpty; bytes = bytes[range.Results[^1].Length..])
        {
            range.Results.Add(bytes[..Math.Min(chunkBytes, bytes.Length)]);
        }

        Arena.Retire(range);
    }
}
