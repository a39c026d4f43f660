using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Related;

/// <summary>The method <c>push</c>: each start is answered within its own range, which reads the other ranges' slices.</summary>
/// <param name="shape">The graph.</param>
/// <param name="allowance">The job's bounds.</param>
/// <param name="promise">What to keep.</param>
/// <param name="listed">The length of the list of starts; null for all vertices.</param>
internal sealed class PushMethod(GraphShape shape, Allowance allowance, Promise promise, int? listed)
{
    /// <summary>Up to so many starts go one by one. More go eight at a time, which pays where they push the same vertices.</summary>
    public const int FewStarts = 100;

    /// <summary>What a lane holds for each vertex that it may list.</summary>
    private const int CandidateBytes = 160;

    private const double ArcSeconds = 2e-9;

    /// <summary>Whether the answers may rest on samples, and so hold only with the confidence that was asked for.</summary>
    public bool MaySample => IsFew && !shape.Directed;

    private bool IsFew => listed <= FewStarts;

    private int Lanes => IsFew ? 1 : EightLanes.Count;

    private int RowBytes => (int)Math.Min(allowance.ChunkBytes(), allowance.MemoryBytes / 16 / shape.Ranges);

    /// <summary>What a range holds while it answers. Copies count even where none is needed, so the plan is the same anywhere.</summary>
    private double BusyBytes =>
        ShareSlices.Bytes(shape) + PushStarts.Bytes(shape, IsFew) + (3.0 * RowBytes) + ((double)CandidateBytes * Lanes * promise.Rows);

    /// <summary>By range, what it holds at any time: its starts, and its slice on the way to another.</summary>
    private double[] IdleBytes => shape.PerRange(range => allowance.PageSlackBytes() + (2.0 * shape.ResidentBytes[range])
        + ((sizeof(double) + StartOrder.StartBytes) * shape.Layout.Counts[range]));

    /// <summary>How many ranges the memory lets answer at once. They take shifts.</summary>
    private int Shift => (int)Math.Clamp((allowance.MemoryBytes - IdleBytes.Sum()) / BusyBytes, 0, shape.Ranges);

    public Cost Estimate(CostModel model)
    {
        var (starts, grain) = ((double)(listed ?? shape.Vertices), BusyBytes + IdleBytes.Max() + shape.ResidentBytes.Max());
        if (Shift == 0 || grain > allowance.GrainBytes)
        {
            throw allowance.Refusal("Pushing", IdleBytes.Sum() + BusyBytes, grain);
        }

        var (work, busy) = (Math.Ceiling(starts / Lanes) * BatchWork(), Math.Min(starts, shape.Ranges));
        var turns = Math.Max(work / PushStarts.RoundWork, starts * promise.Rows * RelatedRow.Bytes / RowBytes) / busy;
        var rounds = Math.Ceiling((double)shape.Ranges / Shift) * ((2 * Math.Ceiling(turns)) + (model.Crossing > 0 ? shape.Ranges + 1 : 0));
        var bytes = IdleBytes.Sum() + (Math.Min(busy, Shift) * BusyBytes);
        return model.Rounds(rounds + (listed is null ? 0 : 1), 0) + new Cost(0, work, bytes, model.Seconds(work, ArcSeconds));
    }

    public async Task RunAsync(IRounds rounds, double confidence, ulong seed)
    {
        var chance = IsFew ? Chance.For(confidence, listed!.Value, seed) : null;
        var push = new PushStarts(shape, promise, listed is not null, chance, RowBytes, End: Shift);
        for (var left = 1L; left > 0;)
        {
            var ranges = await rounds.RunAsync("push", push);
            if (ranges.Any(range => range.Lacks))
            {
                await ShareSlices.RunAsync(rounds, [.. ranges.Select(range => range.Lacks)]);
                continue;
            }

            await rounds.RunAsync("top", new EmitPushed(allowance.ChunkBytes()));
            left = ranges.Sum(range => (long)range.Left);
            rounds.Advance(1 - (left / Math.Max(1.0, left + ranges.Sum(range => (long)range.Done))));
            push = ranges.Take(push.End).Any(range => range.Left > 0) ? push : push with { End = push.End + Shift };
        }
    }

    /// <summary>
    /// A push stays near its start in a graph that mixes slowly, and sweeps all of one that mixes fast. A shape does not say which it is,
    /// so this is the geometric mean of the two.
    /// </summary>
    private double BatchWork()
    {
        var sweeps = Math.Log(2 / promise.Error) / (2 * (1 - promise.Damping));
        var (far, near) = (sweeps * (shape.TotalArcs + shape.Vertices), sweeps * 100.0 * Lanes * promise.Rows / promise.Error);
        return Math.Sqrt(far * Math.Min(far, near));
    }
}
