using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>A pool at every node, with segments of one length, for one stage alone: what that stage leaves is never used.</summary>
/// <param name="Level">Its level, and so the stage that builds it; or <see cref="Restocked"/>.</param>
/// <param name="Stage">The stage that uses it.</param>
/// <param name="Steps">The length of its segments.</param>
internal sealed record Stock(int Level, int Stage, int Steps)
{
    /// <summary>The level of a stock that a stage builds for itself.</summary>
    public const int Restocked = -1;

    /// <summary>The claims that are expected over the whole graph, where the profile has them.</summary>
    public double Demand { get; init; }

    /// <summary>The claims that a node expects at least, for each segment that the stage starts there: some never get away.</summary>
    public double Returns { get; init; }

    /// <summary>The segments that memory was planned for in one range.</summary>
    public long Most { get; init; }

    /// <summary>The number of each range's first segment, where tickets are kept.</summary>
    public long FirstOrdinal { get; init; }
}

/// <summary>How many segments each pool gets. It decides rounds and work, never the law of the walks.</summary>
/// <param name="Stocks">From the last stage down, and within a stage from the longest segments down.</param>
/// <param name="Slack">Standard deviations of supply beyond the demand. Below zero, the share by which supply falls short of it.</param>
internal sealed record Budget(Stock[] Stocks, double Slack)
{
    /// <summary>The allowance for a profile's own error, for each unit of slack. In a large pool it outweighs chance.</summary>
    private const double ProfileError = 0.03;

    private readonly double _leastClaims = Math.Exp(-Slack * Slack / 2) / (2 + (2.5 * Math.Max(Slack, 0)));

    /// <summary>What the expected claims are multiplied by first, where the profile is in doubt.</summary>
    public double Margin { get; init; } = 1;

    /// <summary>In place of slack, for a rough profile and few walkers: how many times its need each pool gets.</summary>
    public double? Plenty { get; init; }

    /// <summary>The supply of each stock at a node with this share of the profile. A fraction is to be rounded at random.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Supply(double share, Span<double> supplies)
    {
        for (var i = 0; i < Stocks.Length; i++)
        {
            var (stock, started) = (Stocks[i], 0.0);
            for (var above = 0; above < i && stock.Level == stock.Stage - 1; above++)
            {
                started += Stocks[above].Level == stock.Stage ? supplies[above] : 0;
            }

            supplies[i] = Supply(stock, share, started);
        }
    }

    /// <summary>The supply at a node where the stock's stage starts so many segments. Their first claims are certain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Supply(Stock stock, double share, double started)
    {
        var claims = Math.Max(stock.Demand * share, stock.Returns * started);
        return started + (Plenty is { } times ? times * (claims + Math.Sqrt(claims)) : Quantile(Margin * claims));
    }

    /// <summary>The Poisson quantile of a node's claims (Cornish-Fisher), and nothing where even one claim is that unlikely.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Quantile(double claims) => Math.Floor(
        claims < _leastClaims ? 0
        : Slack < 0 ? claims * (1 + Slack)
        : (claims * (1 + (ProfileError * Slack))) + (Slack * Math.Sqrt(claims)) + (((Slack * Slack) + 2) / 6));
}
