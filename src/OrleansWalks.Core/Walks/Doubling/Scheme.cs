namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>A stage, or the replay of one part, as it is planned.</summary>
/// <param name="Load">What it holds.</param>
/// <param name="Rounds">The rounds that it is expected to take.</param>
/// <param name="Draws">The steps that it is expected to draw.</param>
/// <param name="Claims">The segments that it is expected to join.</param>
internal sealed record StagePlan(Load Load, double Rounds, double Draws, double Claims = 0)
{
    /// <summary>The steps that are drawn in the time of a round, where rounds are dear enough for doubling to be chosen.</summary>
    public const double DrawsPerRound = 50e6;

    /// <summary>A claim misses the cache more often than a step does.</summary>
    private const double DrawsPerClaim = 3;

    /// <summary>The rounds that it stands to lose on a graph that traps walkers where pools are dry.</summary>
    public double Risk { get; init; }

    /// <summary>Its work, in steps drawn.</summary>
    public double Effort => Draws + (DrawsPerClaim * Claims);

    /// <summary>Its rounds, risk and work together, in rounds.</summary>
    public double Price => Rounds + Risk + (Effort / DrawsPerRound);
}

/// <summary>How an order is doubled. All of it is settled before a step is drawn, and none of it depends on the machines.</summary>
/// <param name="Ladder">The levels.</param>
/// <param name="Budget">The pools of one wave.</param>
/// <param name="Waves">How many times pools are built, each time for an equal share of the walks.</param>
/// <param name="Stages">A wave's stages.</param>
/// <param name="Steps">The steps that a wave is expected to deliver.</param>
internal sealed record Scheme(Ladder Ladder, Budget Budget, int Waves, StagePlan[] Stages, double Steps)
{
    /// <summary>With tickets, the replay of each part of a wave.</summary>
    public StagePlan? Replay { get; init; }

    public int Parts { get; init; } = 1;

    /// <summary>The walks of each range in a part.</summary>
    public int PartRows { get; init; } = int.MaxValue;

    /// <summary>The segments and walks that one range numbers in stage 0.</summary>
    public double Ordinals { get; init; }

    /// <summary>What is held while the walks are used.</summary>
    public Amount Finished { get; init; }

    /// <summary>The most that is held at any time.</summary>
    public Amount Peak { get; init; }

    /// <summary>With one round for each part to be used.</summary>
    public double Rounds => Total(stage => stage.Rounds) + ((double)Waves * Parts);

    public double Price => Total(stage => stage.Price) + ((double)Waves * Parts);

    /// <summary>The steps drawn for each step delivered.</summary>
    public double Work => Total(stage => stage.Draws) / Math.Max(1, Waves * Steps);

    /// <summary>The sum of a figure over all stages and replays of all waves.</summary>
    public double Total(Func<StagePlan, double> figure) => Waves * (Stages.Sum(figure) + (Replay is null ? 0 : Parts * figure(Replay)));
}
