using Orleans.Concurrency;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Ranges;

namespace OrleansWalks.Grains.Graphs;

[Reentrant, RangePlacement, GrainType("labels")]
internal sealed class LabelGrain(PartCache parts) : Grain, ILabelGrain
{
    public async Task<LabelPage> FindAsync(int[] locals)
    {
        var key = this.GetPrimaryKeyString();
        var (graph, range) = (Guid.Parse(key.AsSpan(0, key.IndexOf('/'))), Keys.RangeOf(key));
        using var hold = parts.Take(graph, [(range, 0)], workingBytes: 0);
        var labels = (await hold.PartsAsync())[0].Labels;
        var found = locals.Length <= LabelLookup.BatchLabels && !locals.AsSpan().ContainsAnyExceptInRange(0, labels.Count - 1)
            ? labels.Select(locals)
            : throw new InvalidInputException("Too many labels were asked for, or those of vertices that do not exist.");
        return new LabelPage(found.Offsets, found.Bytes);
    }
}
