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
    private const int ManyPackets = 1 << 18;
    private const int MostPacketsPerVertex = 16;

    public Survey(WalkOrder order)
        : this(order, order is { Spec.Starts.Kind: StartKind.PerEdge, Shape: { Weighted: false, Directed: false } })
    {
    }

    public int Rounds => 1 + Steps;

    /// <summary>The steps that the scouts draw at most.</summary>
    public double Work => Steps * Packets;

    private bool HasDeadEnds => Order.Shape is { Directed: true, DeadEnds: > 0 };

    private int Steps => Stationary ? 0
        : Order.Shape.Directed || Order.Seeds is not null
            ? (int)Math.Clamp(0.5 * Math.Sqrt(Order.Spec.Lengths.Longest(100)), FewSteps, MostSteps)
        : FewSteps;

    private double Packets => Math.Max(
        FewPackets,
        Math.Min(Order.Walks.Sum() * Order.Spec.Lengths.Mean / (3 * Math.Max(1, Steps)), Math.Max(ManyPackets, MostPacketsPerVertex * Order.Shape.Vertices)));

    public async Task<Occupancy> RunAsync(IRounds rounds, string stage)
    {
        var (shape, starts, room) = (Order.Shape, Order.Spec.Starts, new Room(Order));
        var scouts = Scouts.Within(room, room.Nodes * Scouts.NodeBytes, shape.Derived, Packets, Draw.Key(Order.Spec.Key, "survey"));
        var first = new Start(scouts, starts with { Each = starts.Each / Order.Walks.Sum() }, shape.Directed ? null : shape.TotalWeight);
        var found = await rounds.RunAsync(stage, first with { Last = Steps == 0 });
        var alive = new List<double> { 1 };
        for (var (step, last) = (1, Steps == 0); !last; step++)
        {
            alive.Add(Math.Clamp(found.Sum(range => range.Mass), 1e-12, alive[^1]));
            last = step == Steps || (step > 1 && HasDeadEnds && Math.Log(Order.Walks.Sum() * alive[^1]) < WorthScouting * step * Hazard(alive));
            scouts = scouts.Next();

            // An average in which later steps count for more, as most claims come later still; or the last two steps, for both parities.
            var round = shape.Directed
                ? new ScoutRound(scouts, Profile.OfJob, 2.0 / (step + 1) / alive[^1], last) { Kept = (step - 1.0) / (step + 1) }
                : new ScoutRound(scouts, Profile.OfJob, step >= Steps - 1 ? 1 : 0, last) { Corrects = true };
            found = await rounds.RunAsync(stage, round);
        }

        var occupancy = Occupancy.Fold([.. found.Select(range => range.Histogram)], HasDeadEnds ? Survival(alive) : null);

        // The more the scouts had to correct, the further walks are from settled.
        var excess = occupancy.Bands.Sum(band => band.Nodes * band.Share) - 1;
        return occupancy with { Doubt = shape.Directed ? MostDoubt : Math.Clamp(Tune.Of("DK", 1.5) * excess, 0, MostDoubt) };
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

    /// <summary>Begins the profile with the degrees, given their <paramref name="TotalWeight"/>, and sends scouts from the starts.</summary>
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

            return Last ? new Scouted(0, Profile.Settle(profile, slice)) : new Scouted(Scouts.Send(range, mass, atVertices: true), []);
        }
    }
}
