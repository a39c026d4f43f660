using System.CommandLine;
using OrleansWalks.Cli.Options;
using OrleansWalks.Cli.Output;
using OrleansWalks.Core.Jobs;

namespace OrleansWalks.Cli.Commands;

/// <summary>Loads a graph, runs one job on it and writes the result.</summary>
internal static class RunCommand
{
    private static readonly Option<string?> JobId = Flag.Text(
        "--job",
        "id",
        "With --store or --cluster, keep the job under this id. Repeating the command finds the same job, and resumes it.");
    private static readonly Option<bool> Detach = Flag.Switch("--detach", "On a cluster, print the job's id and leave it running.");
    private static readonly Option<bool> NoStore = Flag.Switch(
        "--no-store",
        "On a cluster, send the result to this command only, and keep none.");

    public static Command For(JobKind kind)
    {
        var flags = new JobFlags(kind);
        return new ExampleCommand(kind.Name, kind.Description, [.. kind.Examples])
            .With([.. flags.Symbols, .. Destination.Flags(kind.Form), .. GraphFlags.All, .. ClusterFlags.All, JobId, Detach, NoStore])
            .Does((line, cancellation) => RunAsync(flags.OrderOf(line), line, cancellation));
    }

    private static async Task RunAsync(Order order, ParseResult line, CancellationToken cancellation)
    {
        var (embedded, detach, id) = (ClusterFlags.IsEmbedded(line), line.GetValue(Detach), line.GetValue(JobId));
        var graphArgument = line.GetRequiredValue(JobFlags.Graph);
        var (kept, unstored) = (detach || id is not null, line.GetValue(NoStore));
        if (kept && (unstored || !ClusterFlags.KeepsGraphs(line) || graphArgument == "-"))
        {
            throw new InvalidInputException(unstored ? JobOption.Clash("no-store", detach ? "detach" : "job") : LoadedGraph.NeedsStored);
        }

        if (detach && embedded)
        {
            throw new InvalidInputException("--detach needs a cluster: with --store, this command is what runs the job. Use --job alone.");
        }

        string?[] inputs = [graphArgument, order.List?.Path, order.TypesPath];
        using var destination = Destination.Open(line, order.Request, inputs, detach, cancellation);
        await ClusterFlags.WithClientAsync(line, id is null ? FolderAccess.Run : FolderAccess.Change, async client =>
        {
            var graph = await LoadedGraph.OpenAsync(client, line, cancellation, mustBeStored: kept, order.Request);
            Job? job = null;
            try
            {
                job = await client.SubmitAsync(graph.Info.Name, order.Request, id, live: unstored || (embedded && !kept), cancellation);
                Introduce(job);
                if (detach)
                {
                    Console.WriteLine(job.Id);
                    return;
                }

                using var heartbeat = embedded ? null : job.Watch.KeepAlive();
                if (!embedded && !unstored)
                {
                    Terminal.Say($"job {job.Id}; should this command be lost, `owalk jobs result {job.Id}` takes over");
                }

                await destination.WriteAsync(job, graph.Seconds, cancellation);
            }
            catch (Exception error) when (error is InvalidInputException or OperationCanceledException or Formats.OutputClosedException)
            {
                // After any other failure the job stays, so that its result is not lost with this command.
                await (job is null || embedded ? Task.CompletedTask : LeaveAsync(job, named: id is not null));
                await graph.ReleaseAsync();
                throw (error is InvalidInputException invalid ? order.List?.Locate(invalid) : null) ?? error;
            }

            await (unstored && !embedded ? job.DeleteAsync(CancellationToken.None) : Task.CompletedTask);
            await graph.ReleaseAsync();
        }, cancellation);
    }

    private static void Introduce(Job job)
    {
        var status = job.Initial.Status;
        if (!job.IsOwn && status.State is JobState.Cancelled or JobState.Failed)
        {
            throw new InvalidInputException(
                $"The job '{job.Id}' {(status.Error is null ? "was cancelled." : $"has failed: {status.Error}")} "
                + "To run it again, delete it with `owalk jobs delete`, or use another id.");
        }

        if (status.Reason is { } reason)
        {
            Terminal.Say($"auto picks {status.Method}: {reason}");
        }

        if (status.Note is { } note)
        {
            Terminal.Note(note);
        }
    }

    /// <summary>Cancels a job only if this command started it. What becomes of one with a name is said.</summary>
    private static async Task LeaveAsync(Job job, bool named)
    {
        await (!job.IsOwn ? Task.CompletedTask : job.Initial.Live ? job.DeleteAsync() : job.CancelAsync());
        var state = named && !job.Initial.HasEnded ? (await job.GetStatusAsync()).State : JobState.Completed;
        if (state is not (JobState.Completed or JobState.Failed))
        {
            Terminal.Say($"job {job.Id} {(state == JobState.Cancelled ? "is cancelled" : "runs on, since another command started it")}");
        }
    }
}
