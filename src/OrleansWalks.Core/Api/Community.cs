namespace OrleansWalks;

/// <summary>
/// Finds the community of some seeds, ignoring direction. Vertices are ordered by personalized PageRank ÷ degree, which is their score.
/// The results are the prefix of that order that has the least conductance.
/// </summary>
public sealed record CommunityRequest : JobRequest<VertexScore>
{
    /// <summary>The seeds, with weights.</summary>
    public required IReadOnlyList<VertexScore> Personalization { get; init; }

    /// <summary>The most vertices that the community may have.</summary>
    public int MaxSize { get; init; } = 1000;

    /// <summary>The probability of following an edge, in [0, 1). At PageRank's 0.85, a seed's outside neighbours often get in.</summary>
    public double Damping { get; init; } = 0.9;

    /// <summary>The bound on every score's error, as a share of the least score in the community.</summary>
    public double Error { get; init; } = 0.05;
}

/// <summary>The cut around a community, and the others that it was chosen from.</summary>
public sealed record CommunityReport
{
    /// <summary>Its vertices.</summary>
    public int Size { get; init; }

    /// <summary><see cref="Cut"/> ÷ the volume of the smaller side.</summary>
    public double Conductance { get; init; }

    /// <summary>The weight of the edges that leave it.</summary>
    public double Cut { get; init; }

    /// <summary>The sum of its vertices' weighted degrees.</summary>
    public double Volume { get; init; }

    /// <summary>Prefixes of the order, by rising size. Of those whose sizes are within 3%, only the best is listed.</summary>
    public IReadOnlyList<SweepPoint> Sweep { get; init; } = [];
}

/// <summary>One prefix of a sweep.</summary>
/// <param name="Size">Its vertices.</param>
/// <param name="Conductance">The weight of its cut ÷ the volume of the smaller side.</param>
public sealed record SweepPoint(int Size, double Conductance);
