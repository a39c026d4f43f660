using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Jobs;

namespace OrleansWalks.Client;

/// <summary>Fetches what a job has made, for its kind to decode.</summary>
internal sealed class ResultReader(JobWatch job, GraphView graph) : IResultSource
{
    private readonly ChunkReader _chunks = new(job);

    public LabelResolver Labels { get; init; } = new(job.Connection, graph);

    public int Ranges => graph.Info.Ranges;

    /// <inheritdoc cref="ChunkReader.Walks"/>
    public long Walks => _chunks.Walks;

    public IAsyncEnumerable<ReadOnlyMemory<byte>> ChunksAsync(CancellationToken cancellation) => _chunks.ReadAllAsync(Ranges, cancellation);

    public IAsyncEnumerable<ReadOnlyMemory<byte>> ChunksAsync(int emission, int range, CancellationToken cancellation) =>
        _chunks.ReadAsync(emission, range, cancellation);

    public ValueTask<(ReadOnlyMemory<byte> Cells, LabelTable Labels)> ResolveAsync(
        ReadOnlyMemory<byte> cells, CancellationToken cancellation) =>
        Labels.ResolveAsync(cells, cancellation);

    public async Task<JobReport> ReportAsync(CancellationToken cancellation) =>
        (await job.WaitAsync(null, cancellation).ConfigureAwait(false)).Report!;

    public IAsyncEnumerable<TResult> ReadAsync<TResult>(JobRequest request, CancellationToken cancellation) =>
        ((IReadable<TResult>)JobKinds.Of(request)).ReadAsync(request, this, cancellation).SelectMany(batch => batch);
}
