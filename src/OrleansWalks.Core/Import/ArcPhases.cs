using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>Takes a block, and asks the owners of its labels for their nodes.</summary>
internal sealed record AskNodes(ImportPlan Plan, int Turn) : Phase
{
    public static readonly ArrayKey<byte> Block = new("import.block");

    public override Attachment? InputOf(int range, int ranges) => Plan.BlockOf(Turn, range);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        BuildSlice.Collect(range, Plan.Weighted);
        if (Plan.BlockOf(Turn, range.Index) is not null)
        {
            var block = new EdgeBlock(range.Input);
            range.Input.CopyTo(range.State.Reserve(Block, range.Input!.Length));
            for (var label = 0; label < block.Labels; label++)
            {
                LabelMail.Send(range, block.Label(label), label);
            }
        }
    }
}

/// <summary>Answers with the labels' nodes. After the last turn, only the labels themselves are kept, in the order of the nodes.</summary>
internal sealed record AnswerNodes(Layout Layout, int[] FirstHubs, bool Last) : Phase
{
    public static Channel<Answer> Answers => new(1);
    public static readonly ObjectKey<LabelTable> Labels = new("import.labels");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        var dictionary = range.State.Object(CountLabels.Dictionary);
        var places = range.State.Get(OrderLabels.Places);
        foreach (var letter in range.Inbox.On(LabelMail.Bytes))
        {
            for (var mail = new LabelMail<int>(letter); mail.MoveNext();)
            {
                var local = LocalOf(range.Index, places[dictionary.Find(mail.Label)]);
                range.Outbox.Send(letter.Sender, Answers, new Answer(mail.Value, Layout.NodeAt(range.Index, local)));
            }
        }

        if (Last)
        {
            // Other ranges' hubs get the empty label, which no vertex has.
            var numbers = new int[Layout.Counts[range.Index]];
            Array.Fill(numbers, dictionary.Intern([]));
            for (var number = 0; number < places.Length; number++)
            {
                numbers[LocalOf(range.Index, places[number])] = number;
            }

            var labels = dictionary.ToTable().Select(numbers);
            range.State.Free(CountLabels.Dictionary, OrderLabels.Places);
            range.State.Put(Labels, labels);
        }
    }

    private int LocalOf(int range, int place)
    {
        var ownHubs = FirstHubs[range + 1] - FirstHubs[range];
        return place < ownHubs ? FirstHubs[range] + place : Layout.Hubs.Length + place - ownHubs;
    }

    internal readonly record struct Answer(int Label, uint Node);
}

/// <summary>Sends the arcs of the block, now that its labels have nodes.</summary>
internal sealed record RouteArcs(ImportPlan Plan, Layout Layout) : Phase
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        if (!range.State.Has(AskNodes.Block))
        {
            return;
        }

        var block = new EdgeBlock(range.State.Get(AskNodes.Block));
        var nodes = new uint[block.Labels];
        foreach (var letter in range.Inbox.On(AnswerNodes.Answers))
        {
            foreach (var answer in letter.Records)
            {
                nodes[answer.Label] = answer.Node;
            }
        }

        var router = new ArcRouter(range.Outbox, Layout, Plan.Weighted);
        var undirected = Plan.Options.Undirected;

        // Looking a run of ends up before sending any lets those cache misses overlap.
        Span<uint> run = stackalloc uint[512];
        for (var edge = 0; edge < block.Edges; edge++)
        {
            var place = (2 * edge) & (run.Length - 1);
            if (place == 0)
            {
                var ends = block.Ends.Slice(2 * edge, Math.Min(run.Length, 2 * (block.Edges - edge)));
                for (var i = 0; i < ends.Length; i++)
                {
                    run[i] = nodes[ends[i]];
                }
            }

            var (source, target) = (run[place], run[place + 1]);
            if (Plan.Keeps(block, edge))
            {
                router.Send(source, target, block.Weight(edge));
                if (undirected && source != target)
                {
                    router.Send(target, source, block.Weight(edge));
                }
            }
        }

        range.State.Admit(4L * nodes.Length);
        range.State.Free(AskNodes.Block);
    }
}

/// <summary>Hands the finished slice and labels over, to be stored.</summary>
internal sealed record PublishPart(Layout Layout) : Phase
{
    public static readonly ObjectKey<Slice> SliceKey = new("import.slice");

    public override void Run(RangeContext range) =>
        range.Imported = new GraphPart(range.SliceOf(SliceKey).With(Layout), range.State.Object(AnswerNodes.Labels));
}
