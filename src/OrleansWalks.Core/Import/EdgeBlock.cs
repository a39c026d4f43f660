using OrleansWalks.Core.Memory;
using static OrleansWalks.Core.Memory.ByteWriter;

namespace OrleansWalks.Core.Import;

/// <summary>
/// A run of edges with a dictionary of its own, so that it can be parsed, sent and resolved apart from all others.
/// A label that no edge uses is an isolated vertex. This is a view of packed bytes.
/// </summary>
internal readonly ref struct EdgeBlock
{
    private readonly ReadOnlySpan<int> _labelOffsets;
    private readonly ReadOnlySpan<byte> _labelBytes;

    public EdgeBlock(ReadOnlySpan<byte> packed)
    {
        var reader = new ByteReader(packed);
        _labelOffsets = reader.ReadSpan<int>();
        _labelBytes = reader.ReadSpan<byte>();
        Ends = reader.ReadSpan<int>();
        Weights = reader.ReadSpan<double>();
    }

    /// <summary>Source, target, source, target…, as indices of labels.</summary>
    public ReadOnlySpan<int> Ends { get; }

    /// <summary>One an edge, or empty if every edge of the block weighs 1.</summary>
    public ReadOnlySpan<double> Weights { get; }

    public int Labels => _labelOffsets.Length - 1;

    public int LabelBytes => _labelBytes.Length;

    /// <summary>The bytes of all labels, end to end.</summary>
    public ReadOnlySpan<byte> AllLabels => _labelBytes[_labelOffsets[0].._labelOffsets[^1]];

    public int Edges => Ends.Length / 2;

    /// <summary>
    /// Packs a block. The labels are distinct, and <paramref name="labelOffsets"/> has one entry more than there are labels.
    /// </summary>
    public static ReadOnlyMemory<byte> Pack(
        ReadOnlySpan<int> labelOffsets, ReadOnlySpan<byte> labelBytes, ReadOnlySpan<int> ends, ReadOnlySpan<double> weights) =>
        new ByteWriter(SizeOf(labelOffsets) + SizeOf(labelBytes) + SizeOf(ends) + SizeOf(weights))
            .WriteSpan(labelOffsets).WriteSpan(labelBytes).WriteSpan(ends).WriteSpan(weights).Written;

    public ReadOnlySpan<byte> Label(int index) => _labelBytes[_labelOffsets[index].._labelOffsets[index + 1]];

    public double Weight(int edge) => Weights.IsEmpty ? 1 : Weights[edge];
}
