using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Sampling.Metapaths;

/// <summary>
/// The graph on pairs of a vertex and a place of its type, in which a plain walk is a metapath walk. An arc u → v is there from (u, i) to
/// (v, i + 1) if both are pairs. A pair's node is its vertex's with <see cref="Pattern.CopyBits"/> more bits below, which say which of
/// its type's places it has. So no arc changes its range, rows stay sorted, and a shift turns a pair into its vertex.
/// </summary>
internal sealed class PairGraph(Pattern pattern, GraphShape shape)
{
    public static readonly ObjectKey<Slice> Key = new("metapath");

    private const string Stage = "metapath";
    private const double VertexSeconds = 150e-9;
    private const double ArcSeconds = 15e-9;

    /// <summary>An arc's question in two boxes, its answer in two, and the code that is kept of it.</summary>
    private const int MailBytes = 11;

    public int CopyBits { get; } = pattern.CopyBits;

    /// <summary>Its shape if every arc fitted the pattern. Pairs of an undirected graph trap walks no more than it does.</summary>
    public GraphShape Guess()
    {
        var (layout, copies) = (Draft(), pattern.ArcCopies);
        var bytes = shape.PerRange(range => Slice.BytesFor(layout.Counts[range], copies * shape.Arcs[range], shape.Weighted));
        return shape with
        {
            Layout = layout,
            Arcs = [.. shape.Arcs.Select(arcs => copies * arcs)],
            ResidentBytes = [.. shape.ResidentBytes.Select((resident, range) => resident + (long)bytes[range])],
            DerivedBytes = (long)bytes.Sum(),
            DeadEnds = layout.Vertices - shape.Vertices + shape.DeadEnds,
        };
    }

    /// <summary>The cost of building it.</summary>
    public Cost Estimate(Allowance allowance, CostModel model)
    {
        var guess = Guess();
        var bytes = shape.PerRange(range => guess.ResidentBytes[range] - shape.ResidentBytes[range]
            + (MailBytes * shape.Arcs[range]) + (12.0 * guess.Layout.Counts[range]));
        allowance.Require("The graph of this metapath", bytes, shape.ResidentBytes);
        var seconds = model.Seconds(shape.Vertices, VertexSeconds) + model.Seconds(shape.TotalArcs, ArcSeconds, bytesEach: 5);
        return model.Rounds(shape.Layout.Hubs.Length > 0 ? 6 : 5) + new Cost(0, shape.TotalArcs, bytes.Sum(), seconds);
    }

    /// <summary>Builds it, and moves the starts to its pairs. What a user should know is added to <paramref name="notes"/>.</summary>
    public async Task<(GraphShape Pairs, SeedTotals Starts)> BuildAsync(IRounds rounds, bool listed, bool perEdge, List<string> notes)
    {
        var (hubs, draft) = (await LoadTypes.RunAsync(rounds, Stage, pattern, notes), Draft());
        await rounds.RunAsync(Stage, new AskCodes(hubs));
        await rounds.RunAsync(Stage, new TellCodes());
        var build = new BuildPairs(pattern, draft);
        var pairs = await Census.DeriveAsync(rounds, Stage, Key, build, draft, directed: true, shape.Weighted);
        var ranges = await rounds.RunAsync(Stage, new MoveStarts(pattern, listed, perEdge));
        var gap = Enumerable.Range(0, pattern.Places).FirstOrDefault(place => ranges.All(range => range.Arcs[place] == 0), -1);
        if (gap >= 0)
        {
            var fault = $"edge leads from a vertex of type '{pattern.Types[gap]}' to one of type '{pattern.Types[gap + 1]}'";
            var remedy = shape.Directed ? "To follow edges both ways, give --undirected." : "Check --metapath and --types.";
            notes.Add(gap > 0
                ? $"no {fault}, so no walk has more than {gap} step(s). {remedy}"
                : throw new InvalidInputException($"No {fault}, so no walk can take a step. {remedy}"));
        }

        return (pairs, new SeedTotals([.. ranges.Select(range => range.Weight)], []));
    }

    /// <summary>A range has two vertices' worth of nodes at least, or its ids would not grow by whole bits.</summary>
    private Layout Draft() => (long)shape.Ranges << (shape.Layout.Shift + CopyBits) > Node.Mask + 1L
        ? throw new InvalidInputException("The graph has too many vertices for a metapath in which one type has so many places.")
        : new Layout(
            [.. shape.Layout.Counts.Select(count => Math.Max(count, 2) << CopyBits)],
            [.. shape.Layout.Hubs.SelectMany(hub => Enumerable.Repeat(hub, 1 << CopyBits))]);
}
