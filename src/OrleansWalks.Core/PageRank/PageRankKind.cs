using System.Runtime.CompilerServices;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Products;
using static OrleansWalks.Core.Jobs.Options<OrleansWalks.PageRankRequest>;
using static OrleansWalks.Core.Jobs.Rules;

namespace OrleansWalks.Core.PageRank;

internal sealed class PageRankKind : JobKind<PageRankRequest, VertexScore>
{
    public override string Name => "pagerank";

    public override string Description => "Rank vertices, with an error bound on every one.";

    public override IReadOnlyList<string> Examples =>
    [
        "pagerank edges.txt --top 10",
        "pagerank edges.txt --method doubling --error 0.2 -o ranks.tsv",
        "pagerank edges.txt --personalize seeds.txt",
    ];

    public override IReadOnlyList<JobOption> Options =>
    [
        Damping((job, damping) => job with { Damping = damping }),
        Real("error", "a", "The bound on every score's relative error. [default: 1e-6, or 0.1 for a sampling method]", (job, error) =>
            job with { Error = error }),
        Real("confidence", "c", "The probability with which a sampling method keeps the bound. [default: 0.99]", (job, confidence) =>
            job with { Confidence = confidence }),
        Count("iterations", "n", "Run exactly so many iterations from the uniform vector.", (job, n) => job with { Iterations = n }),
        Count("top", "k", "Give only the best k vertices.", (job, top) => job with { Top = top }),
        Choice("method", "How to compute. [default: auto]", Enum.GetValues<PageRankMethod>(), (job, way) => job with { Method = way }),
        Vertices("personalize", "Restart at these labels, one a line with an optional weight.", job => job.Personalization, (job, seeds) =>
            job with { Personalization = seeds }),
        Choice("dangling", "What happens at a dead end. [default: restart]", Enum.GetValues<DanglingRule>(), (job, rule) =>
            job with { Dangling = rule }),
    ];

    public override JobRequest Blank => new PageRankRequest();

    public override ResultForm Form => ResultForm.Table;

    public override IReadOnlyList<string> Columns => ["vertex", "score"];

    protected override int LeastVertexBytes => ProductRoom.NodeBytes;

    protected override void Check(PageRankRequest rank)
    {
        RequireDamping(rank.Damping);
        Require(rank.Error is null or (> 0 and < 1), $"--error must be above 0 and below 1, not {rank.Error}.");
        Require(rank.Confidence is > 0 and < 1, $"--confidence must be above 0 and below 1, not {rank.Confidence}.");
        Require(rank.Iterations is null or >= 0, $"--iterations must not be negative.");
        Require(rank.Iterations is null || rank.Error is null, $"{JobOption.Clash("iterations", "error")}");
        Require(
            rank.Iterations is null || rank.Method is PageRankMethod.Auto or PageRankMethod.Power,
            $"--iterations needs --method power.");
        Require(rank.Top is null or >= 1, $"--top must be at least 1, not {rank.Top}.");
        Require(Enum.IsDefined(rank.Method), $"--method must be auto, doubling, continuation, stepping or power.");
        Require(Enum.IsDefined(rank.Dangling), $"--dangling must be restart or self-loop.");
    }

    protected override Computation Create(PageRankRequest rank, JobInput input) => new PageRankJob(rank, input);

    /// <summary>Merges the ranges' sorted scores, holding no more than a chunk of each.</summary>
    protected override async IAsyncEnumerable<IEnumerable<VertexScore>> DecodeAsync(
        PageRankRequest rank, IResultSource source, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var ranges = Enumerable
            .Range(0, source.Ranges)
            .Select(range => source.ChunksAsync(0, range, cancellation).GetAsyncEnumerator(cancellation))
            .ToList();
        var merge = new ScoreMerge(ranges.Count, rank.Top);
        while (merge.Wanted is { } range)
        {
            var more = await ranges[range].MoveNextAsync().ConfigureAwait(false) && !ranges[range].Current.IsEmpty;
            yield return merge.Add(more ? EmitScores.Unpack(ranges[range].Current.Span) : []);
        }

        // There is no second emission. Asking for it lets a live job finish, and shows whether it did.
        await source.ChunksAsync(1, 0, cancellation).CountAsync(cancellation).ConfigureAwait(false);
    }

    protected override void Write(VertexScore score, IResultWriter writer) => writer.Row([score.Vertex], score.Score);
}
