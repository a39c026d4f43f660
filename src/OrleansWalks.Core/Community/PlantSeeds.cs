using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;
using static System.FormattableString;

namespace OrleansWalks.Core.Community;

/// <summary>A range's seeds: the weight of those that have an edge, and how many have none, with the label of one.</summary>
internal sealed record PlantedSeeds(double Weight, int Isolated, string? Example);

/// <summary>Gives the listed vertices their weights as residuals. One without an edge has no score, and is left out.</summary>
internal sealed record PlantSeeds(ObjectKey<Slice>? Graph) : Phase<PlantedSeeds>
{
    private const string Stage = "starts";

    /// <summary>Returns the greatest residual ÷ degree, and a note on the seeds that were left out.</summary>
    public static async Task<(double Greatest, string? Note)> RunAsync(IRounds rounds, ObjectKey<Slice>? graph, double damping)
    {
        var ranges = await rounds.RunAsync(Stage, new PlantSeeds(graph));
        var (total, isolated) = (ranges.Sum(range => range.Weight), ranges.Sum(range => range.Isolated));
        var example = ranges.Select(range => range.Example).FirstOrDefault(label => label is not null);
        if (total == 0)
        {
            throw new InvalidInputException(
                isolated == 0 ? LoadSeeds.EmptyList : $"No seed has an edge, so there is no community around '{example}'. Give others.");
        }

        var greatest = (await rounds.RunAsync(Stage, new Normalize(total, damping))).Max();
        return double.IsFinite(greatest)
            ? (greatest, isolated == 0 ? null : Invariant($"{isolated:N0} seed(s) without an edge are left out, such as '{example}'."))
            : throw new InvalidInputException("A seed's edges weigh too little to divide by. Rescale the weights.");
    }

    public override Attachment? InputOf(int range, int ranges) => Attachment.Upload(range);

    public override PlantedSeeds Compute(RangeContext range)
    {
        var (slice, masses, seeds) = (range.SliceOf(Graph), range.State.Put(Masses.Key, new Masses()), new PlantedSeeds(0, 0, null));
        foreach (var (local, weight) in LoadSeeds.Find(range).Where(seed => seed.Weight > 0))
        {
            if (slice.IsDeadEnd(local))
            {
                seeds = seeds with { Isolated = seeds.Isolated + 1, Example = seeds.Example ?? range.Part!.Labels.Text(local) };
                continue;
            }

            masses.At(slice, local).Residual = weight;
            seeds = seeds with { Weight = seeds.Weight + weight };
        }

        return seeds;
    }

    /// <summary>Makes the residuals add up to 1. Returns the greatest residual ÷ degree.</summary>
    internal sealed record Normalize(double Total, double Damping) : Phase<double>
    {
        public override double Compute(RangeContext range)
        {
            var greatest = 0.0;
            foreach (ref var mass in range.State.Object(Masses.Key).All)
            {
                mass.Residual /= Total;
                mass.Rank = (1 - Damping) * mass.Residual;
                greatest = Math.Max(greatest, mass.Residual / mass.Degree);
            }

            return greatest;
        }
    }
}
