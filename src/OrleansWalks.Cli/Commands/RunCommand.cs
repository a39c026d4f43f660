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

    public static Command For(JobKind kind)
    {
        var flags = new JobFlags(kind);
        return new ExampleCommand(kind.Name, kind.Description, [.. kind.Examples])
            .With([.. flags.Symbols, .. Destination.Flags(kind.Form), .. GraphFlags.All, .. ClusterFlags.All, JobId, Detach])
            .Does((line, cancellation) => RunAsync(flags.OrderOf(line), line, cancellation));
    }

    private static async Task RunAsync(Order order, ParseResult line, CancellationToken cancellation)
    {
        var (embedded, detach, id) = (ClusterFlags.IsEmbedded(line), line.GetValue(Detach), line.GetValue(JobId));
        var graphArgument = line.GetRequiredValue(JobFlags.Graph);
        if ((detach || id is not null) && (!ClusterFlags.KeepsGraphs(line) || graphArgument == "-" || Path.Exists(graphArgument)))
        {
            throw new InvalidInputException(
                "--job and --detach need a graph that a cluster or a folder stores. See `owalk graphs import --help`.");
        }

        if (detach && embedded)
        {
            throw new InvalidInputException("--detach needs a cluster: with --store, this command is what runs the job. Use --job alone.");
        }

        using var destination = Destination.Open(line, order.Request, [graphArgument, order.List?.Path], detach, cancellation);
        await ClusterFlags.WithClientAsync(line, id is null ? FolderAccess.Run : FolderAccess.Change, async client =>
        {
            var graph = await LoadedGraph.OpenAsync(client, line, cancellation);
            Job? job = null;
            try
            {
                job = await client.SubmitAsync(graph.Info.Name, order.Request, id, live: embedded && id is null, cancellation);
                if (job.Initial.Status.Reason is { } reason)
                {
                    Terminal.Say($"auto picks {job.Initial.Status.Method}: {reason}");
                }

                if (job.Initial.Status.Note is { } note)
                {
                    Terminal.Note(note);
                }

                if (detach)
                {
                    Console.WriteLine(job.Id);
                    return;
                }

                if (!embedded)
                {
                    Terminal.Say($"job {job.Id}; should this command be lost, `owalk jobs result {job.Id}` takes over");
                }

                await destination.WriteAsync(job, graph.Seconds, cancellation);
            }
            catch (Exception error) when (error is InvalidInputException or OperationCanceledException or Formats.OutputClosedException)
            {
                // After any other failure the job stays, so that its result is not lost with this command.
                await (job is null || embedded ? Task.CompletedTask : job.CancelAsync(CancellationToken.None));
                await graph.ReleaseAsync();
                throw (error is InvalidInputException invalid ? order.List?.Locate(invalid) : null) ?? error;
            }

            await graph.ReleaseAsync();
        }, cancellation);
    }
}
