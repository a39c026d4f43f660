using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Testers;

/// <summary>Makes each node of a graph without hubs a start with probability <paramref name="Share"/>. Reports how many.</summary>
internal sealed record DrawStarts(string? Graph, double Share, ulong Key) : Phase
{
    public override void Run(RangeContext range)
    {
        var slice = range.SliceOf(Graph);
        var weights = LoadSeeds.Reset(range, slice.Count);
        range.Report = [0];
        for (var local = 0; local < weights.Length; local++)
        {
            range.Report[0] += weights[local] = Draw.Unit(Draw.At(Key, slice.NodeAt(local))) < Share ? 1 : 0;
        }
    }
}
