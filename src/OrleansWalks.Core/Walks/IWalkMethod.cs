using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>A way to sample walks into the ranges' arenas.</summary>
internal interface IWalkMethod
{
    /// <summary>The cost of sampling some walks, with one round for each wave to be used.</summary>
    /// <exception cref="InvalidInputException">The walks do not fit their bounds.</exception>
    Cost Estimate(WalkOrder order, CostModel model);

    /// <summary>Samples wave after wave. A wave's last pieces are left in the mail, for <see cref="Arena.Collect"/>.</summary>
    /// <param name="rounds">The barrier.</param>
    /// <param name="stage">The name of its rounds in the report; null for names of the method's own.</param>
    /// <param name="order">The walks.</param>
    /// <param name="consume">Uses a wave, or a part of one.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="enough">Asked before each wave or part whether to stop.</param>
    Task RunAsync(
        IRounds rounds,
        string? stage,
        WalkOrder order,
        Func<Wave, Task> consume,
        Action<double>? progress = null,
        Func<bool>? enough = null);
}
