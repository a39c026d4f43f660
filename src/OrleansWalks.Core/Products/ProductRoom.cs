using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Products;

/// <summary>Fits products into a job's bounds: with an index where there is room for one, and else in pieces.</summary>
internal sealed class ProductRoom(GraphShape shape, Allowance allowance)
{
    /// <summary>For each node: the product's own, a score, a seed's weight, and a number that a phase holds for a moment.</summary>
    public const int NodeBytes = Scatter.NodeBytes + (3 * sizeof(double));

    /// <summary>A grain may hold the last round's terms, its own, and those that others have sent before it is done.</summary>
    private const int GrainCopies = 3;

    /// <summary>An index that may not fit is built in so many turns, which bounds both the builders' buffers and the work lost.</summary>
    private const int Turns = 16;

    /// <summary>The share of its greatest size that the index of a large graph typically has.</summary>
    private const double TypicalIndex = 0.25;

    private const double TermSeconds = 4e-9;
    private const long ArcsWorthAdvice = 100_000;

    /// <summary>By range, what every product needs.</summary>
    private readonly double[] _fixed = shape.PerRange(range =>
        ((double)NodeBytes * shape.Layout.Counts[range]) + allowance.PageSlackBytes()
        + ((double)shape.DerivedBytes / shape.Ranges));

    /// <summary>What to say if a large graph's products are expected to go without an index, for want of working memory.</summary>
    public string? Advice => shape.TotalArcs >= ArcsWorthAdvice && MayFit && TypicalBytes > allowance.MemoryBytes
        ? $"An index would make iterating several times as fast, but is unlikely to fit --memory. Try {ByteSize.Format(2 * TypicalBytes)}."
        : null;

    private double TypicalBytes => _fixed.Sum() + (TypicalIndex * (MostIndexed.Sum() - _fixed.Sum()));

    private double[] MostIndexed => shape.PerRange(range => _fixed[range] + Spread.MostBytes(shape, range));

    private long[] BesideIndex => [.. shape.ResidentBytes.Select((bytes, range) => bytes + (long)Spread.EarlyBytes(shape, range))];

    private bool SurelyFits => allowance.Fits(MostIndexed, BesideIndex);

    /// <summary>The sure bound is several times too high for a large graph, so only a grain is held to it.</summary>
    private bool MayFit => (allowance with { MemoryBytes = long.MaxValue }).Fits(MostIndexed, BesideIndex);

    /// <summary>A product that is taken once is not worth an index.</summary>
    /// <exception cref="InvalidInputException">Even the vectors do not fit.</exception>
    public Product InPieces() => InPieces(0);

    /// <summary>So many products, with any index that they need.</summary>
    public Cost Estimate(CostModel model, double count, int spareNodeBytes = 0)
    {
        var (quota, spareBytes) = (InPieces().Pieces!.Quota, (double)spareNodeBytes * shape.Vertices);
        var typical = TypicalBytes;
        if (count > 1 && (SurelyFits || (MayFit && typical <= allowance.MemoryBytes)))
        {
            return Spread.Estimate(model, count, Math.Min(allowance.MemoryBytes, (SurelyFits ? MostIndexed.Sum() : typical) + spareBytes));
        }

        var (arcs, terms) = (shape.TotalArcs, Math.Min(shape.TotalArcs, (double)quota * shape.Ranges * shape.Ranges));
        var bytes = Math.Min(allowance.MemoryBytes, _fixed.Sum() + (Scatter.TermBytes * terms) + spareBytes);
        return model.Rounds(count * Math.Max(1, Math.Ceiling(1.1 * arcs / Math.Max(1, terms)))) + model.Rounds(count + 1, 0)
            + new Cost(0, count * arcs, bytes, model.Seconds(count * arcs, TermSeconds, Scatter.TermBytes));
    }

    /// <summary>Readies many products, and says how many more vectors, up to <paramref name="wanted"/>, there is room for.</summary>
    public async Task<(Product Product, int Vectors)> PrepareAsync(IRounds rounds, string stage, int wanted)
    {
        if (SurelyFits)
        {
            return (Product.Indexed, Vectors(wanted, MostIndexed.Sum(), MostIndexed, BesideIndex));
        }

        if (MayFit && await TryIndexAsync(rounds, stage) is { } bytes)
        {
            return (Product.Indexed, Vectors(wanted, bytes, MostIndexed, BesideIndex));
        }

        // They may take half of what is left.
        var vectors = Math.Min(2 * wanted, Vectors(2 * wanted, Least(0).Sum(), Least(0), shape.ResidentBytes)) / 2;
        return (InPieces(vectors), vectors);
    }

    /// <summary>By range, the bytes of a product in pieces that sends one term for each pair of ranges, and the hubs' sums.</summary>
    private double[] Least(int vectors) => shape.PerRange(range =>
        _fixed[range] + ((double)sizeof(double) * vectors * shape.Layout.Counts[range])
        + ((double)GrainCopies * Scatter.TermBytes * shape.Ranges * (1 + shape.Layout.Hubs.Length)));

    private Product InPieces(int vectors)
    {
        var least = Least(vectors);
        allowance.Require("PageRank", least, shape.ResidentBytes);
        var grainRoom = (allowance.GrainBytes - least.Zip(shape.ResidentBytes).Max(range => range.First + range.Second)) / GrainCopies;
        var room = Math.Min(grainRoom, (allowance.MemoryBytes - least.Sum()) / shape.Ranges);
        return new Product(new Scatter((int)Math.Min(int.MaxValue, 1 + (room / Scatter.TermBytes / shape.Ranges))));
    }

    private int Vectors(int wanted, double totalBytes, double[] working, long[] resident)
    {
        var counts = shape.Layout.Counts;
        var perNode = shape.PerRange(range => (allowance.GrainBytes - working[range] - resident[range]) / Math.Max(1, counts[range])).Min();
        perNode = Math.Min(perNode, (allowance.MemoryBytes - totalBytes) / counts.Sum(count => (long)count));
        return (int)Math.Clamp(perNode / sizeof(double), 0, wanted);
    }

    /// <summary>The working bytes with the index, or null if it will not fit. Ranges are alike, so the first turn mostly tells.</summary>
    private async Task<double?> TryIndexAsync(IRounds rounds, string stage)
    {
        var (bytes, width) = (0.0, (shape.Ranges + Turns - 1) / Turns);
        for (var first = 0; first < shape.Ranges; first += width)
        {
            var end = Math.Min(shape.Ranges, first + width);
            var building = Enumerable.Range(first, end - first).Sum(range => Spread.MostBytes(shape, range));
            if (_fixed.Sum() + Math.Max(bytes + building, bytes / Math.Max(1, first) * shape.Ranges) > allowance.MemoryBytes)
            {
                await (first == 0 ? Task.CompletedTask : rounds.RunAsync(stage, new DropIndex()));
                return null;
            }

            bytes += (await rounds.RunAsync(stage, new BuildIndex(first, end))).Sum();
        }

        return _fixed.Sum() + bytes;
    }

    /// <summary>Some ranges build their index. Each returns the bytes that its products will take, here and at their receivers.</summary>
    internal sealed record BuildIndex(int First, int End) : Phase<long>
    {
        public override long Compute(RangeContext range)
        {
            Spread.TakeTargets(range);
            return range.Index >= First && range.Index < End ? Spread.Index(range) : 0;
        }
    }

    internal sealed record DropIndex : Phase
    {
        public override void Run(RangeContext range) => Spread.Free(range);
    }
}
