namespace OrleansWalks.Core.Related;

/// <summary>
/// An interval for the mean of samples between 0 and 1 that holds after every batch, however each batch was planned from those before.
/// docs/related.md has the proof.
/// </summary>
/// <param name="failure">The chance that the mean is ever outside.</param>
/// <param name="guess">A first guess at the mean. A bad one costs samples only.</param>
internal sealed class MeanBound(double failure, double guess)
{
    /// <summary>Towards 1, a deviation's cost grows without bound.</summary>
    private const double MostWeight = 0.8;

    /// <summary>The chance is shared by two sides, and by two runs of batches.</summary>
    private readonly double _logarithm = Math.Log(4 / failure);
    private bool _hasRestarted;
    private double _penalty;
    private (double Weight, double Sum) _weighted;
    private (double Count, double Sum, double Squares) _plain;

    public double Mean => _weighted.Weight > 0 ? _weighted.Sum / _weighted.Weight : Math.Clamp(guess, 0, 1);

    /// <summary>How far the true mean may be from <see cref="Mean"/>, to either side.</summary>
    public double Width => (_logarithm + _penalty) / _weighted.Weight;

    /// <summary>It is drawn towards the square of the mean, since a few samples tend to miss the rare large ones.</summary>
    private double Variance =>
        (Math.Max(0, _plain.Squares - (_plain.Sum * _plain.Sum / Math.Max(1, _plain.Count))) + (8 * Mean * Mean)) / (_plain.Count + 8);

    /// <summary>
    /// The batch that should bring <see cref="Width"/> down to a width. Batches that were planned for a far greater one have more penalty
    /// than weight, so once they may be dropped.
    /// </summary>
    public Batch Plan(double width)
    {
        var weight = Math.Min(MostWeight, width / (Variance + width));
        var burden = _penalty - (width * _weighted.Weight);
        var restarts = !_hasRestarted && burden > 0;
        var samples = (_logarithm + (restarts ? 0 : burden)) / ((weight * width) - (CostOf(weight) * Variance));
        return new Batch(Math.Ceiling(Math.Max(samples, 1 + (_plain.Count / 16))), weight, restarts);
    }

    /// <summary>Takes in a batch that was planned before any of its samples was drawn.</summary>
    public void Add(Batch batch, double sum, double squares)
    {
        var penalty = CostOf(batch.Weight) * Math.Max(0, squares - (2 * Mean * sum) + (batch.Samples * Mean * Mean));
        if (batch.Restarts)
        {
            (_hasRestarted, _penalty, _weighted) = (true, 0, default);
        }

        _penalty += penalty;
        _weighted = (_weighted.Weight + (batch.Weight * batch.Samples), _weighted.Sum + (batch.Weight * sum));
        _plain = (_plain.Count + batch.Samples, _plain.Sum + sum, _plain.Squares + squares);
    }

    /// <summary>At least -ln(1 - w) - w, which rounding would spoil for a small w.</summary>
    private static double CostOf(double weight) =>
        weight < 0.01 ? weight * weight / (2 * (1 - weight)) : -Math.Log(1 - weight) - weight;

    /// <summary>So many samples, each with this weight in the mean.</summary>
    internal readonly record struct Batch(double Samples, double Weight, bool Restarts);
}
