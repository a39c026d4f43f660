using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

internal enum StartKind
{
    PerVertex,
    PerEdge,

    /// <summary>In proportion to the weights that <see cref="LoadSeeds"/> left in the state.</summary>
    Seeds,
}

/// <summary>How many walks start where.</summary>
/// <param name="Kind">What the walks are counted by.</param>
/// <param name="Each">Walks for each vertex, arc, or unit of seed weight. A fraction is rounded at random, without bias.</param>
/// <param name="Grouped">Whether a vertex's walks must share a wave, for a consumer that compares them.</param>
internal sealed record Starts(StartKind Kind, double Each, bool Grouped = false)
{
    /// <summary>The expected walks from a node; <paramref name="seeds"/> comes from <see cref="LoadSeeds.Of"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Expected(Slice slice, ReadOnlySpan<double> seeds, int local) => Each * Kind switch
    {
        StartKind.PerVertex => slice.IsHome(local) ? 1 : 0,
        StartKind.PerEdge => slice.OwnsArcs(local) ? slice.Degree(local) : 0,
        _ => slice.IsHome(local) ? seeds[local] : 0,
    };

    /// <summary>The expected walks from each range.</summary>
    public double[] PerRange(GraphShape shape, SeedTotals? seeds) => shape.PerRange(range => Each * Kind switch
    {
        StartKind.PerVertex => shape.Layout.HomeVertices(range),
        StartKind.PerEdge => shape.Arcs[range],
        _ => seeds!.PerRange[range],
    });

    /// <summary>
    /// The walks of one wave from each node and those before it. Walks, or groups, are dealt to the waves in turn, so that all waves
    /// look alike.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Deal(RangeContext range, Slice slice, Wave wave, Span<int> dealt)
    {
        var seeds = LoadSeeds.Of(range);
        var (waves, key) = (wave.Spec.Waves, Draw.Key(wave.Spec.Key, "starts"));

        // The units to pass over before this wave's next.
        long skip = wave.Index;
        for (int local = 0, sum = 0; local < dealt.Length; local++)
        {
            var expected = Expected(slice, seeds, local);
            var walks = (long)expected;
            walks += walks < expected && Draw.Unit(Draw.At(key, slice.NodeAt(local))) < expected - walks ? 1 : 0;
            var units = Grouped ? Math.Min(walks, 1) : walks;
            var taken = waves == 1 ? units : units <= skip ? 0 : ((units - skip - 1) / waves) + 1;
            dealt[local] = sum += (int)(taken * (Grouped ? walks : 1));
            skip += (taken * waves) - units;
        }
    }
}
