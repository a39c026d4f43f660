using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Walks;

/// <summary>How long walks are: all alike, or until a PageRank walk's first jump.</summary>
/// <param name="Steps">The length; for geometric lengths, the steps that stand for one step of PageRank.</param>
/// <param name="Damping">For geometric lengths, the probability of going on.</param>
internal sealed record Lengths(int Steps, double? Damping = null)
{
    internal bool Vary => Damping is not null;

    internal double Mean => Damping is { } damping ? Steps * damping / (1 - damping) : Steps;

    internal double Deviation => Damping is { } damping ? Steps * Math.Sqrt(damping) / (1 - damping) : 0;

    public static Lengths Geometric(double damping, int stride = 1) => new(stride, damping);

    /// <summary>About the longest among so many walks.</summary>
    public double Longest(double walks) =>
        Damping is { } damping ? Steps * Math.Ceiling((Math.Log(walks + 1) + 1) / -Math.Log(damping)) : Steps;

    /// <summary>A geometric length by inversion. <paramref name="logDamping"/> is the logarithm of <see cref="Damping"/>.</summary>
    public int FromDraw(ulong random, double logDamping) => Steps * (int)(Math.Log(1 - Draw.Unit(random)) / logDamping);

    /// <summary>The probability that a walk is to have more than so many steps.</summary>
    public double Exceeds(double steps) =>
        Damping is { } damping ? Math.Pow(damping, Math.Floor(steps / Steps) + 1) : steps < Steps ? 1 : 0;
}
