using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using Orleans.Serialization.Buffers;
using Orleans.Serialization.Cloning;
using Orleans.Serialization.Codecs;
using Orleans.Serialization.WireProtocol;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Grains.Ranges;

namespace OrleansWalks.Grains.Streams;

/// <summary>
/// Copies a batch's pages to the wire, and from there into the receiving silo's pooled pages. A generated codec would allocate each
/// page, and write it byte by byte.
/// </summary>
[RegisterSerializer, RegisterCopier]
internal sealed class BatchCodec(WorkingMemory memory) : IFieldCodec<Batch>, IDeepCopier<Batch>
{
    private const int HeadBytes = sizeof(long) + (4 * sizeof(int));
    private const int PageHeadBytes = 2 * sizeof(int);

    public void WriteField<TBufferWriter>(
        ref Writer<TBufferWriter> writer, uint fieldIdDelta, [AllowNull] Type expectedType, [AllowNull] Batch value)
        where TBufferWriter : IBufferWriter<byte>
    {
        var parcel = value!.Parcel;
        ReferenceCodec.MarkValueField(writer.Session);
        writer.WriteFieldHeader(fieldIdDelta, expectedType, typeof(Batch), WireType.LengthPrefixed);
        writer.WriteVarUInt32((uint)(HeadBytes + (PageHeadBytes * parcel.Pages.Length) + parcel.SizeBytes));
        writer.WriteInt64(value.Round);
        foreach (var number in (ReadOnlySpan<int>)[parcel.Sender, parcel.Receiver, parcel.Sequence, parcel.Pages.Length])
        {
            writer.WriteInt32(number);
        }

        foreach (var page in parcel.Pages)
        {
            writer.WriteInt32(page.Channel);
            writer.WriteInt32(page.Bytes.Count);
            writer.Write(page.Bytes);
        }
    }

    public Batch ReadValue<TInput>(ref Reader<TInput> reader, Field field)
    {
        ReferenceCodec.MarkValueField(reader.Session);
        field.EnsureWireType(WireType.LengthPrefixed);
        _ = reader.ReadVarUInt32();
        var round = reader.ReadInt64();
        var parcel = new Parcel(reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32(), new Page[reader.ReadInt32()]);
        foreach (ref var page in parcel.Pages.AsSpan())
        {
            var (channel, length) = (reader.ReadInt32(), reader.ReadInt32());
            var rented = memory.Pages.Rent(length);
            reader.ReadBytes(rented.AsSpan(0, length));
            page = new Page(channel, rented[..length], rented);
        }

        return new Batch(round, parcel);
    }

    [return: NotNullIfNotNull(nameof(input))]
    public Batch? DeepCopy(Batch? input, CopyContext context) => input;
}
