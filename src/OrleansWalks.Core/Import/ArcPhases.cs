using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>
/// Gives a range's labels their nodes, and lays out their rows. From then on only the labels are kept, in the order of the nodes.
/// </summary>
internal sealed record NumberLabels(ImportPlan Plan, Layout Layout, int[] FirstHubs) : Phase
{
    public static readonly ObjectKey<LabelTable> Labels = new("import.labels");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        var dictionary = range.State.Object(CountLabels.Dictionary);
        var places = range.State.Get(OrderLabels.Places);
        var degrees = range.State.Get(CountLabels.Degrees);
        var (ownHubs, hubs) = (FirstHubs[range.Index + 1] - FirstHubs[range.Index], Layout.Hubs.Length);

        // Other ranges' hubs get the empty label, which no vertex has.
        var (numbers, rows) = (new int[Layout.Counts[range.Index]], new uint[Layout.Counts[range.Index]]);
        Array.Fill(numbers, dictionary.Intern([]));
        for (var number = 0; number < places.Length; number++)
        {
            var local = places[number] += places[number] < ownHubs ? FirstHubs[range.Index] : hubs - ownHubs;
            (numbers[local], rows[local]) = (number, local < hubs ? 0 : degrees[number].Out);
        }

        foreach (ref var mention in Mentions.All(range.State))
        {
            mention = Layout.NodeAt(range.Index, places[(int)mention]);
        }

        var labels = dictionary.ToTable().Select(numbers);
        range.State.Free(CountLabels.Dictionary, CountLabels.Degrees, OrderLabels.Places);
        range.State.Put(Labels, labels);
        Staging.Plan(range.State, rows, Plan.Weighted);
        Mentions.Answer(range, Plan, turn: 0);
    }
}

/// <summary>Takes in the last turn's arcs, sends those of this turn's block, and tells the next turn's blocks their nodes.</summary>
internal sealed record RouteArcs(ImportPlan Plan, Layout Layout, int Turn) : Phase
{
    /// <summary>Looking so many ends up before sending any lets those cache misses overlap.</summary>
    private const int RunEnds = 512;

    private static readonly ArrayKey<uint> Nodes = new("import.nodes");

    public override Attachment? InputOf(int range, int ranges) => Plan.InputOf(Turn, range);

    public override void Run(RangeContext range)
    {
        Action<RangeContext> run = Plan.Weighted ? Run<WeightedArc> : Run<PlainArc>;
        run(range);
        Mentions.Answer(range, Plan, Turn + 1);
    }

    private void Run<TArc>(RangeContext range)
        where TArc : unmanaged, IArc<TArc>
    {
        Staging.Collect<TArc>(range, Layout.Hubs.Length);
        if (range.Input is not null)
        {
            var block = new EdgeBlock(range.Input);
            var nodes = range.State.Reserve(Nodes, block.Labels);
            Mentions.Read(range, block, nodes);
            Route<TArc>(block, nodes, new ArcRouter(range.Outbox, Layout, Plan.Weighted));
            range.State.Free(Nodes);
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Route<TArc>(in EdgeBlock block, ReadOnlySpan<uint> nodes, ArcRouter router)
        where TArc : unmanaged, IArc<TArc>
    {
        var undirected = Plan.Options.Undirected;
        Span<uint> run = stackalloc uint[RunEnds];
        for (var first = 0; first < block.Ends.Length; first += RunEnds)
        {
            var ends = block.Ends.Slice(first, Math.Min(RunEnds, block.Ends.Length - first));
            for (var i = 0; i < ends.Length; i++)
            {
                run[i] = nodes[ends[i]];
            }

            for (var i = 0; i < ends.Length; i += 2)
            {
                var (source, target, weight) = (run[i], run[i + 1], TArc.IsWeighted ? block.Weight((first + i) / 2) : 1);
                if (weight > 0)
                {
                    router.Send<TArc>(source, target, weight);
                    if (undirected && source != target)
                    {
                        router.Send<TArc>(target, source, weight);
                    }
                }
            }
        }
    }
}

/// <summary>Hands the finished slice and labels over, to be stored.</summary>
internal sealed record PublishPart(Layout Layout) : Phase
{
    public static readonly ObjectKey<Slice> SliceKey = new("import.slice");

    public override void Run(RangeContext range) =>
        range.Imported = new GraphPart(range.SliceOf(SliceKey).With(Layout), range.State.Object(NumberLabels.Labels));
}
