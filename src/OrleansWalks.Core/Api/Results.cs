namespace OrleansWalks;

/// <summary>A walk, or only its start and end if endpoints were asked for.</summary>
/// <param name="Vertices">Labels, the start first. A walk that reaches a dead end is short.</param>
public sealed record Walk(IReadOnlyList<string> Vertices);

/// <summary>A vertex with a number: a rank, or a restart weight.</summary>
/// <param name="Vertex">The label.</param>
/// <param name="Score">The number.</param>
public readonly record struct VertexScore(string Vertex, double Score);

/// <summary>The vertices with the greatest personalized PageRank from one start.</summary>
/// <param name="Start">The label of the start.</param>
/// <param name="Related">Other vertices, best first, with their estimated scores.</param>
public sealed record RelatedVertices(string Start, IReadOnlyList<VertexScore> Related);

/// <summary>The outcome of a property test.</summary>
public sealed record TestResult
{
    /// <summary>False if the test found evidence against the property.</summary>
    public bool Accepted { get; init; }

    /// <summary>The verdict in words, with what it does and does not establish.</summary>
    public required string Explanation { get; init; }

    /// <summary>A simple cycle of the graph, each label once, if the test found one and its labels fit in 64 MB.</summary>
    public IReadOnlyList<string>? Witness { get; init; }

    /// <summary>The figures behind the verdict of an expansion test.</summary>
    public MixingEstimate? Mixing { get; init; }
}

/// <summary>The mean over start vertices of n·‖P‖², where P is the law of a walk's end. It is 1 when walks mix fully.</summary>
/// <param name="Estimate">The estimate, from collisions.</param>
/// <param name="Lower">The lower end of its 99% confidence interval.</param>
/// <param name="Upper">The upper end of that interval.</param>
/// <param name="Threshold">An estimate above this rejects.</param>
/// <param name="Worst">The vertices whose walks collided most, with their own estimates.</param>
public sealed record MixingEstimate(double Estimate, double Lower, double Upper, double Threshold, IReadOnlyList<VertexScore> Worst);
