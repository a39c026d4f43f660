using System.Buffers.Text;
using System.Runtime.CompilerServices;
using OrleansWalks.Core;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>The vertices 1 to Size that a size line declares. Indices are numbers, not text: 01 and 1 are the same vertex.</summary>
internal sealed record NumberedVertices(int Size, char? Prefix = null)
{
    public const int LabelBytes = 16;

    /// <summary>Why a size line cannot be believed, or null.</summary>
    public static string? Problem(UInt128 vertices, ulong entries) =>
        vertices > Limits.Vertices ? $"{vertices} vertices are beyond the limit of {Limits.Vertices}."
        : entries > long.MaxValue / 2 ? $"no file holds {entries} entries."
        : vertices > (2 * (UInt128)entries) + TextLimits.IsolatedVertices
            ? $"{entries} entries cannot fill {vertices} vertices: at most {TextLimits.IsolatedVertices} may be isolated."
        : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Index(RowScanner row, int column)
    {
        var field = row[column];
        return Utf8Parser.TryParse(field, out int index, out var length) && length == field.Length && index >= 1 && index <= Size
            ? index
            : throw row.Error($"the index {LabelText.Quote(field)} is not a whole number from 1 to {Size}. Correct it, or the size line.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<byte> Read(RowScanner row, int column, Span<byte> buffer) =>
        Index(row, column) is var index && Prefix is null && row[column][0] > '0' ? row[column] : Label(index, buffer);

    public ReadOnlySpan<byte> Label(int index, Span<byte> buffer)
    {
        buffer[0] = (byte)Prefix.GetValueOrDefault();
        Utf8Formatter.TryFormat(index, buffer[1..], out var digits);
        return buffer[(Prefix is null ? 1 : 0)..(1 + digits)];
    }

    /// <summary>Blocks of all the vertices. They come last, once the file's rows have shown the size line to be honest.</summary>
    public IEnumerable<Block> Blocks(ParsedChunk chunk, bool areTargets, CancellationToken cancellationToken)
    {
        var (index, buffer) = (0, new byte[LabelBytes]);
        return chunk.Fill(
            () =>
            {
                if (++index <= Size)
                {
                    chunk.AddVertex(Label(index, buffer), areTargets);
                }

                return index < Size;
            },
            cancellationToken);
    }
}
