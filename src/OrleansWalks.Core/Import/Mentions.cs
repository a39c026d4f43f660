using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>
/// Which of a range's labels each block has, in the block's order: first as numbers in the dictionary, later as nodes. With this note
/// a range can tell a block its nodes unasked, so that labels travel and are looked up only once.
/// </summary>
internal static class Mentions
{
    private static readonly ArrayKey<uint> Labels = new("import.mentions");
    private static readonly ArrayKey<int> PerBlock = new("import.mentions.counts");

    private static Channel<uint> Answers => new(1);

    public static Span<uint> All(RangeState state) => state.Get(Labels);

    /// <summary>Blocks must come in their order.</summary>
    public static void Add(RangeState state, ImportPlan plan, int block, ReadOnlySpan<uint> numbers)
    {
        if (!state.Has(Labels))
        {
            state.Expect(Labels, (long)(1.05 * plan.Upload.Labels / plan.Ranges));
        }

        numbers.CopyTo(state.Extend(Labels, numbers.Length));
        state.GetOrZeros(PerBlock, plan.Upload.Blocks)[block] += numbers.Length;
    }

    /// <summary>Sends the blocks of a turn their nodes. After the last turn, the note is dropped.</summary>
    public static void Answer(RangeContext range, ImportPlan plan, int turn)
    {
        var counts = range.State.Get(PerBlock);
        var nodes = All(range.State);
        for (var block = 0; block < counts.Length && plan.TurnOf(block) <= turn; nodes = nodes[counts[block++]..])
        {
            if (plan.TurnOf(block) == turn)
            {
                range.Outbox.SendAll<uint>(plan.HolderOf(block), Answers, nodes[..counts[block]]);
            }
        }

        if (turn >= plan.TurnOf(plan.Upload.Blocks - 1))
        {
            range.State.Free(Labels, PerBlock);
        }
    }

    /// <summary>Puts the owners' answers back in the order of the block's labels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Read(RangeContext range, in EdgeBlock block, Span<uint> nodes)
    {
        var key = new ArrayKey<uint>("import.answers");
        var answers = range.State.Reserve(key, block.Labels);
        range.Inbox.CopyTo(Answers, answers);
        var next = new int[range.Ranges + 1];
        foreach (var letter in range.Inbox.On(Answers))
        {
            next[letter.Sender + 1] += letter.Records.Length;
        }

        for (var owner = 1; owner < next.Length; owner++)
        {
            next[owner] += next[owner - 1];
        }

        for (var label = 0; label < nodes.Length; label++)
        {
            nodes[label] = answers[next[LabelIndex.Owner(block.Label(label), range.Ranges)]++];
        }

        range.State.Free(key);
    }
}
