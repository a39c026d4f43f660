using System.Runtime.CompilerServices;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// The moving end of a segment that is drawn step by step. Its draws follow from its ticket, so another runner with the same ticket and
/// start takes the same steps. A runner that replays a segment may stop short of its end, or go on with the walk's own fresh edges.
/// </summary>
internal struct Runner : IWalker
{
    public const int MostSteps = (1 << CountBits) - 1;

    private const int CountBits = 10;
    private const int NoSurplus = 1 << (CountBits - 1);

    public uint At;

    /// <summary>Where its next step goes at home, or else its end.</summary>
    public uint Cell;

    private readonly uint _ticket;

    // The home, above the steps to take beyond the ticket's, above the steps left.
    private uint _packed;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Runner(int home, uint cell, uint at, int steps, uint ticket, int ticketSteps)
    {
        (At, Cell, _ticket) = (at, cell, ticket);
        _packed = (uint)((home << (2 * CountBits)) | ((NoSurplus + steps - ticketSteps) << CountBits) | steps);
    }

    public static Channel<Runner> Mail => Post.Walkers<Runner>();

    public readonly int Home => (int)(_packed >> (2 * CountBits));

    public readonly int Left => (int)_packed & MostSteps;

    /// <summary>The steps that its ticket has left; none or fewer once it takes fresh edges.</summary>
    public readonly int TicketLeft => Left + NoSurplus - ((int)(_packed >> CountBits) & MostSteps);

    /// <summary>The ticket of a range's segment with this number.</summary>
    public static uint Ticket(long ordinal, int range, int ranges) => (uint)((ordinal * ranges) + range);

    /// <summary>How many segments a range can number.</summary>
    public static long Ordinals(Ladder ladder, int ranges) =>
        Math.Min(uint.MaxValue / ranges, ladder.Keeping == Keeping.Tickets ? Ledger.Ordinals(ladder.Levels[0]) : long.MaxValue);

    /// <summary>The counter of its next draw, while it has a ticket. No two steps under one key share one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly ulong Counter(ulong key) => key + ((((ulong)_ticket << CountBits) + (uint)TicketLeft) * Draw.Stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(uint at)
    {
        At = at;
        _packed--;
    }
}
