using System.Diagnostics;
using System.Text;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Formats;
using OrleansWalks.Formats.Options;

namespace OrleansWalks.Client;

/// <summary>Streams a job's results into the format of their kind.</summary>
internal sealed class ResultWriter(Stream output, Stream? labelsOutput, ResultFormat format, int threads, Action? beforeWriting = null)
    : IResultWriter
{
    public const int TopCount = 20;

    private readonly Stopwatch _writing = new();
    private ScoreWriter? _table;
    private bool _ranksVertices;

    /// <summary>The time spent writing, without that spent waiting for the job.</summary>
    public double Seconds => _writing.Elapsed.TotalSeconds;

    /// <summary>The best scores, for the report.</summary>
    public List<VertexScore> Top { get; } = [];

    public async Task WriteAsync(Job job, CancellationToken cancellation)
    {
        var reader = await job.OpenResultsAsync(cancellation);
        var request = await job.RequestAsync(cancellation);
        var kind = JobKinds.Of(request);
        if (kind.Form == ResultForm.Walks)
        {
            await WriteWalksAsync(reader, kind.RowCells(request), cancellation);
        }
        else
        {
            _table = kind.Form == ResultForm.Table ? new ScoreWriter(output, format.Scores!.Value, [.. kind.Columns]) : null;
            _ranksVertices = kind.Columns is ["vertex", _];
            await kind.WriteAsync(request, reader, this, cancellation);
            _table?.Flush();
        }

        _writing.Stop();
    }

    /// <summary>Writes a table whose results are at hand.</summary>
    public void Write<TRequest, TResult>(JobKind<TRequest, TResult> kind, IEnumerable<TResult> results)
        where TRequest : JobRequest<TResult>
    {
        using var table = new ScoreWriter(output, format.Scores!.Value, [.. kind.Columns]);
        _table = table;
        kind.WriteAll(results, this);
    }

    public void Begin()
    {
        _writing.Start();
        beforeWriting?.Invoke();
    }

    public void Pause() => _writing.Stop();

    public void Line(string text) => output.Write(Encoding.UTF8.GetBytes(LabelText.ForTerminal(text) + "\n"));

    public void Row(ReadOnlySpan<string> texts, double number)
    {
        if (_ranksVertices && Top.Count < TopCount)
        {
            Top.Add(new VertexScore(texts[0], number));
        }

        _table!.WriteRow(texts, number);
    }

    private async Task WriteWalksAsync(ResultReader reader, int width, CancellationToken cancellation)
    {
        // The number of walks is known by the time that the first are ready.
        await using var chunks = reader.ChunksAsync(cancellation).GetAsyncEnumerator(cancellation);
        var more = await chunks.MoveNextAsync();
        await using var writer = WalkWriter.Create(format.Walks!.Value, output, reader.Walks, width, threads);
        for (; more; more = await chunks.MoveNextAsync())
        {
            Begin();
            var (rows, labels) = writer.NeedsLabels
                ? await reader.Labels.ResolveAsync(chunks.Current, cancellation)
                : (chunks.Current, null);
            await writer.WriteAsync(rows, labels, cancellation);
            _writing.Stop();
        }

        Begin();
        await writer.CompleteAsync(cancellation);
        if (labelsOutput is not null)
        {
            await foreach (var page in reader.Labels.PagesAsync(cancellation))
            {
                LabelListWriter.Write(labelsOutput, page);
            }
        }
    }
}
