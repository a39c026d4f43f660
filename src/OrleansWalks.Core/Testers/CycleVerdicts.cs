using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Testers;

/// <summary>The words in which the sampled and the exact tests for cycles answer, with what they made of the graph.</summary>
/// <param name="shape">The job's graph.</param>
/// <param name="anyCycle">Whether every cycle counts, or only odd ones.</param>
internal sealed class CycleVerdicts(GraphShape shape, bool anyCycle)
{
    /// <summary>What the test looks for.</summary>
    public string Sought => anyCycle ? "cycle" : "odd cycle";

    /// <summary>What a graph without one is.</summary>
    public string Property => anyCycle ? "a forest" : "bipartite";

    private string Direction => shape.Directed ? " The graph is directed, and this test ignores the direction of its edges." : "";

    public TestResult Reject(string[] witness) => new()
    {
        Explanation = $"Not {Property}: it has {(anyCycle ? "a" : "an")} {Sought} of {witness.Length} vertices.{Direction}",
        Witness = witness,
    };

    /// <summary>Whatever was left out could have changed an acceptance, so it is named.</summary>
    public TestResult Accept(string finding)
    {
        var repeats = anyCycle && (shape.Directed || shape.RepeatedArcs > shape.RepeatedLoops)
            ? " Edges between the same two vertices count as one."
            : "";
        var zeros = shape.Weighted ? " An edge of weight zero counts as absent, unless the graph is read with --unweighted." : "";
        var loops = shape.SelfLoops > 0
            ? $" Self-loops ({shape.SelfLoops}) were set aside; counted as cycles, they alone make it not {Property}."
            : "";
        return new TestResult { Accepted = true, Explanation = finding + Direction + repeats + zeros + loops };
    }
}
