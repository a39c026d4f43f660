using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Related;

/// <summary>
/// A row of the result. A start's rows follow one another in one chunk; a start that reaches nothing has one row, with no vertex.
/// </summary>
internal readonly record struct RelatedRow(uint Start, uint Vertex, double Score)
{
    public static int Bytes => Unsafe.SizeOf<RelatedRow>();

    public static RelatedRow Nothing(uint start) => new(start, Node.None, 0);

    /// <summary>Adds rows to a range's results, in chunks of whole starts.</summary>
    public static void Emit(RangeContext range, ReadOnlySpan<RelatedRow> rows, int chunkBytes)
    {
        range.State.Admit((long)Bytes * rows.Length);
        while (!rows.IsEmpty)
        {
            var count = Math.Min(rows.Length, chunkBytes / Bytes);
            while (count < rows.Length && rows[count].Start == rows[count - 1].Start)
            {
                count++;
            }

            range.Results.Add(MemoryMarshal.AsBytes(rows[..count]).ToArray());
            rows = rows[count..];
        }
    }
}
