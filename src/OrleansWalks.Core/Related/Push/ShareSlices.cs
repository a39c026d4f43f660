using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Related;

/// <summary>
/// Mails copies of all slices to the ranges that want them, for when their machines hold none. In each turn a range sends its slice to
/// one other, so the mail is never larger than a slice.
/// </summary>
internal sealed record ShareSlices(bool[] Wanted, int Turn) : Phase
{
    private static Channel<byte> Mail => new(0);

    /// <summary>What a range holds beside the copies at worst: its slice packed and in the mail, and another likewise.</summary>
    public static long Bytes(GraphShape shape) => shape.ResidentBytes.Sum() + (3 * shape.ResidentBytes.Max());

    /// <summary>All slices, if the range has them from its machine or from the mail.</summary>
    public static Slice[]? All(RangeContext range)
    {
        var slices = Enumerable.Range(0, range.Ranges)
            .Select(other => range.HeldSlice(other) ?? (range.State.Has(Copy(other)) ? range.State.Object(Copy(other)) : null))
            .OfType<Slice>().ToArray();
        return slices.Length == range.Ranges ? slices : null;
    }

    public static async Task RunAsync(IRounds rounds, bool[] wanted)
    {
        for (var turn = 1; turn <= wanted.Length; turn++)
        {
            await rounds.RunAsync("copy", new ShareSlices(wanted, turn));
        }
    }

    public static void Free(RangeContext range) => range.State.Free([.. Enumerable.Range(0, range.Ranges).Select(Copy)]);

    public override void Run(RangeContext range)
    {
        if (range.Inbox.Count(Mail) is > 0 and var length)
        {
            range.State.Admit(length);
            var (packed, filled) = (new byte[length], 0);
            foreach (var letter in range.Inbox.Drain(Mail))
            {
                letter.Records.CopyTo(packed.AsSpan(filled));
                filled += letter.Records.Length;
            }

            var reader = new ByteReader(packed);
            var slice = Slice.Read(ref reader);
            range.State.Put(Copy(slice.Range), slice);
        }

        if ((range.Index + Turn) % range.Ranges is var receiver && receiver != range.Index && Wanted[receiver])
        {
            range.State.Admit(range.Slice.SizeBytes);
            var writer = new ByteWriter();
            range.Slice.Write(writer);
            range.Outbox.SendAll(receiver, Mail, writer.Written.Span);
        }
    }

    private static ObjectKey<Slice> Copy(int range) => new($"related.copy.{range}");
}
