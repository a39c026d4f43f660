using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Jobs;
using static OrleansWalks.Core.Jobs.Options<OrleansWalks.CommunityRequest>;
using static OrleansWalks.Core.Jobs.Rules;

namespace OrleansWalks.Core.Community;

internal sealed class CommunityKind : JobKind<CommunityRequest, VertexScore>
{
    /// <summary>One range sorts the sweep.</summary>
    private const int MostSize = 1_000_000;

    public override string Name => "community";

    public override string Description => "Find the community around some seeds: a set that few edges leave.";

    public override IReadOnlyList<string> Examples =>
    [
        "community edges.txt --undirected --personalize seeds.txt",
        "community edges.txt --personalize seeds.txt --max-size 200 --report sweep.html -o members.tsv",
    ];

    public override IReadOnlyList<JobOption> Options =>
    [
        Vertices("personalize", "The seeds, one a line with an optional weight.", job => job.Personalization, (job, seeds) =>
            job with { Personalization = seeds }) with { IsRequired = true },
        Count("max-size", "k", "The most vertices that the community may have. [default: 1000]", (job, k) => job with { MaxSize = k }),
        Real("damping", "d", "The probability of following an edge. [default: 0.9]", (job, damping) => job with { Damping = damping }),
        Real("error", "a", "The bound on every score's error, as a share of the least score given. [default: 0.05]", (job, error) =>
            job with { Error = error }),
    ];

    public override JobRequest Blank => new CommunityRequest { Personalization = [] };

    public override ResultForm Form => ResultForm.Table;

    public override IReadOnlyList<string> Columns => ["vertex", "score"];

    protected override void Check(CommunityRequest community)
    {
        RequireDamping(community.Damping);
        Require(community.Personalization is not null, $"A community needs seeds. Give --personalize.");
        Require(community.MaxSize is >= 1 and <= MostSize, $"--max-size must be from 1 to {MostSize}, not {community.MaxSize}.");
        Require(community.Error is >= 1e-9 and < 1, $"--error must be at least 1e-9 and below 1, not {community.Error}.");
    }

    protected override Computation Create(CommunityRequest community, JobInput input) => new CommunityJob(community, input);

    protected override async IAsyncEnumerable<IEnumerable<VertexScore>> DecodeAsync(
        CommunityRequest community, IResultSource source, [EnumeratorCancellation] CancellationToken cancellation)
    {
        await foreach (var chunk in source.ChunksAsync(cancellation).ConfigureAwait(false))
        {
            var members = MemoryMarshal.Cast<byte, Candidate>(chunk.Span).ToArray();
            var vertices = MemoryMarshal.AsBytes(Array.ConvertAll(members, member => (uint)member.Vertex).AsSpan()).ToArray();
            var (cells, labels) = await source.ResolveAsync(vertices, cancellation).ConfigureAwait(false);
            string Label(int cell) => labels.Text(MemoryMarshal.Cast<byte, int>(cells.Span)[cell]);
            yield return members.Select((member, cell) => new VertexScore(Label(cell), member.Score));
        }
    }

    protected override void Write(VertexScore member, IResultWriter writer) => writer.Row([member.Vertex], member.Score);
}
