using System.Numerics;
using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Related;

/// <summary>Turns what a push has left into a <see cref="Standing"/> for each lane. Only the best of each lane leave the vectors.</summary>
internal sealed class Survey<T>(PushKernel<T> push, Gauge gauge, Promise promise)
    where T : unmanaged, ILanes<T>
{
    /// <summary>With bounds that are so many times too wide, the next push is as deep as it gets, whatever the other vertices have.</summary>
    private const double Hopeless = 6.4;

    private readonly Shortlist[] _lists = [.. Enumerable.Range(0, T.Count).Select(_ => new Shortlist(promise.Top))];
    private readonly HashSet<uint>[] _known = [.. Enumerable.Range(0, T.Count).Select(_ => new HashSet<uint>())];

    /// <summary>Lanes without a standing are left out.</summary>
    public void Take(Standing?[] lanes)
    {
        var (residual, least) = FindBest(lanes);
        T afloat = residual * promise.Damping, bars = default, rest = default;
        for (var lane = 0; lane < T.Count; lane++)
        {
            Lane(ref rest, lane) = double.PositiveInfinity;
            if (lanes[lane] is not { } standing)
            {
                continue;
            }

            standing.Afloat = Lane(ref afloat, lane);
            standing.Total = gauge.LosesMass ? (Lane(ref least, lane), Lane(ref least, lane) + standing.Afloat) : (1, 1);
            standing.Candidates.Clear();
            standing.Candidates.AddRange(_lists[lane].Entries.Select(entry => CandidateOf(standing, entry.Node, entry.Score)));
            _known[lane].Clear();
            _known[lane].UnionWith(standing.Candidates.Select(candidate => candidate.Node).Append(standing.Start));
            (Lane(ref bars, lane), Lane(ref rest, lane)) = (standing.Bar, standing.Rest = MostUntouched(standing, gauge.MostReach));
        }

        var isHopeless = Array.TrueForAll(lanes, standing => standing is null || standing.Judge() >= Hopeless);
        rest = isHopeless ? rest : FindRest(afloat, bars, rest);
        for (var lane = 0; lane < T.Count; lane++)
        {
            lanes[lane]?.Rest = isHopeless ? double.PositiveInfinity : Lane(ref rest, lane);
        }
    }

    /// <summary>A bound on what any vertex settles that no push has touched, and whose reach is no greater than this.</summary>
    public double MostUntouched(Standing standing, double reach) =>
        gauge.Reaches is null ? standing.Afloat : Math.Min(standing.Afloat, standing.Bar * (reach + gauge.Slack));

    /// <summary>The guess is that what is afloat goes where the rest went, or else spreads as it would in the long run.</summary>
    public Candidate CandidateOf(Standing standing, uint node, double low)
    {
        var width = gauge.Reaches is null ? standing.Afloat : Math.Min(standing.Afloat, standing.Bar * Incoming(gauge.Reaches, node));
        var share = Math.Max(low / standing.Total.Low, gauge.IsReversible ? gauge.Units[node] / gauge.Volume : 0);
        return new Candidate(node, low, low + width, low + Math.Min(width / 2, share * standing.Afloat));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Lane(ref T lanes, int lane) => ref PushKernel<T>.Lane(ref lanes, lane);

    /// <summary>A reach, less the part that the vertex's own residual makes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Incoming(double[] reaches, uint node) => reaches[node] - ((1 - promise.Damping) * gauge.Units[node]) + gauge.Slack;

    /// <summary>Fills the shortlists, and returns the sums of the residuals and of the lower bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (T Residual, T Least) FindBest(Standing?[] lanes)
    {
        T residual = default, least = default, bars = default;
        for (var lane = 0; lane < T.Count; lane++)
        {
            _lists[lane].Clear();
            Lane(ref bars, lane) = lanes[lane] is null ? double.PositiveInfinity : 0;
        }

        var residuals = push.Residuals;
        var touched = push.Touched;
        for (var place = 0; place < touched.Length; place++)
        {
            var node = touched[place];
            push.FetchAfter(place);
            var low = push.LeastOf(node);
            residual += residuals[(int)node];
            least += low;
            if (T.Above(low, bars) is > 0 and var above)
            {
                Offer(lanes, node, low, above, ref bars);
            }
        }

        return (residual, least);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Offer(Standing?[] lanes, uint node, T low, uint above, ref T bars)
    {
        for (; above != 0; above &= above - 1)
        {
            var lane = BitOperations.TrailingZeroCount(above);
            if (node != lanes[lane]!.Start)
            {
                _lists[lane].Offer(node, Lane(ref low, lane));
                Lane(ref bars, lane) = _lists[lane].Bar;
            }
        }
    }

    /// <summary>Raises <paramref name="rest"/> to the greatest upper bound of a touched vertex that is not known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T FindRest(T afloat, T bars, T rest)
    {
        var reaches = gauge.Reaches;
        var touched = push.Touched;
        for (var place = 0; place < touched.Length; place++)
        {
            var node = touched[place];
            push.FetchAfter(place);
            var high = push.LeastOf(node) + (reaches is null ? afloat : T.Min(afloat, bars * Incoming(reaches, node)));
            if (T.Above(high, rest) is > 0 and var above)
            {
                Raise(node, high, above, ref rest);
            }
        }

        return rest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Raise(uint node, T high, uint above, ref T rest)
    {
        for (; above != 0; above &= above - 1)
        {
            var lane = BitOperations.TrailingZeroCount(above);
            if (!_known[lane].Contains(node))
            {
                Lane(ref rest, lane) = Lane(ref high, lane);
            }
        }
    }
}
