using System.CommandLine;
using OrleansWalks.Cli.Options;
using OrleansWalks.Cli.Output;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Storage;

namespace OrleansWalks.Cli.Commands;

internal static class JobsCommand
{
    private static readonly Argument<string> Id = new("id") { Description = "The job's id." };

    public static Command Create() =>
        new ExampleCommand("jobs", "Manage the jobs that a folder or a cluster keeps.").With(
            new ExampleCommand("list", "List the jobs and the unfinished imports, oldest first.", "jobs list")
                .With(ClusterFlags.All)
                .Does(
                    (line, cancellation) =>
                        ClusterFlags.WithClientAsync(line, FolderAccess.Read, async client =>
                            Print(line, await ListAsync(client, cancellation)), cancellation)),
            OnJob("status", "Show how far a job is, and what holds it up.", "", [], _ => FolderAccess.Read, async (job, line, stop) =>
                Explain(line, await job.GetStatusAsync(stop))),
            OnJob(
                "result",
                "Wait for a job, and write its result.",
                " -o walks.txt",
                Destination.Flags(ResultForm.Walks),
                FolderAccess.ResultOf,
                async (job, line, cancellation) =>
                {
                    using var destination = Destination.Open(line, await job.RequestAsync(cancellation), [], detached: false, cancellation);
                    await destination.WriteAsync(job, loadSeconds: 0, cancellation);
                }),
            OnJob("cancel", "Stop a job.", "", [], _ => FolderAccess.Stop, (job, _, cancellation) => job.CancelAsync(cancellation)),
            OnJob("delete", "Delete a job with its result.", "", [], _ => FolderAccess.Stop, (job, _, cancellation) =>
                job.DeleteAsync(cancellation)));

    private static ExampleCommand OnJob(
        string name,
        string description,
        string example,
        IEnumerable<Option> options,
        Func<string, FolderAccess> access,
        Func<Job, ParseResult, CancellationToken, Task> action) =>
        new ExampleCommand(name, description, $"jobs {name} nightly{example}")
            .With([Id, .. options, .. ClusterFlags.All])
            .Does(
                (line, cancellation) =>
                    ClusterFlags.WithClientAsync(line, access(line.GetRequiredValue(Id)), async client =>
                        await action(await client.AttachAsync(line.GetRequiredValue(Id), cancellation), line, cancellation),
                        cancellation));

    /// <summary>An import has no id, and is stopped by deleting its graph.</summary>
    private static async Task<List<JobStatus>> ListAsync(WalksClient client, CancellationToken cancellation) =>
    [
        .. (await client.ListJobsAsync(cancellation))
            .Concat((await client.ListImportsAsync(cancellation)).Select(import => import with { Id = "-" }))
            .OrderBy(job => job.Submitted),
    ];

    private static void Explain(ParseResult line, JobStatus job)
    {
        Print(line, [job]);
        string[][] facts = [["recoveries:", $"{job.Recoveries}"], ["last error:", job.LastError ?? ""], ["waiting:", job.Waiting ?? ""]];
        Terminal.Print("\n" + Terminal.Table(["id in logs:", $"{job.LogId}"], facts.Where(fact => fact[1] != "")));
    }

    private static void Print(ParseResult line, IReadOnlyList<JobStatus> jobs)
    {
        Print(jobs);
        if (jobs.Any(job => job.State is JobState.Queued or JobState.Running)
            && ClusterFlags.Folder(line) is { } folder
            && FolderLock.HolderOf(new StoreFolder(folder)) == FolderHolder.Nobody)
        {
            Terminal.Note("Nothing is running this folder's jobs. `owalk jobs result ID` resumes one, and `owalk serve` all of them.");
        }
    }

    private static void Print(IEnumerable<JobStatus> jobs) =>
        Terminal.Print(
            Terminal.Table(
                ["id", "graph", "method", "state", "progress", "rounds", "submitted", "detail"],
                jobs.Select(job =>
                    new[]
                    {
                        job.Id,
                        job.Graph,
                        job.Method,
                        job.State.ToString().ToLowerInvariant(),
                        $"{100 * job.Progress:0}%",
                        $"{job.Rounds}",
                        $"{job.Submitted:u}",
                        job.Error ?? job.Stage,
                    })));
}
