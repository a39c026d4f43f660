using OrleansWalks.Core.Related;

namespace OrleansWalks.Core.Tests;

/// <summary>Samples that are 1 with a chance and else <c>low</c>. Rare ones are the hardest: a batch can miss them all.</summary>
public sealed class MeanBoundTests
{
    private const double Failure = 0.05;
    private const int Runs = 1000;

    [Theory, InlineData(0.5, 0, 0.5), InlineData(0.02, 0, 0), InlineData(0.02, 0.1, 1), InlineData(0.98, 0, 1), InlineData(0.1, 0, 7)]
    public void The_mean_stays_inside_after_every_batch(double chance, double low, double guess) =>
        Assert.InRange(Misses(chance, low, guess, shrink: 1), 0, Failure * Runs);

    [Fact]
    public void An_interval_of_half_the_width_is_noticed() => Assert.InRange(Misses(0.5, 0, 0.5, shrink: 0.5), 2 * Failure * Runs, Runs);

    [Fact]
    public void It_needs_few_samples_more_than_a_known_variance_would()
    {
        var (bound, random, samples) = (new MeanBound(Failure, 0.5), new Random(1), 0.0);
        for (var batch = 0; batch < 5 && !(bound.Width <= 0.005); batch++)
        {
            samples += Draw(bound, batch == 0 ? 0.05 : 0.005, random, 0.1, 0);
        }

        Assert.InRange(bound.Width, 0, 0.005);
        Assert.InRange(samples / (2 * 0.1 * 0.9 * Math.Log(2 / Failure) / (0.005 * 0.005)), 0.9, 1.5);
    }

    private static int Misses(double chance, double low, double guess, double shrink) => Enumerable.Range(0, Runs).Count(seed =>
    {
        var (bound, random) = (new MeanBound(Failure, guess), new Random(seed));
        return new[] { 0.3, 0.1, 0.05, 0.03, 0.02, 0.02 }.Any(width =>
            Draw(bound, width, random, chance, low) > 0 && Math.Abs(bound.Mean - (chance + ((1 - chance) * low))) > shrink * bound.Width);
    });

    private static double Draw(MeanBound bound, double width, Random random, double chance, double low)
    {
        var batch = bound.Plan(width);
        var ones = Enumerable.Range(0, (int)batch.Samples).Count(_ => random.NextDouble() < chance);
        bound.Add(batch, ones + ((batch.Samples - ones) * low), ones + ((batch.Samples - ones) * low * low));
        return batch.Samples;
    }
}
