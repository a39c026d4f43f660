using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Graphs;

/// <summary>UTF-8 labels packed end to end: label i is <c>Bytes[Offsets[i]..Offsets[i + 1]]</c>.</summary>
internal sealed class LabelTable(int[] offsets, byte[] bytes) : IStateObject<LabelTable>
{
    public int[] Offsets { get; } = offsets;

    public byte[] Bytes { get; } = bytes;

    public int Count => Offsets.Length - 1;

    public long SizeBytes => (4L * Offsets.Length) + Bytes.Length;

    public ReadOnlySpan<byte> this[int index] => Bytes.AsSpan(Offsets[index], Offsets[index + 1] - Offsets[index]);

    public static LabelTable Of(IEnumerable<string> labels)
    {
        var (offsets, bytes) = (new List<int> { 0 }, new ArrayBufferWriter<byte>());
        foreach (var label in labels)
        {
            Encoding.UTF8.GetBytes(label, bytes);
            offsets.Add(bytes.WrittenCount);
        }

        return new LabelTable([.. offsets], bytes.WrittenSpan.ToArray());
    }

    public static LabelTable Concat(IReadOnlyList<LabelTable> parts)
    {
        var offsets = new int[parts.Sum(part => part.Count) + 1];
        var bytes = new byte[parts.Sum(part => part.Bytes.Length)];
        var count = 0;
        foreach (var part in parts)
        {
            var start = offsets[count];
            part.Bytes.CopyTo(bytes, start);
            foreach (var end in part.Offsets.AsSpan(1))
            {
                offsets[++count] = start + end;
            }
        }

        return new LabelTable(offsets, bytes);
    }

    public static LabelTable Read(ref ByteReader reader) => new(reader.ReadSpan<int>().ToArray(), reader.ReadSpan<byte>().ToArray());

    public void Write(ByteWriter writer) => writer.WriteSpan<int>(Offsets).WriteSpan<byte>(Bytes);

    public string Text(int index) => Encoding.UTF8.GetString(this[index]);

    /// <summary>A table of the given labels, in the given order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LabelTable Select(ReadOnlySpan<int> indices)
    {
        var offsets = new int[indices.Length + 1];
        for (var i = 0; i < indices.Length; i++)
        {
            offsets[i + 1] = checked(offsets[i] + this[indices[i]].Length);
        }

        var bytes = new byte[offsets[^1]];
        for (var i = 0; i < indices.Length; i++)
        {
            this[indices[i]].CopyTo(bytes.AsSpan(offsets[i]));
        }

        return new LabelTable(offsets, bytes);
    }
}
