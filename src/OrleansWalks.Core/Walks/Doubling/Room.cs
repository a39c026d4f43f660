using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>A figure over all ranges, and in the range that has the most of it.</summary>
internal readonly record struct Amount(double Total, double Most)
{
    public static Amount operator +(Amount a, Amount b) => new(a.Total + b.Total, a.Most + b.Most);

    public static Amount operator *(Amount a, double times) => new(a.Total * times, a.Most * times);

    public static Amount Of(double[] perRange) => new(perRange.Sum(), perRange.Max());

    public static Amount Max(Amount a, Amount b) => new(Math.Max(a.Total, b.Total), Math.Max(a.Most, b.Most));
}

/// <summary>What keeps the mail of a round within the bounds.</summary>
/// <param name="Walkers">The walkers that one range may be sent. The rest go home, and try again from there.</param>
/// <param name="Bytes">
/// For each pair of ranges, the pieces beyond one for each walker, which a walker that stays in a range makes by claiming again at once.
/// </param>
internal sealed record Quota(double Walkers, long Bytes)
{
    /// <summary>The walkers in the mail, over all ranges; null in a round that starts some.</summary>
    public long? InMail { get; init; }

    /// <summary>
    /// A sender's part of every receiver's room. It goes by its part of the walkers, since they may all be in a few ranges.
    /// </summary>
    public long PerPair(long held, int ranges) => (long)Math.Max(1, InMail is { } all ? Walkers * held / all : Walkers / ranges);
}

/// <summary>What some rounds hold.</summary>
/// <param name="Held">Arrays, in bytes.</param>
/// <param name="Walkers">Walkers under way, by their homes.</param>
/// <param name="PieceBytes">What each of them sends home in a round.</param>
/// <param name="Crowding">The share of them that one range should be able to serve.</param>
internal readonly record struct Load(Amount Held, Amount Walkers, int PieceBytes, double Crowding);

/// <summary>The job's two bounds, less what it holds whatever the sampler does.</summary>
internal sealed class Room
{
    /// <summary>Expected traffic stays this far below a quota, so that quotas cost rounds only when walks crowd.</summary>
    private const double Headroom = 1.5;

    /// <summary>A range gives up its mail as it reads it, but some ranges have sent theirs before others have begun to read.</summary>
    private const double MailCopies = 1.25;

    /// <summary>The share of a grain's spare bytes for claims beyond a walker's first of a round.</summary>
    private const double ExtraShare = 0.1;

    private static readonly int WalkerBytes = Unsafe.SizeOf<Walker>();

    private readonly WalkOrder _order;
    private readonly Amount _fixed;
    private readonly int _pageBytes;

    public Room(WalkOrder order)
    {
        var (shape, tables) = (order.Shape, order.TableBytes());
        _fixed = new Amount(shape.DerivedBytes + tables.Sum(), shape.PerRange(range => shape.ResidentBytes[range] + tables[range]).Max());
        (_order, _pageBytes, Ranges) = (order, order.Allowance.PageBytes(), shape.Ranges);
        Nodes = Amount.Of(shape.PerRange(range => shape.Layout.Counts[range]));
    }

    public int Ranges { get; }

    public Amount Nodes { get; }

    /// <summary>What the bounds leave beside so many bytes.</summary>
    public Amount Spare(Amount bytes) => new Amount(_order.Allowance.MemoryBytes, _order.Allowance.GrainBytes) + ((_fixed + bytes) * -1);

    /// <summary>The share of the room that so many bytes take, by the tighter bound. They fit if it is at most 1.</summary>
    public double Fullness(Amount bytes) => Spare(default) is { Total: > 0, Most: > 0 } room
        ? Math.Max(bytes.Total / room.Total, bytes.Most / room.Most)
        : double.PositiveInfinity;

    /// <summary>The least bounds under which so many bytes fit.</summary>
    public Amount Bounds(Amount bytes) => _fixed + bytes;

    public Amount Bytes(Load load)
    {
        var visitors = Ranges + (load.Walkers.Total * Math.Min(1, Headroom * Math.Max(load.Crowding, 1.0 / Ranges)));
        return new Amount(
            load.Held.Total + (MailCopies * load.Walkers.Total * (WalkerBytes + Paged(load.PieceBytes))),
            OwnBytes(load) + (visitors * VisitorBytes(load) / (1 - ExtraShare)));
    }

    /// <summary>The quota that keeps a load within the bounds, wherever its walkers go.</summary>
    public Quota QuotaFor(Load load)
    {
        var (grain, memory) = (Spare(new Amount(0, OwnBytes(load))).Most / Ranges, Spare(Bytes(load)).Total / Ranges / Ranges);

        // Extra pieces are held twice, as sent and as received, in pages that may be half empty.
        var extraBytes = (long)Math.Max(0, Math.Min(ExtraShare * grain, memory) / 4);

        // Every sender may send one walker, whatever its part.
        return new Quota(Ranges * (((1 - ExtraShare) * grain / VisitorBytes(load)) - 1), extraBytes);
    }

    // A grain's bound counts a round's mail and the next round's together: walkers twice, its own pieces twice, and others' pieces once.
    private double OwnBytes(Load load) => load.Held.Most + (2 * load.Walkers.Most * (WalkerBytes + Paged(load.PieceBytes)));

    private double VisitorBytes(Load load) => (2 * WalkerBytes) + Paged(load.PieceBytes);

    /// <summary>A piece's bytes, with its share of the unused end of its page.</summary>
    private double Paged(int bytes) => bytes * (2.0 * bytes >= _pageBytes ? 2 : (double)_pageBytes / (_pageBytes - bytes));
}
