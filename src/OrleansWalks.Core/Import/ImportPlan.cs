using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>
/// Builds a graph from uploaded blocks, each range taking one block at a time. A first pass sends labels to the owners of their
/// hashes, which count degrees and number them. A second pass looks the numbers up and sends each arc to its source.
/// </summary>
/// <param name="Upload">What was uploaded.</param>
/// <param name="Options">The user's options, with what the file declares folded in.</param>
/// <param name="Weighted">Whether weights are kept.</param>
/// <param name="Ranges">The number of ranges.</param>
/// <param name="HubLoad">A vertex with more arcs than this, in and out, is split.</param>
internal sealed record ImportPlan(Upload Upload, ImportOptions Options, bool Weighted, int Ranges, long HubLoad)
{
    private const string Stage = "import";

    public static void Validate(ImportOptions options)
    {
        if (options.Ranges is < 1 or > Limits.Ranges)
        {
            throw new InvalidInputException($"--ranges must be from 1 to {Limits.Ranges}, not {options.Ranges}.");
        }

        if (options.GrainBytes is < Limits.SmallestGrainBytes or > Limits.LargestGrainBytes)
        {
            throw new InvalidInputException(
                $"--grain-memory must be from {ByteSize.Format(Limits.SmallestGrainBytes)} to {Limits.LargestGrainBytes >> 20}MB.");
        }
    }

    public static ImportPlan For(Upload upload, ImportOptions options, bool weighted)
    {
        if (upload.Labels == 0)
        {
            throw new InvalidInputException("The graph is empty: it has no vertices.");
        }

        var arcs = upload.Edges * (options.Undirected ? 2 : 1);
        var peakBytes = PeakBytes(upload, options, weighted);

        // An empty round costs ranges² messages, so a small graph gets few ranges. Half of a grain is left for uneven ranges.
        var forSpeed = arcs < 100_000 ? 4 : Math.Clamp(arcs / 16_000_000 * 4, 8, 64);
        var forBound = (long)Math.Ceiling(2 * peakBytes / options.GrainBytes);
        var ranges = options.Ranges ?? Math.Max(forSpeed, forBound);
        if (ranges > Limits.Ranges)
        {
            throw new InvalidInputException($"The graph needs {ranges} ranges, and the limit is {Limits.Ranges}. Raise --grain-memory.");
        }

        return new ImportPlan(upload, options, weighted, (int)ranges, ranges == 1 ? long.MaxValue : Math.Max(1024, 2 * arcs / ranges / 8));
    }

    public long MemoryBytes() => (long)PeakBytes(Upload, Options, Weighted);

    public Allowance Allowance() => new(long.MaxValue, Options.GrainBytes, Ranges);

    public async Task<GraphShape> RunAsync(IRounds rounds)
    {
        var turns = (Upload.Blocks + Ranges - 1) / Ranges;
        for (var turn = 0; turn < turns; turn++)
        {
            await rounds.RunAsync(Stage, new CountLabels(this, turn));
            rounds.Advance(0.3 * (turn + 1) / turns);
        }

        var (layout, firstHubs) = OrderLabels.Fold(await rounds.RunAsync(Stage, new OrderLabels(this)));
        for (var turn = 0; turn < turns; turn++)
        {
            await rounds.RunAsync(Stage, new AskNodes(this, turn));
            await rounds.RunAsync(Stage, new AnswerNodes(layout, firstHubs, turn == turns - 1));
            await rounds.RunAsync(Stage, new RouteArcs(this, layout));
            rounds.Advance(0.3 + (0.4 * (turn + 1) / turns));
        }

        var census = await rounds.RunAsync(Stage, new BuildSlice(PublishPart.SliceKey, layout, Weighted, Options.MergeRepeats));
        var shape = Census.Fold(census, layout, !Options.Undirected, Weighted);
        await rounds.RunAsync(Stage, new PublishPart(shape.Layout));
        return shape;
    }

    /// <summary>The block that a range takes in a turn.</summary>
    public Attachment? BlockOf(int turn, int range) =>
        (turn * Ranges) + range < Upload.Blocks ? Attachment.Upload((turn * Ranges) + range) : null;

    /// <summary>An edge of weight zero is left out, though its ends are vertices.</summary>
    public bool Keeps(in EdgeBlock block, int edge) => !Weighted || block.Weight(edge) > 0;

    /// <summary>Sorting holds every arc three times beside the slice; the dictionary grows by doubling.</summary>
    private static double PeakBytes(Upload upload, ImportOptions options, bool weighted) =>
        (upload.Edges * (options.Undirected ? 2.0 : 1) * (weighted ? 72 : 28)) + (48.0 * upload.Labels) + (3.0 * upload.LabelBytes);
}
