using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>Sends the labels of one block to their owners, with their degrees in it.</summary>
internal sealed record CountLabels(ImportPlan Plan, int Turn) : Phase
{
    public static readonly ObjectKey<LabelIndex> Dictionary = new("import.dictionary");
    public static readonly ArrayKey<Degree> Degrees = new("import.degrees");

    /// <summary>Adds the labels that a turn sent to this range's dictionary.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static LabelIndex Fold(RangeContext range, ImportPlan plan, int turn)
    {
        var state = range.State;
        var dictionary = state.Has(Dictionary) ? state.Object(Dictionary) : state.Put(Dictionary, new LabelIndex());
        var (fields, more, numbers) = (new (int, int)[LabelIndex.Batch], new Degree[LabelIndex.Batch], new uint[LabelIndex.Batch]);
        foreach (var letter in range.Inbox.Drain(LabelMail.Bytes))
        {
            var mail = new LabelMail<Degree>(letter);
            for (var count = fields.Length; count == fields.Length;)
            {
                for (count = 0; count < fields.Length && mail.MoveNext(); count++)
                {
                    (fields[count], more[count]) = (mail.Place, mail.Value);
                }

                dictionary.InternAll(letter.Records, fields.AsSpan(0, count), numbers);
                var degrees = state.Get(Degrees);
                if (dictionary.Count > degrees.Length)
                {
                    state.Extend(Degrees, dictionary.Count - degrees.Length).Clear();
                    degrees = state.Get(Degrees);
                }

                for (var i = 0; i < count; i++)
                {
                    degrees[(int)numbers[i]] = degrees[(int)numbers[i]].Plus(more[i]);
                }

                Mentions.Add(state, plan, plan.BlockOf(turn, letter.Sender)!.Value, numbers.AsSpan(0, count));
            }
        }

        return dictionary;
    }

    public override Attachment? InputOf(int range, int ranges) => Plan.InputOf(Turn, range);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        Fold(range, Plan, Turn - 1);
        if (range.Input is null)
        {
            return;
        }

        var block = new EdgeBlock(range.Input);
        var key = new ArrayKey<Degree>("import.degrees.block");
        var degrees = range.State.Zeros(key, block.Labels);
        var undirected = Plan.Options.Undirected;
        Count(block.Ends, Plan.Weighted ? block.Weights : [], undirected, degrees);
        for (var label = 0; label < block.Labels; label++)
        {
            var degree = degrees[label];
            LabelMail.Send(range, block.Label(label), undirected ? degree with { In = degree.Out + (2 * degree.In) } : degree);
        }

        range.State.Free(key);
    }

    /// <summary>
    /// An edge of weight zero is left out, though its ends are vertices. An undirected one leaves both its ends, unless it is a loop.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Count(ReadOnlySpan<int> ends, ReadOnlySpan<double> weights, bool undirected, Span<Degree> degrees)
    {
        for (var end = 0; end + 1 < ends.Length; end += 2)
        {
            if (weights.IsEmpty || weights[end / 2] > 0)
            {
                var (source, target) = (ends[end], ends[end + 1]);
                degrees[source].Out++;
                (undirected && source != target ? ref degrees[target].Out : ref degrees[target].In)++;
            }
        }
    }
}

/// <summary>Counts that stop at the largest value, since a vertex that reaches it is a hub, or too large for a grain.</summary>
internal struct Degree
{
    public uint Out;
    public uint In;

    public readonly uint Load => Add(Out, In);

    public readonly Degree Plus(Degree more) => new() { Out = Add(Out, more.Out), In = Add(In, more.In) };

    private static uint Add(uint a, uint b) => (uint)Math.Min((ulong)a + b, uint.MaxValue);
}

/// <summary>The number of a range's labels, and for each hub among them whether it is to be replicated.</summary>
internal sealed record LabelCount(int Labels, bool[] Hubs);

/// <summary>Orders a range's labels by falling degree, which keeps the vertices that walks visit most in few cache lines.</summary>
internal sealed record OrderLabels(ImportPlan Plan) : Phase<LabelCount>
{
    /// <summary>By a label's number, its place in the order.</summary>
    public static readonly ArrayKey<int> Places = new("import.places");

    /// <summary>The layout, without the hubs' weights, and the number of each range's first hub.</summary>
    public static (Layout Layout, int[] FirstHubs) Fold(LabelCount[] ranges)
    {
        if (ranges.Sum(range => (long)range.Labels) is > Limits.Vertices and var vertices)
        {
            throw new InvalidInputException($"The graph has {vertices} vertices, and the limit is {Limits.Vertices}.");
        }

        var hubs = ranges.SelectMany((range, home) => range.Hubs.Select(replicated => new Hub(home, replicated, []))).ToArray();
        var counts = ranges.Select(range => range.Labels - range.Hubs.Length + hubs.Length).ToArray();
        return (new Layout(counts, hubs), [.. Enumerable.Range(0, counts.Length + 1).Select(range => hubs.Count(hub => hub.Home < range))]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override LabelCount Compute(RangeContext range)
    {
        var dictionary = CountLabels.Fold(range, Plan, Plan.TurnOf(Plan.Upload.Blocks - 1));
        var degrees = range.State.Get(CountLabels.Degrees);
        range.State.Admit((sizeof(ulong) + (long)RadixSort.OrderBytes) * dictionary.Count);
        var keys = new ulong[dictionary.Count];
        for (var i = 0; i < keys.Length; i++)
        {
            keys[i] = ((ulong)~degrees[i].Load << 32) | (uint)LabelIndex.Hash(dictionary[i]);
        }

        var order = RadixSort.Order(keys);
        var places = range.State.Reserve(Places, order.Length);
        var hubs = new List<bool>();
        for (var place = 0; place < order.Length; place++)
        {
            places[order[place]] = place;
            if (degrees[order[place]] is var degree && degree.Load > Plan.HubLoad)
            {
                // Dealt out, a few arcs would leave most shards with none, and so with none of the demand.
                hubs.Add(degree.Out <= Math.Min(Plan.HubLoad / 2, Math.Min(4 * range.Ranges, 256)));
            }
        }

        return new LabelCount(order.Length, [.. hubs]);
    }
}
