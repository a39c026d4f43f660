using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>A slice's arrays, before it has them.</summary>
internal readonly record struct Rows(Pinned<uint> Offsets, Pinned<uint> Targets, double[]? Weights)
{
    /// <summary>Rows whose contents are arbitrary.</summary>
    public static Rows Of(RangeState state, ReadOnlySpan<uint> offsets, bool weighted)
    {
        state.Admit(BytesFor(offsets.Length, offsets[^1], weighted));
        var (starts, targets) = Slice.Rows(offsets);
        return new Rows(starts, targets, weighted ? Hardware.Allocate<double>(targets.Length) : null);
    }

    public static long BytesFor(long nodes, long arcs, bool weighted) => (8 * nodes) + (arcs * (weighted ? 12 : 4));
}

/// <summary>
/// Where a range keeps arcs until it builds its slice. An import knows most degrees beforehand, so an arc goes straight to its row in
/// the arrays that the slice will take over. The arcs of a hub's shard, and those of a derived graph, are kept loose, with their sources.
/// </summary>
/// <param name="rows">For all nodes. Those of hubs are empty.</param>
/// <param name="ends">For each row, the place of its next arc.</param>
internal sealed class Staging(Rows rows, uint[] ends) : IStateObject<Staging>
{
    private const int Ahead = 32;

    private static readonly ObjectKey<Staging> Key = new("staging.rows");
    private static readonly ArrayKey<byte> LooseKey = new("staging.loose");

    public long SizeBytes => Rows.BytesFor(rows.Offsets.Length, rows.Targets.Length, rows.Weights is not null);

    private Rows Rows => rows;

    /// <summary>Lays out rows for so many arcs each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Plan(RangeState state, ReadOnlySpan<uint> degrees, bool weighted)
    {
        var (offsets, arcs) = (new uint[degrees.Length + 1], 0L);
        for (var local = 0; local < degrees.Length; local++)
        {
            offsets[local + 1] = (uint)(arcs += degrees[local]);
        }

        // Before the offsets are believed, since too many arcs would have wrapped them.
        state.Admit(Rows.BytesFor(offsets.Length, arcs, weighted));
        state.Put(Key, new Staging(Rows.Of(state, offsets, weighted), offsets));
    }

    public static Span<TArc> Loose<TArc>(RangeState state)
        where TArc : unmanaged => state.Get(LooseOf<TArc>());

    /// <summary>The filled rows, if this is an import.</summary>
    public static Rows? Placed(RangeState state) => state.Has(Key) ? state.Object(Key).Rows : null;

    /// <summary>Takes in the arcs that the last round sent, in the order of the inbox.</summary>
    public static void Collect<TArc>(RangeContext range, int hubs)
        where TArc : unmanaged, IArc<TArc>
    {
        var mail = ArcRouter.Mail<TArc>();
        if (!range.State.Has(Key))
        {
            range.Inbox.CopyTo(mail, range.State.Extend(LooseOf<TArc>(), range.Inbox.Count(mail)));
            return;
        }

        var (staging, loose) = (range.State.Object(Key), new TArc[hubs == 0 ? 0 : PagePool.LargestPage / Unsafe.SizeOf<TArc>()]);
        foreach (var letter in range.Inbox.Drain(mail))
        {
            var count = staging.Place(letter.Records, (uint)hubs, loose);
            loose.AsSpan(0, count).CopyTo(count == 0 ? [] : range.State.Extend(LooseOf<TArc>(), count));
        }
    }

    public static void Free(RangeState state) => state.Free(Key, LooseKey);

    public static Staging Read(ref ByteReader reader)
    {
        var (offsets, targets) = Slice.Rows(reader.ReadSpan<uint>(), reader.ReadSpan<uint>());
        var rows = new Rows(offsets, targets, reader.Read() == 0 ? null : reader.ReadSpan<double>().ToArray());
        return new Staging(rows, reader.ReadSpan<uint>().ToArray());
    }

    public void Write(ByteWriter writer)
    {
        writer.WriteSpan<uint>(rows.Offsets.Span).WriteSpan<uint>(rows.Targets.Span).Write(rows.Weights is null ? 0 : 1);
        (rows.Weights is null ? writer : writer.WriteSpan<double>(rows.Weights)).WriteSpan<uint>(ends);
    }

    private static ArrayKey<TArc> LooseOf<TArc>()
        where TArc : unmanaged => new(LooseKey.Name);

    /// <summary>Returns the number of arcs that it has set aside, since they leave hubs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Place<TArc>(ReadOnlySpan<TArc> arcs, uint hubs, Span<TArc> loose)
        where TArc : unmanaged, IArc<TArc>
    {
        var targets = rows.Targets.Span;
        var (next, weights, count) = (ends, rows.Weights, 0);
        for (var i = 0; i < arcs.Length; i++)
        {
            if ((uint)(i + (2 * Ahead)) < (uint)arcs.Length)
            {
                Hardware.PrefetchFar(arcs, i + (16 * Ahead));
                Hardware.Prefetch(next.AsSpan(), arcs[i + (2 * Ahead)].Source);
                Hardware.Prefetch(targets, next[arcs[i + Ahead].Source]);
            }

            ref readonly var arc = ref arcs[i];
            if (arc.Source < hubs)
            {
                loose[count++] = arc;
                continue;
            }

            var place = (int)next[arc.Source]++;
            targets[place] = arc.Target;
            if (TArc.IsWeighted)
            {
                weights![place] = arc.Weight;
            }
        }

        return count;
    }
}
