using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Related;

/// <summary>How far a range is with its starts. If it <paramref name="Lacks"/> slices, it has done nothing.</summary>
internal sealed record PushProgress(bool Lacks, int Done, int Left);

/// <summary>
/// Each range answers its next starts, and keeps their rows for <see cref="EmitPushed"/>. How many it takes depends on their work alone,
/// and a range that has rows already does nothing. So the round can be repeated for those that lacked slices, to the same bytes.
/// </summary>
/// <param name="Shape">The graph.</param>
/// <param name="Promise">What to keep.</param>
/// <param name="Listed">Whether the starts are the job's list, and not all vertices.</param>
/// <param name="Chance">For a few starts, which go one by one and may be sampled. Null for many, which go eight at a time.</param>
/// <param name="RowBytes">A round ends once its rows are so large.</param>
/// <param name="End">Only ranges before this one answer.</param>
internal sealed record PushStarts(GraphShape Shape, Promise Promise, bool Listed, Chance? Chance, int RowBytes, int End)
    : Phase<PushProgress>
{
    /// <summary>A few seconds' work, so that progress shows and checkpoints can be taken.</summary>
    public const long RoundWork = 1 << 29;

    internal static readonly ArrayKey<RelatedRow> Rows = new("related.rows");

    private static readonly ArrayKey<uint> Starts = new("related.starts");
    private static readonly ArrayKey<int> Done = new("related.done");
    private static readonly ArrayKey<double> Reaches = new("related.reaches");
    private static readonly ArrayKey<byte> Space = new("related.space");

    /// <summary>What a range with starts works in, beside the slices and its rows.</summary>
    public static long Bytes(GraphShape shape, bool isFew)
    {
        var nodes = Gauge.NodesOf(shape.Layout);
        return isFew
            ? PushKernel<OneLane>.BytesFor(nodes) + (sizeof(double) * nodes)
            : PushKernel<EightLanes>.BytesFor(nodes) + (3 * sizeof(double) * nodes);
    }

    public override PushProgress Compute(RangeContext range)
    {
        if (!range.State.Has(Starts))
        {
            var slice = range.Slice;
            var own = Enumerable.Range(0, slice.Count).Where(local => Listed ? LoadSeeds.Of(range)[local] > 0 : slice.IsHome(local));
            var nodes = own.Select(slice.NodeAt).ToArray();
            nodes.CopyTo(range.State.Reserve(Starts, nodes.Length));
        }

        var starts = range.State.Get(Starts);
        ref var done = ref range.State.GetOrZeros(Done, 1)[0];
        if (done < starts.Length && range.Index < End && !range.State.Has(Rows))
        {
            if (ShareSlices.All(range) is not { } slices)
            {
                return new PushProgress(true, done, starts.Length - done);
            }

            var rows = new List<RelatedRow>();
            done = Chance is null ? AnswerMany(range, slices, done, rows) : AnswerFew(range, slices, Chance, done, rows);
            range.State.Free(Space);
            if (done == starts.Length)
            {
                range.State.Free(Reaches);
                ShareSlices.Free(range);
            }

            CollectionsMarshal.AsSpan(rows).CopyTo(range.State.Reserve(Rows, rows.Count));
        }

        return new PushProgress(false, done, starts.Length - done);
    }

    private int AnswerFew(RangeContext range, Slice[] slices, Chance chance, int done, List<RelatedRow> rows)
    {
        var (gauge, nodes) = (new Gauge(Shape, slices), Gauge.NodesOf(Shape.Layout));
        var space = range.State.Zeros(Space, PushKernel<OneLane>.BytesFor(nodes));
        range.State.Admit(sizeof(double) * nodes);
        return Answer(range, BackWalks.Pusher(slices, gauge, Promise, space, chance, range.Crew, range.Cancellation), done, rows);
    }

    private int AnswerMany(RangeContext range, Slice[] slices, int done, List<RelatedRow> rows)
    {
        var (gauge, nodes) = (new Gauge(Shape, slices), Gauge.NodesOf(Shape.Layout));
        if (done == 0)
        {
            StartOrder.Sort(range.State.Get(Starts), slices);
        }

        if (!gauge.IsReversible)
        {
            if (!range.State.Has(Reaches))
            {
                var narrow = range.State.Zeros(Space, PushKernel<OneLane>.BytesFor(nodes));
                var reaches = new Pusher<OneLane>(slices, gauge, Promise, narrow, range.Cancellation).FindReaches();
                reaches.CopyTo(range.State.Reserve(Reaches, nodes));
            }

            gauge.Learn(range.State.Get(Reaches).ToArray());
        }

        var space = range.State.Zeros(Space, PushKernel<EightLanes>.BytesFor(nodes));
        range.State.Admit(2 * sizeof(double) * nodes);
        return Answer(range, new Pusher<EightLanes>(slices, gauge, Promise, space, range.Cancellation), done, rows);
    }

    private int Answer<T>(RangeContext range, Pusher<T> pusher, int done, List<RelatedRow> rows)
        where T : unmanaged, ILanes<T>
    {
        var starts = range.State.Get(Starts);
        while (done < starts.Length && pusher.Kernel.Work < RoundWork && rows.Count < RowBytes / RelatedRow.Bytes)
        {
            var count = Math.Min(T.Count, starts.Length - done);
            pusher.Answer(starts.Slice(done, count), rows);
            done += count;
        }

        return done;
    }
}

internal sealed record EmitPushed(int ChunkBytes) : Phase
{
    public override bool Emits() => true;

    public override void Run(RangeContext range)
    {
        RelatedRow.Emit(range, range.State.Get(PushStarts.Rows), ChunkBytes);
        range.State.Free(PushStarts.Rows);
    }
}
