using System.CommandLine;
using System.Diagnostics;
using OrleansWalks.Cli.Options;
using OrleansWalks.Cli.Output;
using OrleansWalks.Formats;

namespace OrleansWalks.Cli.Commands;

/// <summary>The graph that a command line names: a stored one, or a file imported for this command alone.</summary>
internal sealed record LoadedGraph(WalksClient Client, GraphInfo Info, bool IsTemporary, double Seconds)
{
    public const string NeedsStored =
        "--job and --detach need a graph that a cluster or a folder stores. See `owalk graphs import --help`.";

    private static readonly TimeSpan CleanUpTimeout = TimeSpan.FromMinutes(10);

    /// <summary>A file comes before a stored graph of the same name, unless the command can only use a stored one.</summary>
    public static async Task<LoadedGraph> OpenAsync(
        WalksClient client, ParseResult line, CancellationToken cancellation, bool mustBeStored = false, JobRequest? request = null)
    {
        var (argument, clock) = (line.GetRequiredValue(JobFlags.Graph), Stopwatch.StartNew());
        var (mayBeStored, isFile) = (ClusterFlags.KeepsGraphs(line) && argument != "-", Path.Exists(argument));
        if (mayBeStored && (mustBeStored || !isFile))
        {
            var stored = await client.GetGraphAsync(argument, cancellation) ?? throw new InvalidInputException(
                isFile ? NeedsStored : $"'{argument}' is neither a file nor a stored graph. `owalk graphs list` shows those there are.");
            if (isFile)
            {
                Terminal.Note($"'{argument}' is both a file and a stored graph. --job and --detach use the stored graph.");
            }

            GraphFlags.RequireAgreement(line, stored);
            Terminal.Describe(stored, stored.Name);
            await (ClusterFlags.IsEmbedded(line) ? client.LoadAsync(argument, cancellation) : Task.CompletedTask);
            return new LoadedGraph(client, stored, IsTemporary: false, clock.Elapsed.TotalSeconds);
        }

        var name = string.Concat(
            LabelText.ForTerminal(Path.GetFileName(argument.TrimEnd('/', '\\'))).Where(c => !char.IsSurrogate(c) && c != '\uFFFD').Take(100)
        );
        name = name is "" or "-" ? "input" : name;
        name = ClusterFlags.KeepsGraphs(line) ? $"{name} {Guid.NewGuid():N}"[..^24] : name;
        var (noting, temporary) = (mayBeStored ? NoteNamesakeAsync(client, argument, cancellation) : null, !ClusterFlags.IsEmbedded(line));
        var info = await ImportAsync(client, line, name, argument, cancellation, temporary, request);
        await (noting ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return new LoadedGraph(client, info, temporary, clock.Elapsed.TotalSeconds);
    }

    public static async Task<GraphInfo> ImportAsync(
        WalksClient client,
        ParseResult line,
        string name,
        string path,
        CancellationToken cancellation,
        bool temporary = false,
        JobRequest? request = null)
    {
        Terminal.Show("reading", 0);
        var options = (GraphFlags.Import(line), GraphFlags.File(line));
        var info = await client.ImportForAsync(name, path, options, (request, temporary), Terminal.Progress, cancellation);
        Terminal.Describe(info, path == "-" ? "standard input" : path);
        return info;
    }

    /// <summary>Takes a temporary graph off the cluster, with its jobs.</summary>
    public async Task ReleaseAsync()
    {
        using var timeout = new CancellationTokenSource(CleanUpTimeout);
        await (IsTemporary ? Client.DeleteGraphAsync(Info.Name, withJobs: true, timeout.Token) : Task.CompletedTask);
    }

    /// <summary>It fails for a path that cannot be a graph's name, and then has nothing to say.</summary>
    private static async Task NoteNamesakeAsync(WalksClient client, string path, CancellationToken cancellation)
    {
        if (await client.GetGraphAsync(path, cancellation) is not null)
        {
            Terminal.Note($"'{path}' is both a file and a stored graph, and the file is used. For the other, run in another folder.");
        }
    }
}
