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

    /// <summary>Adds the labels of the last round to this range's dictionary.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static LabelIndex Fold(RangeContext range)
    {
        var state = range.State;
        var dictionary = state.Has(Dictionary) ? state.Object(Dictionary) : state.Put(Dictionary, new LabelIndex());
        var degrees = state.Get(Degrees);
        foreach (var letter in range.Inbox.On(LabelMail.Bytes))
        {
            for (var mail = new LabelMail<Degree>(letter); mail.MoveNext();)
            {
                var index = dictionary.Intern(mail.Label);
                if (index == degrees.Length)
                {
                    state.Extend(Degrees, 64 + (index / 4)).Clear();
                    degrees = state.Get(Degrees);
                }

                degrees[index] = degrees[index].Plus(mail.Value);
            }
        }

        return dictionary;
    }

    public override Attachment? InputOf(int range, int ranges) => Plan.BlockOf(Turn, range);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(RangeContext range)
    {
        Fold(range);
        if (Plan.BlockOf(Turn, range.Index) is null)
        {
            return;
        }

        var block = new EdgeBlock(range.Input);
        range.State.Admit(8L * block.Labels);
        var degrees = new Degree[block.Labels];
        for (var edge = 0; edge < block.Edges; edge++)
        {
            if (Plan.Keeps(block, edge))
            {
                degrees[block.Ends[2 * edge]].Out++;
                degrees[block.Ends[(2 * edge) + 1]].In++;
            }
        }

        for (var label = 0; label < block.Labels; label++)
        {
            var (both, degree) = (degrees[label].Out + degrees[label].In, degrees[label]);
            LabelMail.Send(range, block.Label(label), Plan.Options.Undirected ? new Degree { Out = both, In = both } : degree);
        }
    }
}

/// <summary>Counts that stop at the largest value, as they only order vertices and pick hubs.</summary>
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

    public override LabelCount Compute(RangeContext range)
    {
        var dictionary = CountLabels.Fold(range);
        var degrees = range.State.Get(CountLabels.Degrees);
        range.State.Admit(12L * dictionary.Count);
        var (keys, order) = (new ulong[dictionary.Count], new int[dictionary.Count]);
        for (var i = 0; i < keys.Length; i++)
        {
            (keys[i], order[i]) = (((ulong)~degrees[i].Load << 32) | (uint)LabelIndex.Hash(dictionary[i]), i);
        }

        Array.Sort(keys, order);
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

        range.State.Free(CountLabels.Degrees);
        return new LabelCount(order.Length, [.. hubs]);
    }
}
