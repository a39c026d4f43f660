using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Related;

/// <summary>How sure sampling has to be of each start, and where its draws come from.</summary>
internal sealed record Chance(double Failure, ulong Key)
{
    public static Chance For(double confidence, int starts, ulong seed) => new((1 - confidence) / starts, Draw.Key(seed, "back"));
}

/// <summary>
/// Finishes one start of an undirected graph by sampling, where that is cheaper than to push on. What is still to come to a vertex is its
/// unit times the mean residual, in units, at the end of a walk <i>from</i> it. So only the candidates need walks, and the push has
/// made every sample small.
/// </summary>
internal sealed class BackWalks(Slice[] slices, Gauge gauge, Promise promise, Pusher<OneLane> pusher, Chance chance, Crew crew)
{
    /// <summary>The steps that are worth taking for each arc pushed, in place of the next push.</summary>
    private const double StepsPerArc = 1.5;

    /// <summary>Below this work, the next push is too cheap to think about.</summary>
    private const long LeastWork = 200_000;

    private const int MostPasses = 4;

    /// <summary>A vertex that cannot have this share of the last place's guess needs no walks.</summary>
    private const double Cut = 0.8;

    /// <summary>The share of the error that each side of an interval may take. Two near ties must fit into it.</summary>
    private const double Side = 0.46;

    /// <summary>The first pass only sorts the candidates out, to within this share.</summary>
    private const double Rough = 0.5;

    /// <summary>By candidate, the variance of a sample, once it has been measured.</summary>
    private readonly Dictionary<uint, double> _variances = [];

    private (uint Start, int Count) _passes = (Node.None, 0);

    /// <summary>A pusher for one start at a time, which samples if the graph allows it.</summary>
    public static Pusher<OneLane> Pusher(
        Slice[] slices, Gauge gauge, Promise promise, Span<byte> space, Chance chance, Crew crew, CancellationToken cancellation)
    {
        var pusher = new Pusher<OneLane>(slices, gauge, promise, space, cancellation);
        pusher.Finish = gauge.IsReversible ? new BackWalks(slices, gauge, promise, pusher, chance, crew).TryFinish : null;
        return pusher;
    }

