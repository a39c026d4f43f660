using System.Runtime.InteropServices;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Jobs;

namespace OrleansWalks.Testing.Algorithms;

/// <summary>A finished job, with its results in the truth's numbers.</summary>
internal sealed record LocalRun(LocalGraph Graph, JobRequest Request, JobReport Report, LocalRounds Rounds) : IResultSource
{
    public int Ranges => Graph.Shape.Ranges;

    public List<byte[]> Chunks => [.. Rounds.Results.Select(chunk => chunk.Bytes)];

    public long AnnouncedWalks => Rounds.AnnouncedWalks;

    public byte[] Bytes => [.. Chunks.SelectMany(chunk => chunk)];

    public List<int[]> Walks() =>
        [
            .. Chunks
                .SelectMany(chunk =>
                    MemoryMarshal
                        .Cast<byte, uint>(chunk)
                        .ToArray()
                        .Chunk(Request is SampleRequest { Endpoints: false } sample ? sample.Length + 1 : 2))
                .Select(row => row.TakeWhile(cell => cell != Node.None).Select(cell => Graph.Numbers[cell]).ToArray()),
        ];

    /// <summary>The results, as the job's kind decodes them for a client.</summary>
    public List<TResult> Results<TResult>() =>
        [.. ((IReadable<TResult>)JobKinds.Of(Request)).ReadAsync(Request, this, default).ToBlockingEnumerable().SelectMany(batch => batch)];

    public double[] Scores() => [.. Results<VertexScore>().OrderBy(score => LocalGraph.Number(score.Vertex)).Select(score => score.Score)];

    public ILookup<int, (int Vertex, double Score)> Related() => Results<RelatedVertices>()
        .SelectMany(start => start.Related, (start, related) => (start.Start, related.Vertex, related.Score))
        .ToLookup(row => LocalGraph.Number(row.Start), row => (LocalGraph.Number(row.Vertex), row.Score));

    public IAsyncEnumerable<ReadOnlyMemory<byte>> ChunksAsync(CancellationToken cancellation) =>
        Chunks.Select(chunk => (ReadOnlyMemory<byte>)chunk).ToAsyncEnumerable();

    public IAsyncEnumerable<ReadOnlyMemory<byte>> ChunksAsync(int emission, int range, CancellationToken cancellation) =>
        ChunksAsync(cancellation).Where((_, index) => (Rounds.Results[index].Emission, Rounds.Results[index].Range) == (emission, range));

    public ValueTask<(ReadOnlyMemory<byte> Cells, LabelTable Labels)> ResolveAsync(
        ReadOnlyMemory<byte> cells, CancellationToken cancellation) =>
        new((cells, LabelTable.Of(Graph.Numbers.Select(LocalGraph.Label))));

    public Task<JobReport> ReportAsync(CancellationToken cancellation) => Task.FromResult(Report);
}
