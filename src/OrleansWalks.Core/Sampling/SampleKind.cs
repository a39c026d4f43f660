using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Sampling.Metapaths;
using static OrleansWalks.Core.Jobs.Options<OrleansWalks.SampleRequest>;
using static OrleansWalks.Core.Jobs.Rules;

namespace OrleansWalks.Core.Sampling;

internal sealed class SampleKind : JobKind<SampleRequest, Walk>
{
    /// <summary>A walk is one message, and a message holds 100 MiB.</summary>
    private const int LongestPath = 16_000_000;

    public override string Name => "sample";

    public override string Description => "Sample independent random walks.";

    public override IReadOnlyList<string> Examples =>
    [
        "sample edges.txt --undirected --length 80 -o walks.txt",
        "sample edges.txt --undirected --length 1024 --per-vertex 2 --method doubling --report run.html -o walks.npy",
        "sample edges.csv --weight amount --length 40 --p 0.5 --q 2 -o walks.txt.gz",
        "sample edges.txt --undirected --length 80 --types types.txt --metapath A,P,A -o walks.txt",
    ];

    public override IReadOnlyList<JobOption> Options =>
    [
        Count("length", "l", "The steps of a walk.", (job, steps) => job with { Length = steps }) with { IsRequired = true },
        Count("per-vertex", "d", "Walks from each vertex. [default: 10]", (job, walks) => job with { PerVertex = walks }),
        Count("per-edge", "k", "Walks from each vertex for each edge that leaves it.", (job, walks) => job with { PerEdge = walks }),
        Starts(job => job.Starts, (job, labels) => job with { Starts = labels }),
        Switch("endpoints", "Give only each walk's start and end.", job => job with { Endpoints = true }),
        Choice("method", "How to sample; all give the same law. [default: auto]", Enum.GetValues<WalkMethod>(), (job, method) =>
            job with { Method = method }),
        Real("p", "p", "node2vec: a step back weighs 1/p.", (job, p) => job with { P = p }),
        Real("q", "q", "node2vec: a step outward weighs 1/q.", (job, q) => job with { Q = q }),
        Types("For --metapath: a label and its type on each line.", (job, types) => job with { Types = types }),
        Names("metapath", "A,P,A", "The types that a walk visits in turn, ending with the first.", (job, path) =>
            job with { Metapath = path }),
        Count("radix", "r", "Doubling: how many segments join to one. [default: 4]", (job, radix) => job with { Radix = radix }),
        Real("slack", "z", "Doubling: spare segments, in standard deviations. More saves rounds and costs work.", (job, slack) =>
            job with { Slack = slack }),
    ];

    public override JobRequest Blank => new SampleRequest { Length = 0 };

    public override ResultForm Form => ResultForm.Walks;

    public override int RowCells(JobRequest request) => ((SampleRequest)request).Width;

    public override IReadOnlyDictionary<string, string>? TypesOf(JobRequest request) => ((SampleRequest)request).Types;

    public override int CountListed(JobRequest request) => request is SampleRequest { Starts: null, Types: { } types, Metapath: { } path }
        ? types.Values.Count(type => type == path[0])
        : base.CountListed(request);

    protected override void Check(SampleRequest sample)
    {
        var longest = sample.Endpoints ? Limits.WalkLength : LongestPath;
        Require(sample.Length >= 1 && sample.Length <= longest, $"--length must be from 1 to {longest}, not {sample.Length}.");
        Require(sample.PerVertex is null || sample.PerEdge is null, $"{JobOption.Clash("per-vertex", "per-edge")}");
        Require(sample.PerVertex is null or >= 1, $"--per-vertex must be at least 1, not {sample.PerVertex}.");
        Require(sample.PerEdge is null or >= 1, $"--per-edge must be at least 1, not {sample.PerEdge}.");
        Require(Enum.IsDefined(sample.Method), $"--method must be auto, doubling, stepping or balls.");
        Require(sample.Radix is >= 2 and <= 64, $"--radix must be from 2 to 64, not {sample.Radix}.");
        Require(sample.Slack is null or (>= -1 and <= 20), $"--slack must be from -1 to 20, not {sample.Slack}.");
        Require(sample is { P: >= 1e-4 and <= 1e4, Q: >= 1e-4 and <= 1e4 }, $"--p and --q must be from 0.0001 to 10000.");
        Require(sample is { P: 1, Q: 1 } or { Method: WalkMethod.Auto or WalkMethod.Stepping }, $"{SampleJob.SecondOrderRefusal}");
        Require(sample.Types is null == sample.Metapath is null, $"--types and --metapath go together. Give both, or neither.");
        if (sample is { Metapath: { } pattern, Types: { } types })
        {
            Require(sample is { P: 1, Q: 1 }, $"--p and --q do not apply to a metapath, whose pattern decides where a step may go.");
            Require(sample.Method != WalkMethod.Balls, $"{SampleJob.NoBalls}");
            Pattern.Check(pattern, types);
        }
    }

    protected override Computation Create(SampleRequest sample, JobInput input) => new SampleJob(sample, input);

    protected override async IAsyncEnumerable<IEnumerable<Walk>> DecodeAsync(
        SampleRequest sample, IResultSource source, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var (known, texts) = (default(LabelTable), Array.Empty<string?>());
        await foreach (var chunk in source.ChunksAsync(cancellation).ConfigureAwait(false))
        {
            var (cells, labels) = await source.ResolveAsync(chunk, cancellation).ConfigureAwait(false);
            (known, texts) = (labels, labels == known ? texts : new string?[labels.Count]);
            yield return Walks(cells, sizeof(uint) * sample.Width, labels, texts);
        }
    }

    protected override void Write(Walk walk, IResultWriter writer) =>
        throw new NotSupportedException("Walks are written straight from their chunks.");

    /// <summary>Each label is made a string once, and kept in <paramref name="texts"/>.</summary>
    private static IEnumerable<Walk> Walks(ReadOnlyMemory<byte> cells, int rowBytes, LabelTable labels, string?[] texts)
    {
        for (; !cells.IsEmpty; cells = cells[rowBytes..])
        {
            var row = MemoryMarshal.Cast<byte, uint>(cells.Span[..rowBytes]).TrimEnd(Node.None);
            var vertices = new string[row.Length];
            for (var i = 0; i < row.Length; i++)
            {
                vertices[i] = texts[row[i]] ??= labels.Text((int)row[i]);
            }

            yield return new Walk(vertices);
        }
    }
}
