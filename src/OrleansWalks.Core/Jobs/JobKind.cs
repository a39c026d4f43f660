using static OrleansWalks.Core.Jobs.Rules;

namespace OrleansWalks.Core.Jobs;

/// <summary>
/// All that the rest of the system knows of one kind of job: its options, its rules, what computes it, and how its results are read and
/// written. The client, the silos and the command work from this alone. Derive from <see cref="JobKind{TRequest, TResult}"/>.
/// </summary>
internal abstract class JobKind
{
    private const long LeastMemoryBytes = 1 << 20;

    /// <summary>The command's name for it. Stored jobs have it too, so it never changes.</summary>
    public abstract string Name { get; }

    /// <summary>A sentence or two for help.</summary>
    public abstract string Description { get; }

    /// <summary>Whole command lines for help, without the program's name. There is at least one.</summary>
    public abstract IReadOnlyList<string> Examples { get; }

    /// <summary>Its own options. The seed, the memory and the round delay are every job's.</summary>
    public abstract IReadOnlyList<JobOption> Options { get; }

    /// <summary>A request with every default, for options to be set on.</summary>
    public abstract JobRequest Blank { get; }

    public abstract ResultForm Form { get; }

    /// <summary>For a table, the names of its columns.</summary>
    public virtual IReadOnlyList<string> Columns => [];

    /// <summary>The working memory that every method needs for each vertex.</summary>
    protected virtual int LeastVertexBytes => 0;

    /// <summary>For walks, the cells of a row.</summary>
    public virtual int RowCells(JobRequest request) => 0;

    /// <summary>What a request must meet on any graph. Clients check it before they import, and silos again.</summary>
    public virtual void Validate(JobRequest request)
    {
        Require(request.MemoryBytes >= LeastMemoryBytes, $"--memory must be at least 1MB.");
        Require(
            request.RoundDelay?.TotalMilliseconds is null or (>= 0 and <= 60_000),
            $"--round-delay must be from 0 to 60000 milliseconds.");
    }

    /// <summary>Refuses a job that cannot fit any graph of so many vertices, which is known long before the graph is loaded.</summary>
    public void RequireRoom(JobRequest request, double vertices) => Require(
        LeastVertexBytes * vertices <= request.MemoryBytes,
        $"The graph has over {vertices:N0} vertices, and {Name} needs {LeastVertexBytes} bytes for each. Raise --memory.");

    /// <summary>Takes a request's list of vertices out, if it has one, and leaves an empty one in its place. So go its types.</summary>
    public (JobRequest Bare, IReadOnlyList<VertexScore>? List) Split(JobRequest request)
    {
        request = TypesOf(request) is null
            ? request
            : Options.Single(option => option.Type == OptionType.Types).Set(request, new Dictionary<string, string>());
        return Options.FirstOrDefault(option => option.List is not null) is { } option && option.List!(request) is { } list
            ? (option.Set(request, Array.Empty<VertexScore>()), list)
            : (request, null);
    }

    /// <summary>The value of a request's option of <see cref="OptionType.Types"/>, if it has one.</summary>
    public virtual IReadOnlyDictionary<string, string>? TypesOf(JobRequest request) => null;

    /// <summary>How many vertices a whole request names as its starts or seeds, for the planner.</summary>
    public virtual int CountListed(JobRequest request) => Split(request).List?.Count ?? 0;

    /// <summary>Checks a request, and makes what computes it.</summary>
    public abstract Computation Prepare(JobRequest request, JobInput input);

    /// <summary>Writes the results as text or as a table.</summary>
    public abstract Task WriteAsync(JobRequest request, IResultSource source, IResultWriter writer, CancellationToken cancellation);
}

/// <summary>A kind of job whose results are of one type.</summary>
internal interface IReadable<TResult>
{
    /// <summary>The results in batches. A batch is valid until the next is asked for.</summary>
    IAsyncEnumerable<IEnumerable<TResult>> ReadAsync(JobRequest request, IResultSource source, CancellationToken cancellation);
}

/// <inheritdoc cref="JobKind"/>
internal abstract class JobKind<TRequest, TResult> : JobKind, IReadable<TResult>
    where TRequest : JobRequest<TResult>
{
    public sealed override void Validate(JobRequest request)
    {
        base.Validate(request);
        Check((TRequest)request);
    }

    public sealed override Computation Prepare(JobRequest request, JobInput input)
    {
        Validate(request);
        return Create((TRequest)request, input);
    }

    public IAsyncEnumerable<IEnumerable<TResult>> ReadAsync(JobRequest request, IResultSource source, CancellationToken cancellation) =>
        DecodeAsync((TRequest)request, source, cancellation);

    public sealed override async Task WriteAsync(
        JobRequest request, IResultSource source, IResultWriter writer, CancellationToken cancellation)
    {
        await foreach (var batch in ReadAsync(request, source, cancellation).ConfigureAwait(false))
        {
            writer.Begin();
            WriteAll(batch, writer);
            writer.Pause();
        }
    }

    public void WriteAll(IEnumerable<TResult> results, IResultWriter writer)
    {
        foreach (var result in results)
        {
            Write(result, writer);
        }
    }

    /// <summary>Refuses values that are out of range, with <see cref="Rules.Require"/>.</summary>
    protected abstract void Check(TRequest request);

    protected abstract Computation Create(TRequest request, JobInput input);

    /// <summary>Turns what the ranges emitted into results, a batch at a time. This runs in the client.</summary>
    protected abstract IAsyncEnumerable<IEnumerable<TResult>> DecodeAsync(
        TRequest request, IResultSource source, CancellationToken cancellation);

    /// <summary>Writes one result as rows or as lines.</summary>
    protected abstract void Write(TResult result, IResultWriter writer);
}
