using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Related;

/// <summary>Answers a batch of starts: it lowers each one's bar on the residuals, and pushes, until its promise is kept.</summary>
internal sealed class Pusher<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Down to this bar, a start with too few rows looks for more even where they are too faint to be promised.</summary>
    private const double FaintestBar = 1e-15;

    /// <summary>Beyond this work, a push that goes too far costs more than another survey.</summary>
    private const long SmallWork = 50_000;

    /// <summary>Reaches are found to within this share.</summary>
    private const double ReachBar = 0.125;

    private readonly Slice[] _slices;
    private readonly Gauge _gauge;
    private readonly Promise _promise;

    /// <inheritdoc cref="PushKernel{T}(Slice[], double[], double, Span{byte}, CancellationToken)"/>
    public Pusher(Slice[] slices, Gauge gauge, Promise promise, Span<byte> space, CancellationToken cancellation)
    {
        (_slices, _gauge, _promise) = (slices, gauge, promise);
        Kernel = new PushKernel<T>(slices, gauge.Units, promise.Damping, space, cancellation);
        Survey = new Survey<T>(Kernel, gauge, promise);
    }

    public PushKernel<T> Kernel { get; }

    public Survey<T> Survey { get; }

    /// <summary>May keep a promise that the push has not kept yet, by other means. It is told the work of the batch so far.</summary>
    public Func<Standing, long, bool>? Finish { get; set; }

    /// <summary>Adds the rows of up to one start a lane. It gives up, and returns false, once the kernel's work is above a limit.</summary>
    public bool Answer(ReadOnlySpan<uint> starts, List<RelatedRow> rows, long mostWork = long.MaxValue)
    {
        var (open, before) = (new Standing?[T.Count], Kernel.Work);
        for (var lane = 0; lane < starts.Length; lane++)
        {
            open[lane] = new Standing(_promise, starts[lane]) { Bar = _promise.Error / (10.0 * _promise.Rows) };
            Kernel.Seed(starts[lane], lane, 1);
        }

        var (all, left) = (open[..starts.Length], starts.Length);
        while (left > 0)
        {
            var bars = default(T);
            for (var lane = 0; lane < T.Count; lane++)
            {
                PushKernel<T>.Lane(ref bars, lane) = open[lane]?.Bar ?? double.PositiveInfinity;
            }

            Kernel.Push(bars, mostWork);
            if (Kernel.Work > mostWork)
            {
                break;
            }

            Survey.Take(open);
            for (var lane = 0; lane < T.Count; lane++)
            {
                if (open[lane] is { } standing && Settle(standing, lane, Kernel.Work - before))
                {
                    (open[lane], left) = (null, left - 1);
                }
            }
        }

        Kernel.Clear();
        Array.ForEach(left == 0 ? all : [], standing => standing!.AddRows(rows, _slices[0].Layout));
        return left == 0;
    }

    /// <summary>
    /// Pushes from every vertex's unit. What that settles in the end is at most what it has settled, and the bar's share of itself.
    /// </summary>
    public double[] FindReaches()
    {
        var (units, bars) = (_gauge.Units, default(T));
        for (var node = 0u; node < units.Length; node++)
        {
            if (units[node] > 0)
            {
                Kernel.Seed(node, 0, units[node]);
            }
        }

        PushKernel<T>.Lane(ref bars, 0) = ReachBar;
        Kernel.Push(bars);
        var reaches = new double[units.Length];
        foreach (var node in Kernel.Touched)
        {
            var settled = Kernel.Settled[(int)node];
            reaches[node] = PushKernel<T>.Lane(ref settled, 0) / (1 - ReachBar);
        }

        Kernel.Clear();
        return reaches;
    }

    /// <summary>Whether a start is done. If not, this lowers its bar.</summary>
    private bool Settle(Standing standing, int lane, long work)
    {
        var isShort = standing.Candidates.Count < _promise.Top;
        if (isShort && !HasFrontier(lane))
        {
            (isShort, standing.Rest) = (false, 0);
        }

        var shortfall = isShort && standing.Bar > FaintestBar ? double.PositiveInfinity : standing.Judge();
        if (shortfall <= 1 || (!isShort && Finish?.Invoke(standing, work) == true))
        {
            return true;
        }

        standing.Bar /= Math.Clamp(1.25 * shortfall, 2, work < SmallWork ? 8 : 3);
        return false;
    }

    /// <summary>Whether a lane may yet reach more vertices: it has reached one that has arcs, and has not pushed it.</summary>
    private bool HasFrontier(int lane)
    {
        var layout = _slices[0].Layout;
        foreach (var node in Kernel.Touched)
        {
            var (residual, settled) = (Kernel.Residuals[(int)node], Kernel.Settled[(int)node]);
            if (PushKernel<T>.Lane(ref residual, lane) > 0 && PushKernel<T>.Lane(ref settled, lane) == 0
                && !_slices[layout.Owner(node)].IsDeadEnd(layout.Local(node)))
            {
                return true;
            }
        }

        return false;
    }
}
