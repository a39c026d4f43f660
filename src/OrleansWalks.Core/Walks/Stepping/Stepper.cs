using System.Runtime.CompilerServices;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Stepping;

/// <summary>The baseline: a round for each step that crosses to another machine. node2vec and balls are variants of it.</summary>
internal class Stepper : IWalkMethod
{
    protected const double StepSeconds = 15e-9;
    protected const double HopSeconds = 70e-9;

    protected virtual int WalkerBytes => Unsafe.SizeOf<Walker>();

    /// <summary>The steps that the unluckiest walk takes in a round. It crosses at nearly every one.</summary>
    protected virtual double StepsPerRound => 1;

    public Cost Estimate(WalkOrder order, CostModel model)
    {
        var (footprint, walks, lengths) = (Footprint.Of(order, WalkerBytes), order.Walks.Sum(), order.Spec.Lengths);
        var (steps, perWave, (hops, seconds, bytes)) = (walks * lengths.Mean, walks / footprint.Spec.Waves, StepCost(model));
        var crossings = hops == 0 ? 0 : Math.Max(hops, 1 / StepsPerRound) * lengths.Longest(perWave);
        return model.Rounds(footprint.Spec.Waves * (1 + Math.Max(1, Math.Ceiling(crossings))), hops * perWave)
            + new Cost(0, steps, footprint.MemoryBytes, model.Seconds(steps, seconds + (hops * HopSeconds), bytes));
    }

    public async Task RunAsync(
        IRounds rounds,
        string? stage,
        WalkOrder order,
        Func<Wave, Task> consume,
        Action<double>? progress = null,
        Func<bool>? enough = null)
    {
        var spec = Footprint.Of(order, WalkerBytes).Spec;
        var partRows = order.PartRows is { } most && rounds.IsOneMachine ? most : int.MaxValue;
        var parts = Math.Max(1, ((long)order.WalksPerWave(spec.Waves).Max() + partRows - 1) / partRows);
        var expectedRounds = spec.Lengths.Longest(order.Walks.Sum()) / StepsPerRound;
        for (var done = 0L; done < spec.Waves * parts && enough?.Invoke() != true; done++)
        {
            var wave = new Wave(spec, (int)(done / parts)) { FirstRow = (int)(done % parts * partRows), Rows = partRows };
            for (var round = 0; (await rounds.RunAsync(stage ?? "walk", RoundOf(wave, first: round == 0))).Contains(true); round++)
            {
                progress?.Invoke((done + (0.9 * Math.Min(1, round / expectedRounds))) / (spec.Waves * parts));
            }

            await consume(wave);
            progress?.Invoke((done + 1.0) / (spec.Waves * parts));
        }
    }

    /// <summary>For one step: how often its walker is sent on, its time besides, and the bytes that it sends between ranges.</summary>
    protected virtual (double Hops, double Seconds, double Bytes) StepCost(CostModel model) => (model.Crossing, StepSeconds, 15);

    protected virtual SteppingRound RoundOf(Wave wave, bool first) => new(wave, first);
}

/// <summary>Moves a wave's walkers as far as this machine can. Returns whether any is still under way.</summary>
internal record SteppingRound(Wave Wave, bool First) : Phase<bool>
{
    public sealed override bool Compute(RangeContext range)
    {
        // In every round, since a recovery ends all loans.
        if (Wave.Spec.Graph is { } derived)
        {
            range.Lend(derived);
        }

        if (First)
        {
            Arena.Create(range, Wave);
        }
        else
        {
            Arena.Collect(range);
        }

        Move(range, new Post(range, Wave));
        return range.Outbox.HasUsed(Walker.Mail);
    }

    protected virtual void Move(RangeContext range, Post post)
    {
        if (First && range.HoldsAllSlices(Wave.Spec.Graph))
        {
            SteppingKernel.Run(range, Wave.Spec, post);
        }
        else
        {
            new HoppingKernel(range, Wave, post, First).Run();
        }
    }
}
