using System.CommandLine;
using System.Text;
using OrleansWalks.Cli.Options;
using OrleansWalks.Cli.Output;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Cli.Commands;

/// <summary>Takes any job's command line, and prints what it would cost.</summary>
internal static class PlanCommand
{
    public static Command Create() =>
        new ExampleCommand(
            "plan",
            "Show what a job would cost by each method, without running it.",
            "plan sample edges.txt --undirected --length 1024 --round-delay 20").With(JobKinds.All.Select(For));

    private static ExampleCommand For(JobKind kind)
    {
        var flags = new JobFlags(kind);
        return new ExampleCommand(kind.Name, kind.Description, $"plan {kind.Examples[0].Split(" -o ")[0]}")
            .With([.. flags.Symbols, .. Destination.Flags(kind.Form), .. GraphFlags.All, .. ClusterFlags.All])
            .Does((line, cancellation) => RunAsync(flags.OrderOf(line), line, cancellation));
    }

    /// <summary>The plan goes to standard output whatever -o says, since that names where the job's result would go.</summary>
    private static Task RunAsync(Order order, ParseResult line, CancellationToken cancellation) =>
        ClusterFlags.WithClientAsync(line, FolderAccess.Run, async client =>
        {
            var graph = await LoadedGraph.OpenAsync(client, line, cancellation);
            try
            {
                Terminal.Print(Render(await client.PlanAsync(graph.Info.Name, order.Request, cancellation)));
            }
            finally
            {
                await graph.ReleaseAsync();
            }
        }, cancellation);

    private static string Render(JobPlan plan)
    {
        static string Figure(double value) => value < 1e6 ? $"{value:0}" : $"{value:0.0e0}";
        static string Memory(double bytes) => bytes < 1e21 ? ByteSize.Format(bytes) : $"{bytes:0.0e0}B";
        static string[] Row(MethodEstimate estimate, string name, string time) =>
            estimate.Rounds == 0
                ? [name, "-", "-", "-", "-"]
                : [name, Figure(estimate.Rounds), Figure(estimate.Work), Memory(estimate.MemoryBytes), time];
        var rows = plan
            .Estimates.Select(estimate => Row(estimate, estimate.Method, Cost.Duration(estimate.Seconds)))
            .Concat(plan.Paper is { } paper ? [Row(paper, "the paper's constants", "-")] : []);
        var text = new StringBuilder(Terminal.Table(["method", "rounds", "work", "memory", "time"], rows)).Append(
            "\nThese are predictions, for two cores a silo. Work counts steps drawn and arcs read.\n");
        foreach (var refused in plan.Estimates.Where(estimate => estimate.Refusal is not null))
        {
            text.Append(refused.Method).Append(" is refused: ").Append(refused.Refusal).Append('\n');
        }

        text.Append(plan.Note is null ? "" : $"Note: {plan.Note}\n");
        var runs = plan.Estimates.Single(estimate => estimate.Method == plan.Method).Refusal is null;
        return text.Append(runs ? $"{plan.Method} would run: {plan.Reason}.\n" : "The job would be refused.\n").ToString();
    }
}
