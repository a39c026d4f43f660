using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>
/// Builds a graph from uploaded blocks, in turns, in each of which a range takes one block at most. A first pass sends labels to the
/// owners of their hashes, which count degrees and number them. A second pass sends each arc to its source.
/// </summary>
/// <param name="Upload">What was uploaded.</param>
/// <param name="Options">The user's options, with what the file declares folded in.</param>
/// <param name="Weighted">Whether weights are kept.</param>
/// <param name="Ranges">The number of ranges.</param>
/// <param name="HubLoad">A vertex with more arcs than this, in and out, is split.</param>
internal sealed record ImportPlan(Upload Upload, ImportOptions Options, bool Weighted, int Ranges, long HubLoad)
{
    private const string Stage = "import";

    /// <summary>A turn's arcs are all in the mail at once. So a large import takes more turns than it must, up to so many.</summary>
    private const int MostExtraTurns = 16;

    private const double MailBytesPerTurn = 64 << 20;

    /// <summary>The blocks that can be worked on at once. It may depend on the machine only where no other could take over.</summary>
    public int Threads { get; init; } = 8;

    private double Arcs => Upload.Edges * (Options.Undirected ? 2.0 : 1);

    private double MailBytes => Arcs * (Weighted ? Unsafe.SizeOf<WeightedArc>() : Unsafe.SizeOf<PlainArc>());

    private double WantedTurns => Math.Clamp(Math.Ceiling(MailBytes / MailBytesPerTurn), 1, MostExtraTurns);

    private int BlocksPerTurn => Math.Min((int)Math.Ceiling(Math.Max(1, Upload.Blocks) / WantedTurns / Threads) * Threads, Ranges);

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

        // A range has room for a few times its slice and labels, since jobs build beside them.
        var roomBytes = (arcs * (weighted ? 72.0 : 28)) + (48.0 * upload.Labels) + (3.0 * upload.LabelBytes);

        // An empty round costs ranges² messages, so a small graph gets few ranges. Half of a grain is left for uneven ranges.
        var forSpeed = arcs < 100_000 ? 4 : Math.Clamp(arcs / 16_000_000 * 4, 8, 64);
        var forBound = (long)Math.Ceiling(2 * roomBytes / options.GrainBytes);
        var ranges = options.Ranges ?? Math.Max(forSpeed, forBound);
        if (ranges > Limits.Ranges)
        {
            throw new InvalidInputException($"The graph needs {ranges} ranges, and the limit is {Limits.Ranges}. Raise --grain-memory.");
        }

        // Every edge that weighs anything is an arc at least.
        var leastBytes = Rows.BytesFor(0, upload.Edges - upload.ZeroEdges, weighted) / ranges;
        if (leastBytes > options.GrainBytes)
        {
            throw new Allowance(long.MaxValue, options.GrainBytes, (int)ranges).Refusal("The import", 0, leastBytes);
        }

        return new ImportPlan(upload, options, weighted, (int)ranges, ranges == 1 ? long.MaxValue : Math.Max(1024, 2 * arcs / ranges / 8));
    }

    /// <summary>About the most that all ranges hold at once: arcs, the dictionary, mentions, and a turn's mail and blocks.</summary>
    public long MemoryBytes()
    {
        var (vertices, labelBytes) = (Upload.Vertices(), (double)Upload.LabelBytes / Upload.Labels);
        var turn = Math.Min(1, (double)BlocksPerTurn / Upload.Blocks) * ((2 * MailBytes) + (2.0 * Upload.LabelBytes));
        return (long)((Arcs * (Weighted ? 24 : 4)) + (vertices * (48 + (2 * labelBytes))) + (4.0 * Upload.Labels) + turn);
    }

    public Allowance Allowance() => new(long.MaxValue, Options.GrainBytes, Ranges);

    public Task<GraphShape> RunAsync(IRounds rounds) =>
        (rounds.IsOneMachine ? this with { Threads = Math.Min(Threads, Environment.ProcessorCount) } : this).BuildAsync(rounds);

    private async Task<GraphShape> BuildAsync(IRounds rounds)
    {
        var turns = TurnOf(Upload.Blocks - 1) + 1;
        for (var turn = 0; turn < turns; turn++)
        {
            await rounds.RunAsync(Stage, new CountLabels(this, turn));
            rounds.Advance(0.3 * (turn + 1) / turns);
        }

        var (layout, firstHubs) = OrderLabels.Fold(await rounds.RunAsync(Stage, new OrderLabels(this)));
        await rounds.RunAsync(Stage, new NumberLabels(this, layout, firstHubs));
        for (var turn = 0; turn < turns; turn++)
        {
            await rounds.RunAsync(Stage, new RouteArcs(this, layout, turn));
            rounds.Advance(0.3 + (0.4 * (turn + 1) / turns));
        }

        var census = await rounds.RunAsync(Stage, new BuildSlice(PublishPart.SliceKey, layout, Weighted, Options.MergeRepeats));
        var shape = Census.Fold(census, layout, !Options.Undirected, Weighted);
        await rounds.RunAsync(Stage, new PublishPart(shape.Layout));
        return shape;
    }

    public int TurnOf(int block) => block / BlocksPerTurn;

    /// <summary>A turn's blocks go to ranges in rising order, so that every inbox has the arcs in the order of the file.</summary>
    public int HolderOf(int block) => FirstHolder(TurnOf(block)) + (block % BlocksPerTurn);

    /// <summary>The block that a range takes in a turn, if any.</summary>
    public int? BlockOf(int turn, int range) =>
        (turn * BlocksPerTurn) + range - FirstHolder(turn) is >= 0 and var block && block < Upload.Blocks && TurnOf(block) == turn
            ? block
            : null;

    public Attachment? InputOf(int turn, int range) => BlockOf(turn, range) is { } block ? Attachment.Upload(block) : null;

    private int FirstHolder(int turn) => turn % (Ranges / BlocksPerTurn) * BlocksPerTurn;
}
