using OrleansWalks.Core.Import;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Sampling.Metapaths;

/// <summary>The weight of a range's starts, and by place, the arcs that leave it.</summary>
internal sealed record MovedStarts(double Weight, long[] Arcs);

/// <summary>
/// Makes the first place's pairs the seeds: those of the listed vertices, or else all. It is the last round before the walks, so it also
/// lends the new slice.
/// </summary>
internal sealed record MoveStarts(Pattern Pattern, bool Listed, bool PerEdge) : Phase<MovedStarts>
{
    /// <summary>How the message for a start of another type begins.</summary>
    public static string WrongType(string label) => $"The start '{label}' is not of the type that --metapath begins with";

    public override MovedStarts Compute(RangeContext range)
    {
        var (slice, pairs, bits) = (range.Slice, range.SliceOf(PairGraph.Key), Pattern.CopyBits);
        var (listed, codes) = (LoadSeeds.Of(range).ToArray(), range.State.Get(LoadTypes.Codes).ToArray());
        range.State.Free(LoadTypes.Codes);
        range.Lend(PairGraph.Key);
        var weights = LoadSeeds.Reset(range, pairs.Count);
        for (var local = 0; local < slice.Count; local++)
        {
            if (codes[local] == 0 && slice.IsHome(local))
            {
                weights[local << bits] = Listed ? listed[local] : PerEdge ? slice.VertexDegree(local) : 1;
            }
            else if (Listed && listed[local] > 0)
            {
                throw new InvalidInputException($"{WrongType(range.Part!.Labels.Text(local))}, '{Pattern.Types[0]}'.");
            }
        }

        var (arcs, copies) = (new long[Pattern.Places], Pattern.Copies());
        for (var place = 0; place < arcs.Length; place++)
        {
            var code = Pattern.CodeOf(Pattern.Types[place]);
            for (var local = 0; local < slice.Count; local++)
            {
                arcs[place] += codes[local] == code ? pairs.Degree((local << bits) | copies[place]) : 0;
            }
        }

        return new MovedStarts(CompensatedSum.Of(weights), arcs);
    }
}
