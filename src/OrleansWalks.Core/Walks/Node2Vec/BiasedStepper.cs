using System.Runtime.CompilerServices;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks.Stepping;

namespace OrleansWalks.Core.Walks.Node2Vec;

/// <summary>Stepping with node2vec's bias. A trial may have to travel to look for an arc, as a step does.</summary>
internal sealed class BiasedStepper(Bias bias) : Stepper
{
    protected override int WalkerBytes => Unsafe.SizeOf<SecondOrderWalker>();

    protected override (double Hops, double Seconds, double Bytes) StepCost(CostModel model) =>
        (model.Crossing * (1 + bias.Trials), 3 * bias.Trials * StepSeconds, base.StepCost(model).Bytes);

    protected override SteppingRound RoundOf(Wave wave, bool first) => new Round(wave, first, bias);

    internal sealed record Round(Wave Wave, bool First, Bias Bias) : SteppingRound(Wave, First)
    {
        protected override void Move(RangeContext range, Post post)
        {
            // The range's filter.
            range.State.Admit(range.Slice.Targets.Length);
            if (First && range.HoldsAllSlices() && !Wave.Spec.Endpoints && range.Slice.Layout.Hubs.Length == 0)
            {
                ColumnKernel.Run(range, Wave.Spec, post, Bias);
            }
            else
            {
                new SecondOrderKernel(range, Wave, post, First, Bias).Run();
            }
        }
    }
}
