using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Graphs;

/// <summary>
/// The arcs that leave one range's nodes, in compressed rows sorted by target. It never changes, so jobs and threads share it.
/// </summary>
internal sealed class Slice : IStateObject<Slice>
{
    private ArcFilter? _filter;
    private object? _filterGate;

    /// <summary>Takes over rows from <see cref="Rows"/>, and weights that are null or positive throughout.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Slice(Layout layout, int range, Pinned<uint> offsets, Pinned<uint> targets, double[]? weights)
    {
        (Layout, Range, Offsets, Targets, Weights) = (layout, range, offsets, targets, weights);
        for (var local = 0; local < Count; local++)
        {
            MaxDegree = Math.Max(MaxDegree, Degree(local));
        }

        if (weights is not null)
        {
            Strengths = new double[Count];
            Aliases = new Pinned<AliasSlot>(targets.Length);
            var (heights, work) = (new double[MaxDegree], new int[MaxDegree]);
            for (var local = 0; local < Count; local++)
            {
                var row = weights.AsSpan(Row(local));
                Strengths[local] = CompensatedSum.Of(row);
                AliasTable.Build(TargetsOf(local), row, Strengths[local], Aliases.Value.Span[Row(local)], heights, work);
            }
        }
    }

    private Slice(Slice arcs, Layout layout) =>
        (Layout, Range, Offsets, Targets, Weights, Strengths, Aliases, MaxDegree) =
        (layout, arcs.Range, arcs.Offsets, arcs.Targets, arcs.Weights, arcs.Strengths, arcs.Aliases, arcs.MaxDegree);

    public Layout Layout { get; }

    public int Range { get; }

    public Pinned<uint> Offsets { get; }

    public Pinned<uint> Targets { get; }

    public double[]? Weights { get; }

    public Pinned<AliasSlot>? Aliases { get; }

    /// <summary>Built when node2vec first needs it, and kept.</summary>
    public ArcFilter Filter => LazyInitializer.EnsureInitialized(ref _filter, ref _filterGate, () => new ArcFilter(this));

    public int MaxDegree { get; }

    public int Count => Offsets.Length - 1;

    public long SizeBytes => BytesFor(Count, Targets.Length, Weights is not null) + (16L * Layout.Hubs.Length * Layout.Ranges);

    private double[]? Strengths { get; }

    public static long BytesFor(long nodes, long arcs, bool weighted) => weighted ? (12 * nodes) + (24 * arcs) : 4 * (nodes + arcs);

    public static Slice Read(ref ByteReader reader)
    {
        var (layout, range) = (Layout.Read(ref reader), (int)reader.Read());
        var (offsets, targets) = Rows(reader.ReadSpan<uint>(), reader.ReadSpan<uint>());
        return new Slice(layout, range, offsets, targets, reader.Read() == 0 ? null : reader.ReadSpan<double>().ToArray());
    }

    /// <summary>The offsets, and room for the targets right after them, so that they share their huge pages.</summary>
    public static (Pinned<uint> Offsets, Pinned<uint> Targets) Rows(ReadOnlySpan<uint> offsets, ReadOnlySpan<uint> targets = default)
    {
        var both = new Pinned<uint>(offsets.Length + (long)offsets[^1]);
        offsets.CopyTo(both.Span);
        targets.CopyTo(both.Span[offsets.Length..]);
        return (both[..offsets.Length], both[offsets.Length..]);
    }

    public void Write(ByteWriter writer)
    {
        Layout.Write(writer);
        writer.Write(Range).WriteSpan<uint>(Offsets.Span).WriteSpan<uint>(Targets.Span).Write(Weights is null ? 0 : 1);
        if (Weights is not null)
        {
            writer.WriteSpan<double>(Weights);
        }
    }

    public Slice With(Layout layout) => new(this, layout);

    public uint NodeAt(int local) => Layout.NodeAt(Range, local);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Degree(int local) => (int)(Offsets[local + 1] - Offsets[local]);

    public Range Row(int local) => (int)Offsets[local]..(int)Offsets[local + 1];

    public ReadOnlySpan<uint> TargetsOf(int local) => Targets.Span[Row(local)];

    public double Weight(long arc) => Weights is null ? 1 : Weights[arc];

    /// <summary>The total weight of a node's arcs.</summary>
    public double Strength(int local) => Strengths is null ? Degree(local) : Strengths[local];

    /// <summary>The total weight of the arcs of a node's vertex, over all its shards.</summary>
    public double VertexStrength(int local) => IsPartitioned(local) ? Layout.HubWeight(local) : Strength(local);

    /// <summary>The out-degree of a node's vertex, over all its shards.</summary>
    public long VertexDegree(int local) => Layout.IsHub(local) ? Layout.Hubs[local].Degree : Degree(local);

    public bool IsDeadEnd(int local) => VertexDegree(local) == 0;

    public bool IsHome(int local) => Layout.IsHome(Range, local);

    public double Share(int local) => Layout.Share(Range, local);

    /// <summary>Whether a node's arcs are this range's to count. Over all ranges, that counts each arc once.</summary>
    public bool OwnsArcs(int local) => IsHome(local) || IsPartitioned(local);

    private bool IsPartitioned(int local) => Layout.IsHub(local) && !Layout.Hubs[local].Replicated;
}