    private bool TryFinish(Standing standing, long work)
    {
        var walks = StepsPerArc * work * (1 - promise.Damping);
        _variances.Clear();
        _passes = _passes.Start == standing.Start ? _passes : (standing.Start, 0);
        if (work < LeastWork || !AddRivals(standing, walks))
        {
            return false;
        }

        for (var pass = 0; pass < MostPasses; pass++)
        {
            var orders = Plan(standing, Side * promise.Allowed);
            if (orders.Count == 0 || orders.Sum(order => order.Walks) > (pass == 0 ? walks : 2 * walks))
            {
                return false;
            }

            Sample(standing, pass == 0 ? Plan(standing, Math.Max(Rough, Side * promise.Allowed)) : orders);
            if (standing.Judge() <= 1)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Makes a candidate of every vertex that could take a place. False if they are too many for so many walks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool AddRivals(Standing standing, double walks)
    {
        var (giants, next) = gauge.Giants;
        var known = standing.Candidates.Select(candidate => candidate.Node).Append(standing.Start).ToHashSet();
        Candidate Of(uint node) => pusher.Survey.CandidateOf(standing, node, LeastOf(node));
        var cut = Cut * LastPlace(standing.Candidates.Concat(giants.Where(node => !known.Contains(node)).Select(Of)));
        var rivals = giants.Select(Of).Where(giant => giant.High > cut && known.Add(giant.Node)).ToList();
        standing.Candidates.AddRange(rivals);
        if (pusher.Survey.MostUntouched(standing, next) > cut || Plan(standing, Side * promise.Allowed).Sum(order => order.Walks) > walks)
        {
            return false;
        }

        // Every other vertex has a unit of at most `next`.
        var least = cut - pusher.Survey.MostUntouched(standing, next);
        foreach (var node in pusher.Kernel.Touched)
        {
            if (LeastOf(node) > least && Of(node) is var rival && rival.High > cut && known.Add(node))
            {
                standing.Candidates.Add(rival);
            }
        }

        standing.Rest = cut;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double LeastOf(uint node) => Unsafe.BitCast<OneLane, double>(pusher.Kernel.LeastOf(node));

    private double LastPlace(IEnumerable<Candidate> candidates)
    {
        var best = new Shortlist(promise.Top);
        foreach (var candidate in candidates)
        {
            best.Offer(candidate.Node, candidate.Guess);
        }

        return best.Bar;
    }

    /// <summary>What a mean sample of 1, which is a residual at the bar, would bring a vertex.</summary>
    private double Scale(Standing standing, uint node) => promise.Damping * standing.Bar * gauge.Units[node];

    /// <summary>The logarithm in Bernstein's bound for the next pass. The chances of all passes, 1/2, 1/6, 1/12 …, sum to 1.</summary>
    private double Logarithm(int candidates) => Math.Log(4.0 * candidates * (_passes.Count + 1) * (_passes.Count + 2) / chance.Failure);

    /// <summary>The walks that should bring each candidate to within a share of its guess, or below the last place.</summary>
    private List<(int Candidate, double Walks)> Plan(Standing standing, double share)
    {
        var (last, wanted) = (LastPlace(standing.Candidates), new List<(int Candidate, double Width)>());
        foreach (var (index, candidate) in standing.Candidates.Index())
        {
            var (above, room) = (candidate.High - candidate.Guess, (last * (1 + (Side * promise.Allowed))) - candidate.Guess);
            var isDone = candidate.Guess < last
                ? above <= Math.Max(share * candidate.Guess, room)
                : Math.Max(above, candidate.Guess - candidate.Low) <= share * candidate.Guess;
            if (!isDone)
            {
                wanted.Add((index, Math.Max(0.95 * share * candidate.Guess, 0.8 * room)));
            }
        }

        var logarithm = Logarithm(wanted.Count);
        return wanted.ConvertAll(want =>
        {
            var candidate = standing.Candidates[want.Candidate];
            var scale = Scale(standing, candidate.Node);
            var mean = (candidate.Guess - LeastOf(candidate.Node)) / scale;
            var variance = _variances.TryGetValue(candidate.Node, out var measured) ? measured : mean * mean;
            var (root, linear) = (Math.Sqrt(2 * variance * logarithm), 7 * logarithm / 3);
            var walks = 2 * linear / (Math.Sqrt((root * root) + (4 * linear * want.Width / scale)) - root);
            return (want.Candidate, 2 + Math.Ceiling(walks * walks));
        });
    }

    /// <summary>Narrows the bounds with fresh walks, by the empirical Bernstein bound of Maurer and Pontil (2009).</summary>
    private void Sample(Standing standing, List<(int Candidate, double Walks)> orders)
    {
        var (logarithm, key) = (Logarithm(orders.Count), Draw.At(Draw.At(chance.Key, standing.Start), (ulong)_passes.Count++));
        var kernel = new BackKernel(slices, gauge.Units, pusher.Kernel, promise.Damping, standing.Bar);
        var sums = kernel.Run(orders.ConvertAll(order => (standing.Candidates[order.Candidate].Node, (long)order.Walks)), key, crew);
        foreach (var ((index, walks), (sum, squares)) in orders.Zip(sums))
        {
            ref var candidate = ref CollectionsMarshal.AsSpan(standing.Candidates)[index];
            var (mean, scale) = (sum / walks, Scale(standing, candidate.Node));
            var variance = _variances[candidate.Node] = Math.Max(0, (squares - (sum * mean)) / (walks - 1));
            var width = (scale * (Math.Sqrt(2 * variance * logarithm / walks) + (7 * logarithm / (3 * (walks - 1)))))
                + (standing.Bar * gauge.Slack);
            var guess = Math.Clamp(LeastOf(candidate.Node) + (scale * mean), candidate.Low, candidate.High);
            candidate = new(candidate.Node, Math.Max(candidate.Low, guess - width), Math.Min(candidate.High, guess + width), guess);
        }
    }
}
