using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Jobs;
using static OrleansWalks.Core.Jobs.Options<OrleansWalks.RelatedRequest>;
using static OrleansWalks.Core.Jobs.Rules;

namespace OrleansWalks.Core.Related;

internal sealed class RelatedKind : JobKind<RelatedRequest, RelatedVertices>
{
    private const int MostTop = 1_000_000;

    private static readonly WalkMethod[] Methods = [WalkMethod.Auto, WalkMethod.Doubling, WalkMethod.Stepping];

    public override string Name => "related";

    public override string Description => "For each vertex, find those with the greatest personalized PageRank.";

    public override IReadOnlyList<string> Examples =>
    [
        "related edges.txt --undirected --error 0.05 -o related.tsv",
        "related edges.txt --top 5 --starts users.txt --per-vertex 100000",
    ];

    public override IReadOnlyList<JobOption> Options =>
    [
        Count("top", "k", "How many vertices to give for each start. [default: 10]", (job, top) => job with { Top = top }),
        Starts(job => job.Starts, (job, labels) => job with { Starts = labels }),
        Real("error", "a", "Promise every score, and the order, to within this share. Without it they are estimates.", (job, error) =>
            job with { Error = error }),
        Real("confidence", "c", "The probability with which all of --error's promises hold. [default: 0.99]", (job, confidence) =>
            job with { Confidence = confidence }),
        Count("per-vertex", "d", "Walks from each start, for an estimate. [default: 2000]", (job, d) => job with { PerVertex = d })
            with { Excludes = "error" },
        Damping((job, damping) => job with { Damping = damping }),
        Choice("method", "How to sample the walks. [default: auto]", Methods, (job, method) => job with { Method = method }),
    ];

    public override JobRequest Blank => new RelatedRequest();

    public override ResultForm Form => ResultForm.Table;

    public override IReadOnlyList<string> Columns => ["start", "vertex", "score"];

    protected override void Check(RelatedRequest related)
    {
        RequireDamping(related.Damping);
        Require(related.Top is >= 1 and <= MostTop, $"--top must be from 1 to {MostTop}, not {related.Top}.");
        Require(related.PerVertex >= 1, $"--per-vertex must be at least 1, not {related.PerVertex}.");
        Require(Methods.Contains(related.Method), $"--method must be auto, doubling or stepping.");
        Require(related.Error is null or (>= Promise.SmallestError and < 1), $"--error must be from 1e-6 to below 1, not {related.Error}.");
        Require(related.Confidence is > 0 and < 1, $"--confidence must be above 0 and below 1, not {related.Confidence}.");
        Require(
            related.Error is null || !related.AsksForWalks,
            $"{JobOption.Clash(related.Method == WalkMethod.Auto ? "per-vertex" : "method", "error")}");
    }

    protected override Computation Create(RelatedRequest related, JobInput input) =>
        related.Error is { } error ? new PromisedJob(related, error, input) : new RelatedJob(related, input);

    protected override async IAsyncEnumerable<IEnumerable<RelatedVertices>> DecodeAsync(
        RelatedRequest related, IResultSource source, [EnumeratorCancellation] CancellationToken cancellation)
    {
        await foreach (var chunk in source.ChunksAsync(cancellation).ConfigureAwait(false))
        {
            var rows = MemoryMarshal.Cast<byte, RelatedRow>(chunk.Span).ToArray();
            var pairs = MemoryMarshal.AsBytes(rows.SelectMany(row => new[] { row.Start, row.Vertex }).ToArray().AsSpan()).ToArray();
            var (cells, labels) = await source.ResolveAsync(pairs, cancellation).ConfigureAwait(false);
            string Label(int cell) => labels.Text(MemoryMarshal.Cast<byte, int>(cells.Span)[cell]);
            yield return Enumerable.Range(0, rows.Length).GroupBy(row => rows[row].Start).Select(start => new RelatedVertices(
                Label(2 * start.First()),
                [.. start.Where(
                    row => rows[row].Vertex != Node.None).Select(row => new VertexScore(Label((2 * row) + 1), rows[row].Score))]));
        }
    }

    protected override void Write(RelatedVertices result, IResultWriter writer)
    {
        foreach (var (vertex, score) in result.Related)
        {
            writer.Row([result.Start, vertex], score);
        }
    }
}
