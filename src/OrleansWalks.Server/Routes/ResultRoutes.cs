using Microsoft.AspNetCore.Http;
using OrleansWalks.Client;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Related;
using OrleansWalks.Formats;
using OrleansWalks.Formats.Options;
using OrleansWalks.Server.Http;
using OrleansWalks.Server.Requests;

namespace OrleansWalks.Server.Routes;

/// <summary>The routes that give what the command writes: results, labels and reports.</summary>
internal sealed class ResultRoutes(WalksClient client)
{
    private const string PlainText = "text/plain; charset=utf-8";

    private static readonly Parameter Format = new(
        "format", ValueRule.Choice(ResultFormat.Choices), "Walks as text, npy or parquet; scores as tsv or csv. [default: text]");

    private static readonly Parameter ReportFormat = new("format", ValueRule.Choice(("json", false), ("html", true)), "[default: json]");

    private static readonly Reply Ended = new(410, "The job failed or was cancelled.", Payload.Problem);

    public IEnumerable<Route> All =>
    [
        new("GET", "/v1/jobs/{id}/result", "Stream a job's result as it becomes ready. A failure breaks the response.", ResultAsync)
        {
            Query = [Format],
            Replies =
            [
                new(200, "The bytes that the command writes.", Payload.Result),
                new(206, "The part that a Range header asks for.", Payload.Result),
                JobRoutes.Missing,
                Ended,
                new(416, "The range begins after the result's end.", Payload.Problem),
            ],
            IsTransfer = true,
        },
        new("GET", "/v1/jobs/{id}/report", "Wait for a job, and give its report.", ReportAsync)
        {
            Query = [ReportFormat],
            Replies = [new(200, "The report.", Payload.Report), JobRoutes.Missing, Ended],
        },
        new("GET", "/v1/graphs/{name}/labels", "Stream a graph's labels: value i of an npy is line i, from 0.", LabelsAsync)
        {
            Replies = [new(200, "A label a line.", Payload.Text), GraphRoutes.Missing],
            IsTransfer = true,
        },
        new("POST", "/v1/graphs/{name}/{kind}", "Run a job, such as related, stream its result, and keep nothing.", AnswerAsync)
        {
            Query = [Format],
            Takes = Payload.JobOptions,
            Replies = [new(200, "The bytes that the command writes.", Payload.Result), GraphRoutes.Missing, Ended],
            IsTransfer = true,
        },
    ];

    /// <summary>Tells a job that has ended badly, which asking again will not mend, from a cluster that does not answer.</summary>
    private static async Task ExplainingAsync(Job job, Call call, Func<Task> read)
    {
        try
        {
            await read();
        }
        catch (JobFailedException error) when (!call.Context.Response.HasStarted)
        {
            var hasEnded = (await job.GetStatusAsync(call.Aborted)).State is JobState.Failed or JobState.Cancelled;
            throw new RefusalException(hasEnded ? StatusCodes.Status410Gone : StatusCodes.Status503ServiceUnavailable, error.Message);
        }
    }

    /// <summary>Checks the format that is asked for, and says so in the response.</summary>
    private static ResultFormat Negotiate(Call call, JobRequest request)
    {
        var (format, form) = ((ResultFormat?)call[Format] ?? ResultFormat.Named(null), JobKinds.Of(request).Form);
        format.RequireSuits(form);
        call.Context.Response.ContentType = (form, format.Walks, format.Scores) switch
        {
            (ResultForm.Walks, WalkFormat.Npy, _) => "application/octet-stream",
            (ResultForm.Walks, WalkFormat.Parquet, _) => "application/vnd.apache.parquet",
            (ResultForm.Table, _, ScoreFormat.Csv) => "text/csv; charset=utf-8",
            (ResultForm.Table, _, _) => "text/tab-separated-values; charset=utf-8",
            _ => PlainText,
        };
        return format;
    }

    private Task WriteAsync(Job job, ResultFormat format, Stream output, Call call) =>
        new ResultWriter(output, null, format, client.Connection.Threads).WriteAsync(job, call.Aborted);

    private async Task ResultAsync(Call call)
    {
        var job = await JobRoutes.FindAsync(client, call);
        var format = Negotiate(call, await job.RequestAsync(call.Aborted));
        var version = $"{job.Initial.Data:N}-{format.Walks}{format.Scores}-{OpenApi.Version}";
        await ExplainingAsync(job, call, () => Download.SendAsync(call.Context, version, output => WriteAsync(job, format, output, call)));
    }

    private async Task ReportAsync(Call call)
    {
        var job = await JobRoutes.FindAsync(client, call);
        await ExplainingAsync(job, call, async () =>
        {
            var (report, request) = (await job.WaitAsync(null, call.Aborted), await job.RequestAsync(call.Aborted));
            var top = request is JobRequest<VertexScore>
                ? await (await job.OpenResultsAsync(call.Aborted)).ReadAsync<VertexScore>(request, call.Aborted)
                    .Take(ResultWriter.TopCount)
                    .ToListAsync(call.Aborted)
                : [];
            var (isPage, run) = (call[ReportFormat] is true, new RunReport(report, JobKinds.Of(request).Name, 0, 0, top));
            call.Context.Response.ContentType = isPage ? "text/html; charset=utf-8" : "application/json";
            await using var output = new ResponseStream(call.Context);
            (isPage ? ReportWriter.WriteHtml : (Action<Stream, RunReport>)ReportWriter.WriteJson)(output, run);
        });
    }

    private async Task LabelsAsync(Call call)
    {
        var graph = await GraphRoutes.FindAsync(client, call);
        call.Context.Response.ContentType = PlainText;
        await Download.SendAsync(call.Context, $"{graph.Id:N}-{OpenApi.Version}", async output =>
        {
            await foreach (var page in new LabelResolver(client.Connection, graph).PagesAsync(call.Aborted))
            {
                LabelListWriter.Write(output, page);
            }
        });
    }

    private async Task AnswerAsync(Call call)
    {
        var (graph, request) = await JobBody.ReadAsync(call, (await GraphRoutes.FindAsync(client, call)).Info.Name, call.Name("kind"));
        var format = Negotiate(call, request);
        if (RelatedQueries.Suits(request))
        {
            var answers = await Queries.AskAsync(client, graph, (RelatedRequest)request, call.Aborted);
            await using var response = new ResponseStream(call.Context);
            new ResultWriter(response, null, format, 1).Write(new RelatedKind(), answers);
            return;
        }

        request = request is RelatedRequest related ? RelatedQueries.WithError(related) : request;
        var job = await client.SubmitAsync(graph, request, null, live: true, CancellationToken.None);
        try
        {
            using var heartbeat = job.Watch.KeepAlive();
            await using var output = new ResponseStream(call.Context);
            await ExplainingAsync(job, call, () => WriteAsync(job, format, output, call));
        }
        finally
        {
            await job.DeleteAsync(CancellationToken.None);
        }
    }
}
