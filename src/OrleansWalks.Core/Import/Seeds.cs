using System.Text;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>The weight of the listed vertices in each range, and of each hub.</summary>
internal sealed record SeedTotals(double[] PerRange, double[] Hubs)
{
    internal double Total => CompensatedSum.Of(PerRange);

    /// <summary>What to assume before so many labels are looked up.</summary>
    public static SeedTotals Guess(GraphShape shape, double total, int labels = int.MaxValue)
    {
        var homes = Math.Clamp(labels, 1, shape.Ranges);
        return new(shape.PerRange(range => range < homes ? total / homes : 0), []);
    }
}

/// <summary>The weight of the listed vertices in one range, and of each hub that is at home there.</summary>
internal sealed record ListedWeight(double Total, double[] Hubs);

/// <summary>What a listed vertex weighs.</summary>
internal enum SeedWeight
{
    /// <summary>The sum of its entries' weights.</summary>
    Listed,

    /// <summary>That sum times its out-degree.</summary>
    TimesDegree,

    /// <summary>1, however often it is listed.</summary>
    One,
}

/// <summary>Looks up the vertices that a job lists, which the client uploaded as one part for each range.</summary>
internal sealed record LoadSeeds(SeedWeight Weight) : Phase<ListedWeight>
{
    public const string EmptyList = "The list of vertices is empty, or all its weights are zero.";

    private static readonly ArrayKey<double> Weights = new("seeds");

    /// <summary>Counts of entries and of edges stay below 2 to this power, so only weights that mean a proportion are rescaled.</summary>
    private const int MostExponent = 100;

    /// <summary>The listed weight of each node, if the job has a list. A hub's is at home.</summary>
    public static Span<double> Of(RangeContext range) => range.State.Get(Weights);

    /// <summary>Weights of zero, for a job that picks its own starts.</summary>
    public static Span<double> Reset(RangeContext range, int nodes) => range.State.Zeros(Weights, nodes);

    /// <summary>The message for a label that the graph does not have.</summary>
    public static string Unknown(string label) => $"The graph has no vertex '{label}'. Labels are matched exactly as written.";

    /// <summary>Refuses an entry of a list that cannot be used. Clients check before they upload, and ranges again.</summary>
    public static void Check(string? label, double weight)
    {
        if (string.IsNullOrEmpty(label) || weight is not (>= 0 and <= Limits.Weight))
        {
            throw new InvalidInputException($"The listed vertex '{label}' needs a label, and a finite weight of zero or more.");
        }
    }

    /// <summary>Deals a list to the ranges that own its labels.</summary>
    public static ReadOnlyMemory<byte>[] Pack(IEnumerable<VertexScore> seeds, int ranges)
    {
        var byRange = seeds.ToLookup(seed => LabelIndex.Owner(Encoding.UTF8.GetBytes(seed.Vertex), ranges));
        return
        [
            .. Enumerable
                .Range(0, ranges)
                .Select(range =>
                {
                    var writer = new ByteWriter().WriteSpan<double>([.. byRange[range].Select(seed => seed.Score)]);
                    LabelTable.Of(byRange[range].Select(seed => seed.Vertex)).Write(writer);
                    return writer.Written;
                }),
        ];
    }

    public static async Task<SeedTotals> RunAsync(IRounds rounds, SeedWeight weight)
    {
        var ranges = await rounds.RunAsync("starts", new LoadSeeds(weight));
        var total = ranges.Sum(range => range.Total);
        if (total == 0)
        {
            throw new InvalidInputException(
                weight == SeedWeight.TimesDegree ? "No edge leaves any listed vertex, so --per-edge starts no walk." : EmptyList);
        }

        // Everything is divided by the total, which would overflow if that is tiny, and lose digits if it is huge.
        if (Math.ILogB(total) is < -MostExponent or > MostExponent)
        {
            ranges = await rounds.RunAsync("starts", new Rescale(-Math.ILogB(total)));
        }

        return new SeedTotals(
            [.. ranges.Select(range => range.Total)], [.. ranges[0].Hubs.Select((_, hub) => ranges.Sum(range => range.Hubs[hub]))]);
    }

    /// <summary>The nodes of the list that is the round's input, each with the sum of its entries' weights.</summary>
    public static List<(int Local, double Weight)> Find(RangeContext range)
    {
        var reader = new ByteReader(range.Input);
        var listed = reader.ReadSpan<double>();
        var labels = LabelTable.Read(ref reader);
        var (wanted, sums) = (new LabelIndex(), new CompensatedSum[labels.Count]);
        for (var i = 0; i < labels.Count; i++)
        {
            Check(labels.Text(i), listed[i]);
            sums[wanted.Intern(labels[i])].Add(listed[i]);
        }

        var (seeds, found) = (new List<(int, double)>(wanted.Count), new bool[wanted.Count]);
        for (var local = 0; local < range.Slice.Count && seeds.Count < found.Length; local++)
        {
            if (wanted.Find(range.Part!.Labels[local]) is >= 0 and var index)
            {
                found[index] = true;
                seeds.Add((local, sums[index].Value));
            }
        }

        return Array.IndexOf(found, false) is >= 0 and var unknown
            ? throw new InvalidInputException(Unknown(Encoding.UTF8.GetString(wanted[unknown])))
            : seeds;
    }

    public override Attachment? InputOf(int range, int ranges) => Attachment.Upload(range);

    public override ListedWeight Compute(RangeContext range)
    {
        var weights = Reset(range, range.Slice.Count);
        foreach (var (local, listed) in Find(range))
        {
            weights[local] = Weight switch
            {
                SeedWeight.Listed => listed,
                SeedWeight.TimesDegree => listed * range.Slice.VertexDegree(local),
                _ => 1,
            };
        }

        return Summarize(range);
    }

    private static ListedWeight Summarize(RangeContext range) =>
        new(CompensatedSum.Of(Of(range)), [.. Of(range)[..range.Slice.Layout.Hubs.Length]]);

    /// <summary>Multiplies the weights by a power of two, which keeps their proportions.</summary>
    internal sealed record Rescale(int Exponent) : Phase<ListedWeight>
    {
        public override ListedWeight Compute(RangeContext range)
        {
            foreach (ref var weight in Of(range))
            {
                weight = Math.ScaleB(weight, Exponent);
            }

            return Summarize(range);
        }
    }
}
