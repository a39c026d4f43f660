using OrleansWalks.Client;
using OrleansWalks.Contracts;

namespace OrleansWalks;

/// <summary>
/// Imports graphs and submits jobs, to a silo in this process or to a cluster; the calls are the same. One client serves any number of
/// threads.
/// A name or an option that cannot be used is an <see cref="InvalidInputException"/>.
/// </summary>
public sealed class WalksClient : IAsyncDisposable, IDisposable
{
    private readonly Connection _connection;

    /// <summary>Starts the embedded silo, or connects to the cluster, in the background. The first call waits for that.</summary>
    /// <param name="options">Where to run; embedded by default.</param>
    public WalksClient(WalksClientOptions? options = null) => _connection = new Connection(options ?? new WalksClientOptions());

    internal WalksClient(Connection connection) => _connection = connection;

    internal Connection Connection => _connection;

    /// <summary>Imports a graph file, or a folder of part files. The file is streamed, and never held whole.</summary>
    /// <param name="name">The name by which jobs will use it. No graph may have it yet.</param>
    /// <param name="path">The file; <c>-</c> for standard input.</param>
    /// <param name="options">How to build the graph.</param>
    /// <param name="file">What the file leaves open.</param>
    /// <param name="cancellationToken">Abandons the import.</param>
    public Task<GraphInfo> ImportFileAsync(
        string name,
        string path,
        ImportOptions? options = null,
        GraphFileOptions? file = null,
        CancellationToken cancellationToken = default
    ) => ImportFileAsync(name, path, options ?? new ImportOptions(), file ?? new GraphFileOptions(), null, cancellationToken);

    /// <summary>Imports a sequence of edges. The graph is weighted if any weight is not 1.</summary>
    /// <param name="name">The name by which jobs will use it. No graph may have it yet.</param>
    /// <param name="edges">The edges, which are read once.</param>
    /// <param name="options">How to build the graph.</param>
    /// <param name="cancellationToken">Abandons the import.</param>
    public Task<GraphInfo> ImportEdgesAsync(
        string name,
        IAsyncEnumerable<Edge> edges,
        ImportOptions? options = null,
        CancellationToken cancellationToken = default
    ) => new Importer(_connection, name, options ?? new ImportOptions(), null).ImportAsync(edges, cancellationToken);

    /// <summary>Describes a graph; null if there is none of that name.</summary>
    /// <param name="name">The graph's name.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<GraphInfo?> GetGraphAsync(string name, CancellationToken cancellationToken = default) =>
        (await CallGraphAsync(name, graph => graph.DescribeAsync(), cancellationToken).ConfigureAwait(false))?.Info;

    /// <summary>Lists the graphs by name. One whose import has not finished has no vertices, and a note.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<IReadOnlyList<GraphInfo>> ListGraphsAsync(CancellationToken cancellationToken = default) =>
        (
            await _connection.CallAsync(grains => grains.GetGrain<ICatalogGrain>(0).GraphsAsync(), cancellationToken).ConfigureAwait(false)
        ).Items;

    /// <summary>Deletes a graph and frees what it stored. Returns false if there is none of that name.</summary>
    /// <param name="name">The graph's name.</param>
    /// <param name="withJobs">Deletes its jobs too. Without this, a graph that has jobs is kept, since their results need it.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public Task<bool> DeleteGraphAsync(string name, bool withJobs = false, CancellationToken cancellationToken = default) =>
        CallGraphAsync(name, graph => graph.DeleteAsync(withJobs, null), cancellationToken);

    /// <summary>Predicts what a job would cost by each method, without running it.</summary>
    /// <param name="graph">The graph's name.</param>
    /// <param name="request">The job.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<JobPlan> PlanAsync(string graph, JobRequest request, CancellationToken cancellationToken = default)
    {
        var (submission, _) = VertexList.Split(graph, request, live: false);
        return (await CallGraphAsync(graph, grain => grain.PlanAsync(submission), cancellationToken).ConfigureAwait(false)).Plan;
    }

