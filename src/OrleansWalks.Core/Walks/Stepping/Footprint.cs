namespace OrleansWalks.Core.Walks.Stepping;

/// <summary>The least bounds under which a wave is stepped, and the quotas that keep it within the job's.</summary>
internal sealed class Footprint
{
    // At worst a grain holds its quota of other ranges' walkers four times (two inboxes, the outbox, a kernel's), and that of pieces three
    // times.
    private const int WalkerCopies = 4;
    private const int PieceCopies = 3;

    /// <summary>The pieces that a walker should be able to send home in a round.</summary>
    private const int PieceBytes = 16;

    /// <summary>The share of the working memory for one round's pieces.</summary>
    private const double MemoryQuota = 0.2;

    /// <summary>Expected traffic stays this far below a quota, so that quotas cost rounds only when walks crowd.</summary>
    private const double Headroom = 1.4;

    private const int MostWaves = 1 << 24;

    private readonly double _grainBytes;
    private readonly bool _fits;

    private Footprint(WalkOrder order, int walkerBytes, int waves)
    {
        var (shape, allowance, tables, walks) = (order.Shape, order.Allowance, order.TableBytes(), order.WalksPerWave(waves));
        var arenas = shape.PerRange(range => 1.02 * (order.RowBytes(walks[range]) + (walks[range] * order.WalkBytes)));
        var fixedBytes = shape.PerRange(range => shape.ResidentBytes[range] + tables[range]).Max();
        var ownBytes = shape.PerRange(range => arenas[range] + (3 * walks[range] * walkerBytes)).Max();
        var traffic = walks.Max() * ((WalkerCopies * walkerBytes) + (PieceCopies * PieceBytes));
        _grainBytes = fixedBytes + ownBytes + Math.Max(Headroom * traffic, ownBytes / 4);

        var held = shape.DerivedBytes + tables.Sum() + arenas.Sum() + (2 * walks.Sum() * walkerBytes);
        MemoryBytes = Math.Max(held / (1 - MemoryQuota), Headroom * PieceBytes * walks.Sum() / MemoryQuota);
        _fits = _grainBytes <= allowance.GrainBytes && MemoryBytes <= allowance.MemoryBytes;

        // The quotas share what the grain has left, in proportion to the expected traffic.
        var room = (allowance.GrainBytes - fixedBytes - ownBytes) / Math.Max(1, traffic);
        var memoryQuota = MemoryQuota * allowance.MemoryBytes * walks.Max() / Math.Max(1, walks.Sum());
        Spec = order.InWaves(waves) with
        {
            WalkersPerPair = (long)Math.Max(1, room * walks.Max() / shape.Ranges),
            BytesPerPair = (long)Math.Max(1, Math.Min(room * PieceBytes * walks.Max(), memoryQuota) / shape.Ranges),
        };
    }

    /// <summary>The spec with its waves and quotas.</summary>
    public WalkSpec Spec { get; }

    public double MemoryBytes { get; }

    /// <summary>That of the fewest waves that fit. It depends on no machine.</summary>
    public static Footprint Of(WalkOrder order, int walkerBytes)
    {
        Footprint At(int waves) => new(order, walkerBytes, waves);
        var (tooFew, enough) = (0, 1);
        for (; !At(enough)._fits; (tooFew, enough) = (enough, 2 * enough))
        {
            if (enough >= MostWaves)
            {
                throw order.Allowance.Refusal("Even the smallest wave of these walks", At(enough).MemoryBytes, At(enough)._grainBytes);
            }
        }

        while (enough - tooFew > 1)
        {
            var middle = (tooFew + enough) / 2;
            (tooFew, enough) = At(middle)._fits ? (tooFew, middle) : (middle, enough);
        }

        return At(enough);
    }
}
