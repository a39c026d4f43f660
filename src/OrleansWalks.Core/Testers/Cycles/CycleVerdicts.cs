using System.Text.Json;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>The words in which the sampled and the exact tests for cycles answer, with what they made of the graph.</summary>
/// <param name="shape">The job's graph.</param>
/// <param name="anyCycle">Whether every cycle counts, or only odd ones.</param>
internal sealed class CycleVerdicts(GraphShape shape, bool anyCycle)
{
    /// <summary>The witness travels in the report, as JSON. That is one message, and a message holds 100 MiB.</summary>
    private const long MostWitnessBytes = 64 << 20;

    private const int LabelsAtOnce = 1 << 14;

    /// <summary>What the test looks for.</summary>
    public string Sought => anyCycle ? "cycle" : "odd cycle";

    /// <summary>What a graph without one is.</summary>
    public string Property => anyCycle ? "a forest" : "bipartite";

    private string Direction => shape.Directed ? " The graph is directed, and this test ignores the direction of its edges." : "";

    /// <param name="cycle">The indices of a checked cycle's vertices, in its order.</param>
    /// <param name="labelsOf">Fetches the labels of some vertices.</param>
    public async Task<TestResult> RejectAsync(IReadOnlyList<uint> cycle, Func<IReadOnlyList<uint>, Task<string[]>> labelsOf)
    {
        var witness = await WitnessAsync(cycle, labelsOf);
        var omitted = witness is null ? $" Its labels take more than {ByteSize.Format(MostWitnessBytes)}, so they are not listed." : "";
        return new TestResult
        {
            Explanation = $"Not {Property}: it has {(anyCycle ? "a" : "an")} {Sought} of {cycle.Count} vertices.{omitted}{Direction}",
            Witness = witness,
        };
    }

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

    /// <summary>Asks in ascending order, since a cycle changes range at almost every vertex and each change costs a call.</summary>
    private static async Task<string[]?> WitnessAsync(IReadOnlyList<uint> cycle, Func<IReadOnlyList<uint>, Task<string[]>> labelsOf)
    {
        var (witness, bytes) = (new string[cycle.Count], 0L);
        foreach (var places in Enumerable.Range(0, cycle.Count).OrderBy(place => cycle[place]).Chunk(LabelsAtOnce))
        {
            foreach (var (place, label) in places.Zip(await labelsOf([.. places.Select(place => cycle[place])])))
            {
                witness[place] = label;
                bytes += JsonEncodedText.Encode(label).EncodedUtf8Bytes.Length + "\"\",".Length;
            }

            if (bytes > MostWitnessBytes)
            {
                return null;
            }
        }

        return witness;
    }
}
