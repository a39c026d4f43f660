using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using OrleansWalks.Client;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Formats;
using OrleansWalks.Formats.Options;
using OrleansWalks.Server.Http;
using OrleansWalks.Server.Requests;

namespace OrleansWalks.Server.Routes;

internal sealed class JobRoutes(WalksClient client)
{
    private const string One = "/v1/jobs/{id}";

    private static readonly Parameter Wait =
        new("wait", ValueRule.Real, "Hold the reply until the job ends, for so many seconds (0 to 5).");

    public static Reply Missing { get; } = new(404, "There is no such job.", Payload.Problem);

    public IEnumerable<Route> All =>
    [
        new("GET", "/v1/jobs", "List the jobs.", ListAsync) { Replies = [new(200, "The jobs, oldest first.", Payload.Jobs)] },
        new("PUT", One, "Start a job.", SubmitAsync)
        {
            Takes = Payload.JobRequest,
            Replies =
            [
                new(201, "It has started.", Payload.Job),
                new(200, "The same job has this id already.", Payload.Job),
                new(409, "A different job has this id.", Payload.Problem),
            ],
        },
        new("GET", One, "Show how far a job is.", StatusAsync) { Query = [Wait], Replies = [new(200, "The job.", Payload.Job), Missing] },
        new("POST", $"{One}/cancel", "Stop a job, and keep its record.", CancelAsync)
        {
            Replies = [new(200, "The job, which has ended.", Payload.Job), Missing],
        },
        new("DELETE", One, "Stop a job, and delete it with its result.", DeleteAsync) { Replies = [new(204, "It is deleted."), Missing] },
        new("POST", "/v1/plan", "Show what a job would cost, without running it.", PlanAsync)
        {
            Takes = Payload.JobRequest,
            Replies = [new(200, "The predictions.", Payload.Plan)],
        },
    ];

    public static async Task<Job> FindAsync(WalksClient client, Call call)
    {
        var id = call.Name("id");
        var view = await ViewAsync(client, id, TimeSpan.Zero, call.Aborted) ?? throw NoJob(id);
        return new Job(new JobWatch(client.Connection, Keys.Job(id), id), view);
    }

    /// <summary>
    /// Lists the jobs as they are now, and not as of their checkpoints. Asking an unfinished job also sets it going, if nothing else has.
    /// </summary>
    public static async Task<JobStatus[]> CurrentAsync(WalksClient client, CancellationToken cancellation) =>
        await Task.WhenAll((await client.ListJobsAsync(cancellation)).Select(async job => job.State is JobState.Queued or JobState.Running
            ? (await ViewAsync(client, job.Id, TimeSpan.Zero, cancellation))?.Status ?? job
            : job));

    private static Task<JobView?> ViewAsync(WalksClient client, string id, TimeSpan patience, CancellationToken cancellation)
    {
        var key = Keys.Job(id);
        return client.Connection.CallAsync(grains => grains.GetGrain<IJobGrain>(key).WatchAsync(patience), cancellation);
    }

    private static RefusalException NoJob(string id) =>
        new(StatusCodes.Status404NotFound, $"There is no job '{id}'. `owalk jobs list` shows those there are.");

    /// <summary>To a user, a job that is still getting its list of vertices is one that has not begun.</summary>
    private static JobStatus Shown(JobStatus job) => job.State == JobState.Preparing ? job with { State = JobState.Queued } : job;

    private async Task ListAsync(Call call) => await call.ReplyAsync((await CurrentAsync(client, call.Aborted)).Select(Shown));

    private async Task SubmitAsync(Call call)
    {
        var id = call.Name("id");
        var (graph, request) = await JobBody.ReadAsync(call);
        Job job;
        try
        {
            // A caller that hangs up must not leave the job half submitted.
            job = await client.SubmitAsync(graph, request, id, live: false, CancellationToken.None);
        }
        catch (InvalidInputException error)
        {
            var isTaken = await ViewAsync(client, id, TimeSpan.Zero, call.Aborted) is not null;
            throw new RefusalException(isTaken ? StatusCodes.Status409Conflict : StatusCodes.Status400BadRequest, error.Message);
        }

        await ShowAsync(call, TimeSpan.Zero, job.IsOwn ? StatusCodes.Status201Created : StatusCodes.Status200OK);
    }

    private Task StatusAsync(Call call) => ShowAsync(call, TimeSpan.FromSeconds(Math.Clamp((double?)call[Wait] ?? 0, 0, 5)));

    private async Task CancelAsync(Call call)
    {
        await (await FindAsync(client, call)).CancelAsync(call.Aborted);
        await ShowAsync(call, TimeSpan.Zero);
    }

    private async Task DeleteAsync(Call call)
    {
        await (await FindAsync(client, call)).DeleteAsync(call.Aborted);
        call.ReplyEmpty();
    }

    private async Task PlanAsync(Call call)
    {
        var (graph, request) = await JobBody.ReadAsync(call);
        await call.ReplyAsync(await client.PlanAsync(graph, request, call.Aborted));
    }

    private async Task ShowAsync(Call call, TimeSpan patience, int status = StatusCodes.Status200OK)
    {
        var id = call.Name("id");
        var view = await ViewAsync(client, id, patience, call.Aborted) ?? throw NoJob(id);
        var kind = view.Request is null ? null : JobKinds.Of(view.Request);
        var job = JsonSerializer.SerializeToNode(Shown(view.Status), Call.Json)!;
        (job["kind"], job["form"], job["report"]) = (kind?.Name, JsonSerializer.SerializeToNode(kind?.Form, Call.Json), null);
        if (view.Report is { } report)
        {
            using var json = new MemoryStream();
            ReportWriter.WriteJson(json, new RunReport(report, kind!.Name, LoadSeconds: 0, WriteSeconds: 0, Top: []));
            job["report"] = JsonNode.Parse(json.ToArray());
        }

        await call.ReplyAsync(job, status);
    }
}
