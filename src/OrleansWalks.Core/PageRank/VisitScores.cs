using OrleansWalks.Core.Import;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.PageRank;

/// <summary>
/// Turns counted visits into scores with one product: x = restart + damping·Pᵀ(restart + visits). Exact counts are a fixed point of it,
/// and its terms are positive, so it keeps a relative bound while it averages noise away.
/// </summary>
internal static class VisitScores
{
    public static async Task<double> RunAsync(
        IRounds rounds, Product product, Visits visits, Restart restart, double damping, DanglingRule dangling)
    {
        await rounds.RunAsync("scores", new Send(product, visits, restart));
        await product.CarryAsync(rounds, "scores");
        return CompensatedSum.Of(await rounds.RunAsync("scores", new Receive(product, restart, damping, dangling)));
    }

    internal sealed record Send(Product Product, Visits Visits, Restart Restart) : Phase
    {
        public override void Run(RangeContext range)
        {
            BalancedGraph.Free(range);
            var counts = range.State.Get(Visits.Counts);
            var masses = range.State.Reserve(EmitScores.Scores, counts.Length);
            var seeds = LoadSeeds.Of(range);
            for (var local = 0; local < masses.Length; local++)
            {
                masses[local] = (Restart.At(seeds, local) + Visits.At(counts, local).Count) * range.Slice.Share(local);
            }

            range.State.Free(Visits.Counts);
            Product.Send(range, masses);
        }
    }

    /// <summary>Returns the sum of the scores.</summary>
    internal sealed record Receive(Product Product, Restart Restart, double Damping, DanglingRule Dangling) : Phase<double>
    {
        public override double Compute(RangeContext range)
        {
            var inflow = Product.Receive(range);
            var scores = range.State.Get(EmitScores.Scores);
            var seeds = LoadSeeds.Of(range);
            var total = default(CompensatedSum);
            for (var local = 0; local < scores.Length; local++)
            {
                // The paper's identity: a loop multiplies a dead end's score by 1/ε and, before normalizing, changes no other.
                var loops = Dangling == DanglingRule.SelfLoop && range.Slice.IsDeadEnd(local);
                scores[local] = (Restart.At(seeds, local) + (Damping * inflow[local])) / (loops ? 1 - Damping : 1);
                total.Add(range.Slice.IsHome(local) ? scores[local] : 0);
            }

            return total.Value;
        }
    }
}
