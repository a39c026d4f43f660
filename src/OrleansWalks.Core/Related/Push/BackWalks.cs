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
    private const double StepsPerArc = 0.9;

    /// <summary>Below this work, the next push is too cheap to think about.</summary>
    private const long LeastWork = 200_000;

    private const int MostPasses = 6;

    /// <summary>A vertex that cannot have this share of the last place's guess needs no walks.</summary>
    private const double Cut = 0.8;

    /// <summary>The share of the error that each side of an interval may take. Two near ties must fit into it.</summary>
    private const double Side = 0.46;

    /// <summary>The first pass only sorts the candidates out, to within this share.</summary>
    private const double Rough = 0.5;

    /// <summary>By candidate, what its walks have shown since the last push.</summary>
    private readonly Dictionary<uint, MeanBound> _means = [];

    /// <summary>After how many of a start's pushes walks were drawn.</summary>
    private (uint Start, int Count) _tries = (Node.None, 0);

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
        _tries = _tries.Start == standing.Start ? _tries : (standing.Start, 0);
        if (work < LeastWork || !AddRivals(standing, walks))
        {
            return false;
        }

        ShareChances(standing);
        var key = Draw.At(Draw.At(chance.Key, standing.Start), (ulong)_tries.Count);
        for (var pass = 0; pass < MostPasses; pass++)
        {
            var orders = Plan(standing, Side * promise.Allowed);
            if (orders.Count == 0 || orders.Sum(order => order.Walks.Samples) > (pass == 0 ? walks : 2 * walks))
            {
                return false;
            }

            _tries.Count += pass == 0 ? 1 : 0;
            Sample(standing, pass == 0 ? Plan(standing, Math.Max(Rough, Side * promise.Allowed)) : orders, Draw.At(key, (ulong)pass));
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
        if (pusher.Survey.MostUntouched(standing, next) > cut)
        {
            return false;
        }

        ShareChances(standing);
        if (Plan(standing, Side * promise.Allowed).Sum(order => order.Walks.Samples) > walks)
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

    /// <summary>
    /// Starts every candidate's bound afresh. The chances of all tries, 1/2, 1/6, 1/12 …, sum to 1. Half of a try's goes to the few best
    /// guesses, which will need the most walks.
    /// </summary>
    private void ShareChances(Standing standing)
    {
        var (half, few) = (chance.Failure / (2.0 * (_tries.Count + 1) * (_tries.Count + 2)), 3 * promise.Rows);
        _means.Clear();
        foreach (var (rank, candidate) in standing.Candidates.OrderByDescending(candidate => candidate.Guess).Index())
        {
            var guess = (candidate.Guess - LeastOf(candidate.Node)) / Scale(standing, candidate.Node);
            _means.Add(candidate.Node, new MeanBound(half / (rank < few ? few : standing.Candidates.Count), guess));
        }
    }

    /// <summary>The walks that should bring each candidate to within a share of its guess, or below the last place.</summary>
    private List<(int Candidate, MeanBound.Batch Walks)> Plan(Standing standing, double share)
    {
        var (last, orders) = (LastPlace(standing.Candidates), new List<(int, MeanBound.Batch)>());
        foreach (var (index, candidate) in standing.Candidates.Index())
        {
            var (above, room) = (candidate.High - candidate.Guess, (last * (1 + (Side * promise.Allowed))) - candidate.Guess);
            var isDone = candidate.Guess < last
                ? above <= Math.Max(share * candidate.Guess, room)
                : Math.Max(above, candidate.Guess - candidate.Low) <= share * candidate.Guess;
            if (!isDone)
            {
                var width = Math.Max(0.97 * share * candidate.Guess, 0.8 * room);
                orders.Add((index, _means[candidate.Node].Plan(width / Scale(standing, candidate.Node))));
            }
        }

        return orders;
    }

    /// <summary>Narrows the bounds with fresh walks.</summary>
    private void Sample(Standing standing, List<(int Candidate, MeanBound.Batch Walks)> orders, ulong key)
    {
        var kernel = new BackKernel(slices, gauge.Units, pusher.Kernel, promise.Damping, standing.Bar);
        var origins = orders.ConvertAll(order => (standing.Candidates[order.Candidate].Node, (long)order.Walks.Samples));
        foreach (var ((index, walks), (sum, squares)) in orders.Zip(kernel.Run(origins, key, crew)))
        {
            ref var candidate = ref CollectionsMarshal.AsSpan(standing.Candidates)[index];
            var (mean, scale) = (_means[candidate.Node], Scale(standing, candidate.Node));
            mean.Add(walks, sum, squares);
            var width = (scale * mean.Width) + (standing.Bar * gauge.Slack);
            var guess = Math.Clamp(LeastOf(candidate.Node) + (scale * mean.Mean), candidate.Low, candidate.High);
            candidate = new(candidate.Node, Math.Max(candidate.Low, guess - width), Math.Min(candidate.High, guess + width), guess);
        }
    }
}
