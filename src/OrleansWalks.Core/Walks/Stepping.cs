using System.Runtime.CompilerServices;
using OrleansWalks.Core.Planning;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>The baseline: a round for each step that crosses to another machine.</summary>
/// <param name="Bias">node2vec's bias, if any.</param>
/// <param name="Radius">The radius of the balls that the ranges have gathered, if any; a round then takes that many steps.</param>
internal sealed record Stepping(Bias? Bias = null, int? Radius = null) : IWalkMethod
{
    private const double StepSeconds = 15e-9;
    private const double HopSeconds = 70e-9;

    public Cost Estimate(WalkOrder order, CostModel model)
    {
        var (footprint, walks, lengths) = (FootprintOf(order), order.Walks.Sum(), order.Spec.Lengths);
        var (steps, perWave) = (walks * lengths.Mean, walks / footprint.Spec.Waves);
        var hops = Radius is null ? model.Crossing * (Bias is null ? 1 : 1 + Bias.Trials) : 1.0 / Radius.Value;
        var stepSeconds = (StepSeconds * (Radius is not null ? 4 : Bias is null ? 1 : 3 * Bias.Trials)) + (hops * HopSeconds);

        // Rounds wait for the unluckiest walk, which crosses at nearly every step.
        var crossings = (hops == 0 ? 0 : Math.Max(hops, Radius is null ? 1 : 0)) * lengths.Longest(perWave);
        return model.Rounds(footprint.Spec.Waves * (1 + Math.Max(1, Math.Ceiling(crossings))), hops * perWave)
            + new Cost(0, steps, footprint.MemoryBytes, model.Seconds(steps, stepSeconds, bytesEach: Radius is null ? 15 : 0));
    }

    public async Task RunAsync(
        IRounds rounds, string? stage, WalkOrder order, Func<Wave, Task> consume, Action<double>? progress = null, Func<bool>? enough = null)
    {
        var spec = FootprintOf(order).Spec;
        var partRows = order.PartRows is { } most && rounds.IsOneMachine ? most : int.MaxValue;
        var parts = Math.Max(1, ((long)order.WalksPerWave(spec.Waves).Max() + partRows - 1) / partRows);
        var expectedRounds = spec.Lengths.Longest(order.Walks.Sum()) / (Radius ?? 1);
        for (var done = 0L; done < spec.Waves * parts && enough?.Invoke() != true; done++)
        {
            var wave = new Wave(spec, (int)(done / parts)) { FirstRow = (int)(done % parts * partRows), Rows = partRows };
            for (var round = 0; (await rounds.RunAsync(stage ?? "walk", new SteppingRound(wave, this, round == 0))).Sum(0) > 0; round++)
            {
                progress?.Invoke((done + (0.9 * Math.Min(1, round / expectedRounds))) / (spec.Waves * parts));
            }

            await consume(wave);
            progress?.Invoke((done + 1.0) / (spec.Waves * parts));
        }
    }

    private Footprint FootprintOf(WalkOrder order) =>
        Footprint.Of(order, Bias is null ? Unsafe.SizeOf<Walker>() : Unsafe.SizeOf<SecondOrderWalker>());
}

/// <summary>Reports whether any walker is still under way.</summary>
internal sealed record SteppingRound(Wave Wave, Stepping Method, bool First) : Phase
{
    public override void Run(RangeContext range)
    {
        if (First)
        {
            Arena.Create(range, Wave);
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
