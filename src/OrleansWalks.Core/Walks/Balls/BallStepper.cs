using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks.Stepping;

namespace OrleansWalks.Core.Walks.Balls;

/// <summary>Stepping within the balls that the ranges have gathered: a round takes as many steps as their radius.</summary>
internal sealed class BallStepper(int radius) : Stepper
{
    protected override double StepsPerRound => radius;

    protected override (double Hops, double Seconds, double Bytes) StepCost(CostModel model) => (1.0 / radius, 4 * StepSeconds, 0);

    protected override SteppingRound RoundOf(Wave wave, bool first) => new BallRound(wave, first, radius);
}

internal sealed record BallRound(Wave Wave, bool First, int Radius) : SteppingRound(Wave, First)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Move(RangeContext range, Post post)
    {
        var (halo, layout) = (range.State.Object(Halo.Key), range.Slice.Layout);
        var feed = new WalkerFeed<Walker>(range, Wave.Spec, First);
        Span<uint> run = stackalloc uint[Radius];
        while (feed.TryTake(out var walker))
        {
            if (layout.Owner(walker.At) != range.Index || !post.HasRoom(walker.Home))
            {
                post.Forward(layout.Owner(walker.At), walker);
                continue;
            }

            var (moved, taken, planned) = (walker, 0, Math.Min(Radius, walker.Lacking));
            while (taken < planned && halo.Step(moved.At, Draw.Mix(post.Counter(moved))) is not Node.None and var node)
            {
                moved.Advance(1, run[taken++] = node);
            }

            range.Meter.DrawnSteps += taken;
            if (!Wave.Spec.Endpoints)
            {
                post.DeliverSteps(walker, run[..taken]);
            }

            if (taken == planned && moved.Lacking > 0)
            {
                post.Forward(layout.Owner(moved.At), moved);
            }
            else if (Wave.Spec.Endpoints)
            {
                post.DeliverEnd(moved);
            }
        }
    }
}
