using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Products;

/// <summary>
/// A product with the transition matrix: inflow(v) = Σ mass(u)·P(u, v). A dead end's mass goes nowhere. One phase calls
/// <see cref="Send"/>, the orchestrator <see cref="CarryAsync"/>, and the next phase <see cref="Receive"/>.
/// </summary>
/// <param name="Pieces">The rounds of a product without an index; null for one by <see cref="Spread"/>, which needs none.</param>
internal sealed record Product(Scatter? Pieces)
{
    public static Product Indexed { get; } = new((Scatter?)null);

    public static void Free(RangeContext range)
    {
        Spread.Free(range);
        Scatter.Free(range);
    }

    /// <summary>Sends each node's mass along its arcs. A product that was sent and not yet carried is dropped.</summary>
    public void Send(RangeContext range, ReadOnlySpan<double> masses)
    {
        if (Pieces is null)
        {
            Spread.Send(range, masses);
        }
        else
        {
            Scatter.Begin(range, masses);
        }
    }

    public async Task CarryAsync(IRounds rounds, string stage)
    {
        while (Pieces is not null && (await rounds.RunAsync(stage, Pieces)).Contains(true))
        {
        }
    }

    /// <summary>What was sent to each node's vertex. The caller may change it, and pass it to <see cref="Send"/>.</summary>
    public Span<double> Receive(RangeContext range) => Pieces is null ? Spread.Receive(range) : Scatter.Finish(range);
}
