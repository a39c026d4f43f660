using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>Makes each node of a graph without hubs a start with probability <paramref name="Share"/>. Returns how many.</summary>
internal sealed record DrawStarts(ObjectKey<Slice>? Graph, double Share, ulong Key) : Phase<double>
{
    public override double Compute(RangeContext range)
    {
        var slice = range.SliceOf(Graph);
        var weights = LoadSeeds.Reset(range, slice.Count);
        var count = 0.0;
        for (var local = 0; local < weights.Length; local++)
        {
            count += weights[local] = Draw.Unit(Draw.At(Key, slice.NodeAt(local))) < Share ? 1 : 0;
        }

        return count;
    }
}
