using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Graphs;

/// <summary>What an import leaves in one range: the arcs, and a label for each node. A hub's label is empty except at home.</summary>
internal sealed record GraphPart(Slice Slice, LabelTable Labels)
{
    public long SizeBytes => Slice.SizeBytes + Labels.SizeBytes;

    public static GraphPart Unpack(ReadOnlySpan<byte> packed)
    {
        var reader = new ByteReader(packed);
        return new GraphPart(Slice.Read(ref reader), LabelTable.Read(ref reader));
    }

    public ReadOnlyMemory<byte> Pack()
    {
        var writer = new ByteWriter();
        Slice.Write(writer);
        Labels.Write(writer);
        return writer.Written;
    }
}
