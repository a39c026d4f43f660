using System.CommandLine;
using System.Diagnostics;
using OrleansWalks.Cli.Options;
using OrleansWalks.Cli.Output;
using OrleansWalks.Formats;

namespace OrleansWalks.Cli.Commands;

/// <summary>The graph that a command line names: a stored one, or a file imported for this command alone.</summary>
internal sealed record LoadedGraph(WalksClient Client, GraphInfo Info, bool IsTemporary, double Seconds)
{
    private static readonly TimeSpan CleanUpTimeout = TimeSpan.FromMinutes(10);

    public static async Task<LoadedGraph> OpenAsync(WalksClient client, ParseResult line, CancellationToken cancellation)
    {
        var (argument, clock) = (line.GetRequiredValue(JobFlags.Graph), Stopwatch.StartNew());
        if (ClusterFlags.KeepsGraphs(line) && argument != "-" && !Path.Exists(argument))
        {
            var stored = await client.GetGraphAsync(argument, cancellation)
                ?? throw new InvalidInputException(
                    $"'{argument}' is neither a file nor a stored graph. `owalk graphs list` shows those there are.");
            GraphFlags.RequireAgreement(line, stored);
            Terminal.Describe(stored, stored.Name);
            await (ClusterFlags.IsEmbedded(line) ? client.LoadAsync(argument, cancellation) : Task.CompletedTask);
            return new LoadedGraph(client, stored, IsTemporary: false, clock.Elapsed.TotalSeconds);
        }

        var name = string.Concat(
            LabelText.ForTerminal(Path.GetFileName(argument.TrimEnd('/', '\\'))).Where(c => !char.IsSurrogate(c) && c != '\uFFFD').Take(100)
        );
        name = name is "" or "-" ? "input" : name;
        var info = await ImportAsync(
            client,
            line,
            ClusterFlags.KeepsGraphs(line) ? $"{name} {Guid.NewGuid():N}"[..^24] : name,
            argument,
            cancellation);
        return new LoadedGraph(client, info, IsTemporary: !ClusterFlags.IsEmbedded(line), clock.Elapsed.TotalSeconds);
    }

    public static async Task<GraphInfo> ImportAsync(
        WalksClient client,
        ParseResult line,
        string name,
        string path,
        CancellationToken cancellation)
    {
        Terminal.Show("reading", 0);
        var info = await client.ImportFileAsync(
            name,
            path,
            GraphFlags.Import(line),
            GraphFlags.File(line),
            Terminal.Progress,
            cancellation);
        Terminal.Describe(info, path == "-" ? "standard input" : path);
        return info;
    }

    /// <summary>Takes a temporary graph off the cluster, with its jobs.</summary>
    public async Task ReleaseAsync()
    {
        using var timeout = new CancellationTokenSource(CleanUpTimeout);
        await (IsTemporary ? Client.DeleteGraphAsync(Info.Name, withJobs: true, timeout.Token) : Task.CompletedTask);
    }
}
