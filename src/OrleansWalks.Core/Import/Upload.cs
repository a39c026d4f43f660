using System.Runtime.CompilerServices;
using System.Text.Unicode;
using static System.FormattableString;

namespace OrleansWalks.Core.Import;

/// <summary>The totals of uploaded blocks. A label counts once in each block that has it.</summary>
internal sealed record Upload(int Blocks, long Edges, long ZeroEdges, long Labels, long LabelBytes, byte[]? Sketch = null)
{
    public static Upload Empty { get; } = new(0, 0, 0, 0, 0);

    /// <summary>Large blocks repeat fewer labels; a range must hold one with all the arcs it becomes.</summary>
    public static int BlockBytes(long grainBytes) => (int)Math.Min(32 << 20, grainBytes / 32);

    /// <summary>Checks a block as if nothing were known of its sender, and counts it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Upload Inspect(ReadOnlySpan<byte> packed)
    {
        try
        {
            var block = new EdgeBlock(packed);
            var wellFormed =
                block.Labels >= 0
                && block.Ends.Length % 2 == 0
                && (block.Weights.IsEmpty || block.Weights.Length == block.Edges)
                && !block.Ends.ContainsAnyExceptInRange(0, block.Labels - 1)
                && (block.Labels > 0 || block.Ends.IsEmpty)
                && Utf8.IsValid(block.AllLabels);
            var sketch = new byte[LabelSketch.Registers];
            for (var i = 0; wellFormed && i < block.Labels; i++)
            {
                // Valid text that is cut only before a character's first byte gives valid labels.
                var label = block.Label(i);
                wellFormed = label.Length is > 0 and <= Limits.LabelBytes && (label[0] & 0xC0) != 0x80;
                LabelSketch.Add(sketch, LabelIndex.Hash(label));
            }

            var zeros = 0;
            foreach (var weight in block.Weights)
            {
                zeros += weight == 0 ? 1 : 0;
                if (weight is not (>= 0 and <= Limits.Weight))
                {
                    throw new InvalidInputException(
                        Invariant($"The weight {weight} is not between 0 and {Limits.Weight}. Rescale the weights."));
                }
            }

            return wellFormed ? new Upload(1, block.Edges, zeros, block.Labels, block.LabelBytes, sketch) : throw Malformed();
        }
        catch (Exception error) when (error is CorruptStateException or ArgumentOutOfRangeException)
        {
            throw Malformed();
        }
    }

    public Upload Plus(Upload more) => new(
        Blocks + more.Blocks,
        Edges + more.Edges,
        ZeroEdges + more.ZeroEdges,
        Labels + more.Labels,
        LabelBytes + more.LabelBytes,
        LabelSketch.Union(Sketch, more.Sketch));

    /// <summary>About how many distinct labels there are.</summary>
    public double Vertices() => Sketch is null ? Labels : Math.Min(Labels, LabelSketch.Count(Sketch));

    /// <summary>A number that the distinct labels reach, short of an error of the sketch by six times its usual one.</summary>
    public double LeastVertices() => Sketch is null ? 0 : Math.Max(0, (0.7 * Vertices()) - LabelSketch.Registers);

    private static InvalidInputException Malformed() => new("An uploaded block of edges is malformed.");
}
