using System.Diagnostics;
using System.Text;
using OrleansWalks.Client;
using OrleansWalks.Formats;

namespace OrleansWalks.Cli.Output;

/// <summary>Streams a job's results into the format of their kind.</summary>
internal sealed class ResultWriter(Stream output, Stream? labelsOutput, ResultFormat format, int threads, bool onTerminal)
{
    private const int TopCount = 20;

    private readonly Stopwatch _writing = new();

    /// <summary>The time spent writing, without that spent waiting for the job.</summary>
    public double Seconds => _writing.Elapsed.TotalSeconds;

    /// <summary>The best scores, for the report.</summary>
    public List<VertexScore> Top { get; } = [];

    public async Task WriteAsync(Job job, CancellationToken cancellation)
    {
        var reader = await job.OpenResultsAsync(cancellation);
        await (
            job.Initial.Request switch
            {
                SampleRequest sample => WriteWalksAsync(job, reader, sample.Width, cancellation),
                PageRankRequest rank => WriteScoresAsync(reader.ScoresAsync(rank, cancellation)),
                RelatedRequest => WriteRelatedAsync(reader.RelatedAsync(cancellation)),
                _ => WriteVerdictAsync(reader.VerdictAsync(cancellation)),
            });
        _writing.Stop();
    }

    private async Task WriteWalksAsync(Job job, ResultReader reader, int width, CancellationToken cancellation)
    {
        // The number of walks is known by the time that the first are ready.
        await using var chunks = reader.ChunksAsync(cancellation).GetAsyncEnumerator(cancellation);
        var more = await chunks.MoveNextAsync();
        await using var writer = WalkWriter.Create(
            format.Walks!.Value,
            output,
            (await job.Watch.ViewAsync(TimeSpan.Zero, cancellation)).Walks,
            width,
            threads);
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

    private async Task WriteScoresAsync(IAsyncEnumerable<List<VertexScore>> batches)
    {
        var table = new ScoreWriter(output, format.Scores!.Value, "vertex", "score");
        await foreach (var batch in batches)
        {
            Begin();
            Top.AddRange(batch.Take(TopCount - Top.Count));
            batch.ForEach(score => table.WriteRow(score.Vertex, score.Score));
        }

        table.Flush();
    }

    private async Task WriteRelatedAsync(IAsyncEnumerable<RelatedVertices> starts)
    {
        var table = new ScoreWriter(output, format.Scores!.Value, "start", "vertex", "score");
        await foreach (var start in starts)
        {
            Begin();
            foreach (var related in start.Related)
            {
                table.WriteRow(start.Start, related.Vertex, related.Score);
            }

            _writing.Stop();
        }

        table.Flush();
    }

    private async Task WriteVerdictAsync(IAsyncEnumerable<TestResult> verdict)
    {
        var test = await verdict.SingleAsync();
        Begin();
        List<string> lines = [$"{(test.Accepted ? "accept" : "reject")}: {test.Explanation}"];
        if (test.Witness is { } cycle)
        {
            lines.Add($"cycle: {string.Join(" - ", cycle.Append(cycle[0]))}");
        }

        if (test.Mixing is { } mixing)
        {
            lines.Add(
                $"n·‖P‖²: {mixing.Estimate:0.000} (99% confidence interval {mixing.Lower:0.000} to {mixing.Upper:0.000}); 1 is fully mixed"
            );
            lines.Add($"threshold: {mixing.Threshold:0.000}");
            lines.Add(
                $"mixing worst: {string.Join(", ", mixing.Worst.Select(start => $"{start.Vertex} ({start.Score:0.0})").DefaultIfEmpty("none"))}"
            );
        }

        output.Write(Encoding.UTF8.GetBytes(string.Concat(lines.Select(text => LabelText.ForTerminal(text) + "\n"))));
    }

    private void Begin()
    {
        _writing.Start();
        if (onTerminal)
        {
            Terminal.EndProgress();
        }
    }
}
