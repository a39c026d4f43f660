namespace OrleansWalks;

/// <summary>What a job would cost by each method. Every figure is a prediction.</summary>
public sealed record JobPlan
{
    /// <summary>The method that would run.</summary>
    public required string Method { get; init; }

    /// <summary>Why, in a line.</summary>
    public required string Reason { get; init; }

    /// <summary>What to know before running that method, if anything.</summary>
    public string? Note { get; init; }

    /// <summary>The prediction for each method.</summary>
    public required IReadOnlyList<MethodEstimate> Estimates { get; init; }

    /// <summary>What the paper's own constants would need, where it gives them.</summary>
    public MethodEstimate? Paper { get; init; }
}

/// <summary>The predicted cost of one method.</summary>
public sealed record MethodEstimate
{
    /// <summary>The method.</summary>
    public required string Method { get; init; }

    /// <summary>Barriers.</summary>
    public double Rounds { get; init; }

    /// <summary>Steps drawn, and arcs read by iterations.</summary>
    public double Work { get; init; }

    /// <summary>Working memory.</summary>
    public double MemoryBytes { get; init; }

    /// <summary>Time, on two cores a silo.</summary>
    public double Seconds { get; init; }

    /// <summary>Why the method cannot run this job, if it cannot.</summary>
    public string? Refusal { get; init; }
}