    /// <summary>Starts a job. One that cannot fit, or would never end, is refused here.</summary>
    /// <typeparam name="TResult">One item of the job's results.</typeparam>
    /// <param name="graph">The graph's name.</param>
    /// <param name="request">What to compute.</param>
    /// <param name="id">The job's id; drawn if null. Submitting the same job under the same id again only returns a handle on it.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<Job<TResult>> SubmitAsync<TResult>(
        string graph,
        JobRequest<TResult> request,
        string? id = null,
        CancellationToken cancellationToken = default)
    {
        var job = await SubmitAsync(graph, request, id, live: false, cancellationToken).ConfigureAwait(false);
        return new Job<TResult>(job.Watch, job.Initial);
    }

    /// <summary>
    /// Finds the related vertices of a few starts at once, and stores nothing. The error is 0.1, unless the request sets it or asks for
    /// walks. The results are in the order of the starts, each once.
    /// </summary>
    /// <param name="graph">The graph's name.</param>
    /// <param name="request">It must list its starts. More than 100 are answered by a job that stores no result.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<IReadOnlyList<RelatedVertices>> QueryAsync(
        string graph, RelatedRequest request, CancellationToken cancellationToken = default)
    {
        var answers = await Queries.AskAsync(this, graph, request, cancellationToken).ConfigureAwait(false);
        return [.. request.Starts!.Distinct().Join(answers, start => start, answer => answer.Start, (_, answer) => answer)];
    }

    /// <summary>Gets a handle on a job of any kind.</summary>
    /// <param name="id">The job's id.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<Job> AttachAsync(string id, CancellationToken cancellationToken = default)
    {
        var watch = new JobWatch(_connection, Keys.Job(id), id);
        return new Job(watch, await watch.ViewAsync(TimeSpan.Zero, cancellationToken).ConfigureAwait(false));
    }

    /// <summary>Gets a handle on a job, to read its results.</summary>
    /// <typeparam name="TResult">One item of the job's results.</typeparam>
    /// <param name="id">The job's id.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<Job<TResult>> AttachAsync<TResult>(string id, CancellationToken cancellationToken = default)
    {
        var job = await AttachAsync(id, cancellationToken).ConfigureAwait(false);
        var request = await job.RequestAsync(cancellationToken).ConfigureAwait(false);
        return request is JobRequest<TResult>
            ? new Job<TResult>(job.Watch, job.Initial)
            : throw new InvalidInputException(
                $"The job '{id}' is a {request.GetType().Name}, whose results are not {typeof(TResult).Name}.");
    }

    /// <summary>Lists the jobs, oldest first. A running job's progress is that of its last checkpoint.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<IReadOnlyList<JobStatus>> ListJobsAsync(CancellationToken cancellationToken = default) =>
        (
            await _connection.CallAsync(grains => grains.GetGrain<ICatalogGrain>(0).JobsAsync(), cancellationToken).ConfigureAwait(false)
        ).Items;

    /// <summary>Disconnects. A cluster's jobs run on; an embedded silo ends, and only a store keeps its graphs and jobs.</summary>
    public ValueTask DisposeAsync() => _connection.DisposeAsync();

    /// <inheritdoc cref="DisposeAsync"/>
    public void Dispose() => _connection.DisposeAsync().AsTask().GetAwaiter().GetResult();

    internal Task<GraphInfo> ImportFileAsync(
        string name,
        string path,
        ImportOptions options,
        GraphFileOptions file,
        IProgress<JobStatus>? progress,
        CancellationToken cancellation) => new Importer(_connection, name, options, progress).ImportAsync(path, file, cancellation);

    /// <summary>Imports a graph for one command. A temporary one expires, should the command be lost before it deletes it.</summary>
    internal Task<GraphInfo> ImportForAsync(
        string name,
        string path,
        (ImportOptions Import, GraphFileOptions File) options,
        (JobRequest? Request, bool Temporary) use,
        IProgress<JobStatus>? progress,
        CancellationToken cancellation) =>
        new Importer(_connection, name, options.Import, progress) { Purpose = use.Request, Temporary = use.Temporary }
            .ImportAsync(path, options.File, cancellation);

    /// <inheritdoc cref="ICatalogGrain.ImportsAsync"/>
    internal async Task<IReadOnlyList<JobStatus>> ListImportsAsync(CancellationToken cancellation) =>
        (await _connection.CallAsync(grains => grains.GetGrain<ICatalogGrain>(0).ImportsAsync(), cancellation).ConfigureAwait(false)).Items;

    /// <summary>The silos, with their release, memory and loaded graphs.</summary>
    internal async Task<IReadOnlyList<SiloInfo>> ListSilosAsync(CancellationToken cancellation) =>
        (await _connection.CallAsync(grains => grains.GetGrain<ICatalogGrain>(0).SilosAsync(), cancellation).ConfigureAwait(false)).Items;

    /// <summary>Brings a stored graph into memory, as its first job otherwise would.</summary>
    internal async Task LoadAsync(string name, CancellationToken cancellation)
    {
        if (await CallGraphAsync(name, graph => graph.DescribeAsync(), cancellation).ConfigureAwait(false) is { } view)
        {
            var ranges = Enumerable.Range(0, view.Info.Ranges).Select(range => Keys.Labels(view.Id, range));
            await _connection
                .CallAsync(grains => Task.WhenAll(ranges.Select(key => grains.GetGrain<ILabelGrain>(key).FindAsync([]))), cancellation)
                .ConfigureAwait(false);
        }
    }

    /// <summary>A <paramref name="live"/> job stores no results, and goes only as fast as its one reader.</summary>
    internal async Task<Job> SubmitAsync(string graph, JobRequest request, string? id, bool live, CancellationToken cancellation)
    {
        var (submission, list) = VertexList.Split(graph, request, live);
        id ??= Guid.NewGuid().ToString("N")[^12..];
        var watch = new JobWatch(_connection, Keys.Job(id), id);
        var view = await watch.CallAsync(job => job.CreateAsync(id, submission, watch.Submitter), cancellation).ConfigureAwait(false);
        if (
            submission.Listed > 0
            && view.Status.State == JobState.Preparing
            && await GetGraphAsync(graph, cancellation).ConfigureAwait(false) is { } info)
        {
            foreach (var (index, part) in VertexList.Parts(request, list, info.Ranges))
            {
                await watch.UploadAsync(index, part, cancellation).ConfigureAwait(false);
            }
        }

        await watch.CallAsync(job => job.StartAsync(null), cancellation).ConfigureAwait(false);
        return new Job(watch, view);
    }

    private Task<T> CallGraphAsync<T>(string name, Func<IGraphGrain, Task<T>> call, CancellationToken cancellation)
    {
        var key = Keys.Graph(name);
        return _connection.CallAsync(grains => call(grains.GetGrain<IGraphGrain>(key)), cancellation);
    }
}
