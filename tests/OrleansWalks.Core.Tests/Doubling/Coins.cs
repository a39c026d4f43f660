using System.Runtime.InteropServices;

namespace OrleansWalks.Core.Tests.Doubling;

/// <summary>
/// Copies of a graph on two vertices in which every step is a fair coin. The two walks of a copy compete for its few segments, and each
/// copy is one sample of their joint law.
/// </summary>
internal static class Coins
{
    /// <summary>Of a million fair statistics, one strays this far in about one run of 3,000.</summary>
    public const double Alarm = 6.3;

    private static readonly Lazy<LocalGraph> Copies = new(() => new LocalGraph(Truth.Parse("0 0, 0 1, 1 1", true).Copies(100_000), 16));

    public static LocalGraph Graph => Copies.Value;

    /// <summary>
    /// Over every set of steps of a copy's two walks, the most that their sum's parity strays from fair, in standard deviations. The steps
    /// are jointly fair exactly if all these parities are, and the Walsh transform of the histogram has them all.
    /// </summary>
    public static double Dependence(IEnumerable<LocalRun> runs, int length)
    {
        var sums = new int[1 << (2 * length)];
        foreach (var outcome in runs.SelectMany(run => Outcomes(run, length)))
        {
            sums[outcome]++;
        }

        for (var bit = 1; bit < sums.Length; bit <<= 1)
        {
            for (var low = 0; low < sums.Length; low = (low + bit + 1) & ~bit)
            {
                (sums[low], sums[low + bit]) = (sums[low] + sums[low + bit], sums[low] - sums[low + bit]);
            }
        }

        return sums.Skip(1).Max(Math.Abs) / Math.Sqrt(sums[0]);
    }

    /// <summary>For each copy, a bit for each step of its walks.</summary>
    private static int[] Outcomes(LocalRun run, int length)
    {
        var (cells, outcomes) = (MemoryMarshal.Cast<byte, uint>(run.Bytes).ToArray(), new int[Graph.Numbers.Length / 2]);
        Assert.Equal(Graph.Numbers.Length * (length + 1), cells.Length);
        for (var start = 0; start < cells.Length; start += length + 1)
        {
            var (copy, walk) = Math.DivRem(Graph.Numbers[cells[start]], 2);
            for (var step = 0; step < length; step++)
            {
                var side = Graph.Numbers[cells[start + 1 + step]] - (2 * copy);
                outcomes[copy] |= side is 0 or 1 ? side << ((walk * length) + step) : throw new InvalidDataException("It left its copy.");
            }
        }

        return outcomes;
    }
}
