using System.Runtime.CompilerServices;
using System.Threading.Channels;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Import;
using OrleansWalks.Formats;

namespace OrleansWalks.Client;

/// <summary>Streams blocks of edges to an import's job, holding a few at a time, and waits for the graph.</summary>
internal sealed class Importer(Connection connection, string name, ImportOptions options, IProgress<JobStatus>? progress)
{
    /// <summary>Reading goes on for so many blocks while a silo starts or an upload takes its time.</summary>
    private const int BlocksAhead = 6;

    private static readonly TimeSpan CleanUpTimeout = TimeSpan.FromSeconds(10);

    private readonly Guid _id = Guid.NewGuid();
    private readonly string _key = Keys.Graph(name);

    /// <inheritdoc cref="ImportTerms.Temporary"/>
    public bool Temporary { get; init; }

    /// <summary>The job that the graph is for, if that is known. One that cannot fit stops the import.</summary>
    public JobRequest? Purpose { get; init; }

    private int BlockBytes => Upload.BlockBytes(options.GrainBytes);

    public async Task<GraphInfo> ImportAsync(string path, GraphFileOptions file, CancellationToken cancellation, SentFiles? sent = null)
    {
        ImportPlan.Validate(options);
        using var reader = await Task.Run(() => GraphReader.Open(path, file, options, sent), CancellationToken.None)
            .WaitAsync(cancellation)
            .ConfigureAwait(false);
        return await RunAsync(
                stop => reader.ReadBlocksAsync(BlockBytes, connection.Threads, stop),
                upload => new ImportOrder(
                    upload,
                    options with
                    {
                        Undirected = options.Undirected || reader.Undirected,
                    },
                    reader.Weighted,
                    reader.Format,
                    [.. reader.Notes]),
                cancellation)
            .ConfigureAwait(false);
    }

    public Task<GraphInfo> ImportAsync(IAsyncEnumerable<Edge> edges, CancellationToken cancellation)
    {
        ImportPlan.Validate(options);
        var weighted = false;
        async IAsyncEnumerable<ReadOnlyMemory<byte>> Blocks([EnumeratorCancellation] CancellationToken stop)
        {
            var builder = new EdgeBlockBuilder(BlockBytes, !options.Unweighted);
            await foreach (var edge in edges.WithCancellation(stop).ConfigureAwait(false))
            {
                stop.ThrowIfCancellationRequested();
                weighted |= edge.Weight != 1 && !options.Unweighted;
                builder.Add(edge);
                if (builder.IsFull)
                {
                    yield return builder.Seal();
                }
            }

            if (!builder.IsEmpty)
            {
                yield return builder.Seal();
            }
        }

        return RunAsync(Blocks, upload => new ImportOrder(upload, options, weighted, "edge sequence", []), cancellation);
    }

    private async Task<GraphInfo> RunAsync(
        Func<CancellationToken, IAsyncEnumerable<ReadOnlyMemory<byte>>> read,
        Func<Upload, ImportOrder> order,
        CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var blocks = Channel.CreateBounded<ReadOnlyMemory<byte>>(BlocksAhead);
        var reading = Task.Run(() => PumpAsync(read(stop.Token), blocks.Writer, stop.Token), CancellationToken.None);
        var begun = false;
        try
        {
            // A file that is wrong from the start is refused without waiting for a silo.
            await blocks.Reader.WaitToReadAsync(cancellation).ConfigureAwait(false);
            begun = true;
            await connection
                .CallAsync(grains => grains.GetGrain<IGraphGrain>(_key).BeginImportAsync(name, _id, new(options, Temporary)), cancellation)
                .ConfigureAwait(false);
            var watch = new JobWatch(connection, Keys.Import(_id), name);
            using var heartbeat = watch.KeepAlive();
            var upload = Upload.Empty;
            await foreach (var block in blocks.Reader.ReadAllAsync(cancellation).ConfigureAwait(false))
            {
                upload = upload.Plus((await watch.UploadAsync(upload.Blocks, block, cancellation).ConfigureAwait(false)).Totals);
                if (Purpose is not null)
                {
                    JobKinds.Of(Purpose).RequireRoom(Purpose, upload.LeastVertices());
                }
            }

            await connection.CallAsync(grains => JobOf(grains).StartAsync(order(upload)), cancellation).ConfigureAwait(false);
            await watch.WaitAsync(progress, cancellation).ConfigureAwait(false);
            await connection.CallAsync(grains => JobOf(grains).DeleteAsync(), cancellation).ConfigureAwait(false);
            var graph = await connection
                .CallAsync(grains => grains.GetGrain<IGraphGrain>(_key).DescribeAsync(), cancellation)
                .ConfigureAwait(false);
            return graph?.Id == _id ? graph.Info : throw new JobFailedException($"The import of '{name}' was replaced or deleted.");
        }
        catch when (begun)
        {
            // Only this import goes, never a graph that had the name before. What is left shows in the list of graphs.
            using var brief = new CancellationTokenSource(CleanUpTimeout);
            Task cleanUp = connection.CallAsync(grains => grains.GetGrain<IGraphGrain>(_key).DeleteAsync(withJobs: true, _id), brief.Token);
            await cleanUp.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
        finally
        {
            // A read from a pipe cannot be interrupted, so the reader is not waited for long.
            await stop.CancelAsync().ConfigureAwait(false);
            await reading.WaitAsync(TimeSpan.FromSeconds(1), CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async Task PumpAsync(
        IAsyncEnumerable<ReadOnlyMemory<byte>> blocks,
        ChannelWriter<ReadOnlyMemory<byte>> writer,
        CancellationToken stop)
    {
        try
        {
            await foreach (var block in blocks.ConfigureAwait(false))
            {
                await writer.WriteAsync(block, stop).ConfigureAwait(false);
            }

            writer.Complete();
        }
        catch (Exception error)
        {
            writer.Complete(error);
        }
    }

    private IJobGrain JobOf(IGrainFactory grains) => grains.GetGrain<IJobGrain>(Keys.Import(_id));
}
