using OrleansWalks.Core.Import;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>
/// Makes the profile of some walks before they start. In an undirected graph, walks tend to stand in proportion to degree. But they stay
/// in small components and on one side of a bipartite graph, so scouts correct that. In a directed graph, scouts are all there is.
/// </summary>
/// <param name="Order">The walks.</param>
/// <param name="Stationary">Whether they start in proportion to degree in an undirected graph, and so need no scouts.</param>
internal sealed record Survey(WalkOrder Order, bool Stationary)
{
    private const int FewSteps = 4;
    private const int MostSteps = 16;

    /// <summary>Scouts go on only while the last walk looks like lasting so many times as long as they have.</summary>
    private const int WorthScouting = 12;

    private const double MostDoubt = 0.25;
    private const int FewPackets = 4096;
    private const int MostPacketsPerVertex = 16;

    public Survey(WalkOrder order)
        : this(order, order is { Spec.Starts.Kind: StartKind.PerEdge, Shape: { Weighted: false, Directed: false } })
    {
    }

    private delegate Task<Scouted[]> Step(double kept, double weight, bool last);

    public int Rounds => 1 + Steps;

    /// <summary>The steps that the scouts draw at most.</summary>
    public double Work => Steps * Packets;

    private int Steps => Stationary ? 0
        : Order.Shape.Directed || Order.Seeds is not null
            ? (int)Math.Clamp(0.5 * Math.Sqrt(Order.Spec.Lengths.Longest(100)), Math.Clamp(Order.Period, FewSteps, MostSteps), MostSteps)
        : FewSteps;

    private double Packets => Math.Max(
        FewPackets,
        Math.Min(Order.Walks.Sum() * Order.Spec.Lengths.Mean / (3 * Math.Max(1, Steps)), MostPacketsPerVertex * Order.Shape.Vertices));

    public async Task<Occupancy> RunAsync(IRounds rounds, string stage)
    {
        var (shape, starts, room) = (Order.Shape, Order.Spec.Starts, new Room(Order));
        var scouts = Scouts.Within(room, room.Nodes * Scouts.NodeBytes, shape.Derived, Packets, Draw.Key(Order.Spec.Key, "survey"));
        var first = new Start(scouts, starts with { Each = starts.Each / Order.Walks.Sum() }, shape.Directed ? null : shape.TotalWeight);
        var found = await rounds.RunAsync(stage, first with { Last = Steps == 0 });
        Task<Scouted[]> StepAsync(double kept, double weight, bool last) => rounds.RunAsync(
            stage, new ScoutRound(scouts = scouts.Next(), Profile.OfJob, kept, weight, last) { Raises = !shape.Directed });
        return Steps == 0 ? Fold(found)
            : shape.Directed ? await AverageAsync(found, StepAsync)
            : await CorrectAsync(rounds, stage, found, StepAsync);
    }

    private static Occupancy Fold(Scouted[] found) => Occupancy.Fold(found) with { Doubt = 0 };

    /// <summary>
    /// Raises the degrees by the scouts' last two steps, for both parities. From a few starts, they may go on and replace them.
    /// </summary>
    private async Task<Occupancy> CorrectAsync(IRounds rounds, string stage, Scouted[] found, Step step)
    {
        var (length, reached) = (Order.Spec.Lengths.Longest(10), new List<long> { 0, 0, found.Sum(range => range.Arcs) });
        bool IsExact() => Order.Seeds is not null && !found.Any(range => range.Sampled);
        bool IsGrowing() => reached[^1] > reached[^3];
        var steps = 2;
        for (; steps < Steps || (IsExact() && IsGrowing() && steps < Math.Min(2 * Math.Sqrt(length), length / 8)); steps++)
        {
            found = await step(1, 0, last: false);
            reached.Add(found.Sum(range => range.Arcs));
        }

        var tempers = length > 2 * steps && (IsExact() || steps > Steps);
        await step(tempers ? 0 : 1, 1, last: false);
        found = await step(1, 1, last: !tempers);
        if (tempers)
        {
            var horizon = IsGrowing() ? steps * steps / 4.0 : length;
            found = await Tempering.RunAsync(rounds, stage, Order.Shape, steps, horizon, length);
            return Occupancy.Fold(found) with { Doubt = 2 * MostDoubt };
        }

        // The more the scouts had to correct, the further walks are from settled.
        var occupancy = Fold(found);
        return occupancy with { Doubt = Math.Clamp(1.5 * (occupancy.Bands.Sum(band => band.Nodes * band.Share) - 1), 0, MostDoubt) };
    }

    /// <summary>Averages the scouts' steps. Later ones count for more, as most claims come later still.</summary>
    private async Task<Occupancy> AverageAsync(Scouted[] found, Step step)
    {
        var alive = new List<double> { 1 };
        for (var (steps, last) = (1, false); !last; steps++)
        {
            alive.Add(Math.Clamp(found.Sum(range => range.Mass), 1e-12, alive[^1]));
            last = steps == Steps || (steps > Order.Period
                && Math.Log(1 + (Order.Walks.Sum() * alive[^1])) < WorthScouting * steps * Hazard(alive));
            found = await step((steps - 1.0) / (steps + 1), 2.0 / (steps + 1) / alive[^1], last);
        }

        // In a ring of layers, the last step's has had too little of the profile to tell by.
        var occupancy = Order.Period == 1 && Scouted.Drift(found) ? Occupancy.Unknown with { Drifts = true } : Fold(found);
        return occupancy with { Doubt = MostDoubt, Survival = Order.Shape.DeadEnds > 0 ? Survival(alive) : [1] };
    }

    /// <summary>The rate at which walks have lately met dead ends.</summary>
    private static double Hazard(List<double> alive)
    {
        var span = Math.Max(1, alive.Count / 4);
        return Math.Log(alive[^(span + 1)] / alive[^1]) / span;
    }

    /// <summary>Beyond the scouts' reach, walks are taken to end at half of the last rate, since the most exposed ones end first.</summary>
    private static double[] Survival(List<double> alive)
    {
        var (last, octaves) = (alive.Count - 1, Enumerable.Range(0, int.Log2(Limits.WalkLength) + 1).Select(octave => 1 << octave));
        return [.. octaves.Select(steps => steps <= last ? alive[steps] : alive[last] * Math.Exp(-Hazard(alive) / 2 * (steps - last)))];
    }

    /// <summary>
    /// Begins the profile with the degrees, given their <paramref name="TotalWeight"/>, and sends scouts from the starts.
    /// </summary>
    internal sealed record Start(Scouts Scouts, Starts Starts, double? TotalWeight, bool Last = false) : Phase<Scouted>
    {
        public override Scouted Compute(RangeContext range)
        {
            var slice = range.SliceOf(Scouts.Graph);
            var profile = range.State.Zeros(Profile.OfJob, slice.Count);
            var seeds = LoadSeeds.Of(range);
            var mass = new float[slice.Count];
            for (var local = 0; local < slice.Count; local++)
            {
                profile[local] = TotalWeight > 0 ? (float)(slice.VertexStrength(local) / TotalWeight * slice.Share(local)) : 0;
                mass[local] = (float)Starts.Expected(slice, seeds, local);
            }

            return Last ? new Scouted { Histogram = Profile.Settle(profile, slice) } : Scouts.Send(range, mass, atVertices: true);
        }
    }
}
