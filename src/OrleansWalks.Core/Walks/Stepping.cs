using System.Runtime.CompilerServices;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>The baseline: a round for each step that crosses to another machine.</summary>
/// <param name="Bias">node2vec's bias, if any.</param>
/// <param name="Radius">The radius of the balls that the ranges have gathered, if any; a round then takes that many steps.</param>
internal sealed record Stepping(Bias? Bias = null, int? Radius = null) : IWalkMethod
{
    public WaveLoad Load(WalkOrder order, double[] walks) =>
        WaveLoad.OfWalks(order, walks, Bias is null ? Unsafe.SizeOf<Walker>() : Unsafe.SizeOf<SecondOrderWalker>());

    public async Task RunAsync(IRounds rounds, string? stage, WalkOrder order, Wave wave, Action<double> progress)
    {
        var expectedRounds = wave.Spec.Lengths.Longest(order.Walks.Sum());
        for (var round = 0; (await rounds.RunAsync(stage ?? "walk", new SteppingRound(wave, this, round == 0))).Sum(0) > 0; round++)
        {
            progress(Math.Min(1, round * (Radius ?? 1) / expectedRounds));
        }
    }
}

/// <summary>Reports whether any walker is still under way.</summary>
internal sealed record SteppingRound(Wave Wave, Stepping Method, bool First) : Phase
{
    public override void Run(RangeContext range)
    {
        if (First)
        {
            Arena.Create(range, Wave, pooledCells: 0);
        }
        else
        {
            Arena.Collect(range);
        }

        var post = new Post(range, Wave);
        if (Method.Bias is { } bias)
        {
            new SecondOrderKernel(range, Wave, post, First, bias).Run();
        }
        else if (Method.Radius is { } radius)
        {
            Balls.Walk(range, Wave, post, First, radius);
        }
        else if (First && Enumerable.Range(0, range.Ranges).All(other => range.HeldSlice(other) is not null))
        {
            SteppingKernel.Run(range, Wave.Spec, post);
        }
        else
        {
            new HoppingKernel(range, Wave, post, First).Run();
        }

        range.Report = [range.Outbox.HasUsed(Post.Walkers) ? 1 : 0];
    }
}
