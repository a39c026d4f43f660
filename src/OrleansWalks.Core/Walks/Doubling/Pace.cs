namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>Watches a stage's slowest walker, to tell when restocking is worth its rounds.</summary>
/// <param name="first">The walkers after the stage's first round.</param>
/// <param name="steps">The length of the stage's segments, if it has any.</param>
/// <param name="patience">How many times as long as restocking the rest of the stage must look.</param>
internal sealed class Pace(Joining first, int? steps, double patience)
{
    /// <summary>
    /// Most walkers get out of a dry region by themselves. They are given this share of a restocking's rounds to show it.
    /// </summary>
    private const double Trial = 0.25;

    private const int MostKept = 1 << 12;

    private readonly List<int> _lacks = [first.MostLacking];
    private double _wait = LuckyRounds(first, steps);
    private double _caution = 1;
    private double _lackedBefore = double.PositiveInfinity;
    private long _rounds;

    public void Add(Joining left)
    {
        _rounds++;
        _lacks.Add(left.MostLacking);
        _lacks.RemoveRange(0, _lacks.Count > 2 * MostKept ? MostKept : 0);
    }

    /// <summary>Whether the slowest walker would take longer than so many rounds, at its pace since the lucky ones finished.</summary>
    public bool IsSlowerThan(double rounds)
    {
        var span = (int)Math.Clamp(patience * Trial * rounds, 1, MostKept);
        return _rounds >= (patience * _wait) + span
            && _lacks[^1] > patience * rounds * Math.Max(1, (double)(_lacks[^(span + 1)] - _lacks[^1]) / span);
    }

    /// <summary>
    /// After a restocking of about so many rounds. If it found no place, or the one before did not halve what was lacking, the wait grows.
    /// </summary>
    public void Restart(Joining left, int? restocked, double rounds)
    {
        _caution *= restocked is null || left.MostLacking > _lackedBefore / 2 ? 3 : 1;
        (_wait, _lackedBefore, _rounds) = (LuckyRounds(left, restocked) + ((_caution - 1) * rounds / 2), left.MostLacking, 0);
        _lacks.Clear();
        _lacks.Add(left.MostLacking);
    }

    /// <summary>The rounds in which walkers that never starve finish, and leave a new stock to the others.</summary>
    private static double LuckyRounds(Joining left, int? steps) =>
        steps is null ? Math.Sqrt(left.MostLacking) : left.MostLacking / steps.Value;
}
