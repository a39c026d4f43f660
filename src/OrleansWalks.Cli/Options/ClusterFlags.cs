using System.CommandLine;

namespace OrleansWalks.Cli.Options;

/// <summary>Where jobs run.</summary>
internal static class ClusterFlags
{
    private static readonly Option<string?> Cluster = Flag.Text(
        "--cluster",
        "connection",
        "Run on the cluster that uses this storage account (or set OWALK_CLUSTER), not in this process.");

    private static readonly Option<string?> Store = Flag.Text(
        "--store",
        "folder",
        "Keep named graphs and jobs in this folder, with no cluster (or set OWALK_STORE).");

    private static readonly Option<string?> Certificate = Flag.Text(
        "--tls-cert",
        "file",
        "The client's PEM certificate (or OWALK_TLS_CERT).");
    private static readonly Option<string?> Key = Flag.Text("--tls-key", "file", "Its PEM key (or OWALK_TLS_KEY).");
    private static readonly Option<string?> Authority = Flag.Text(
        "--tls-ca",
        "file",
        "The PEM certificate of the cluster's authority (or OWALK_TLS_CA).");
    private static readonly Option<int?> Threads = Flag.Count("--threads", "n", "Compute threads in this process. [default: one a core]");

    public static IEnumerable<Option> All => [Threads, Store, Cluster, Certificate, Key, Authority];

    public static bool IsEmbedded(ParseResult line) => Place(line).Cluster is null;

    /// <summary>The folder of --store, if that is where graphs and jobs are kept.</summary>
    public static string? Folder(ParseResult line) => Place(line).Folder;

    /// <summary>Whether there is a cluster or a folder.</summary>
    public static bool KeepsGraphs(ParseResult line) => Place(line) is not (null, null);

    public static int ThreadCount(ParseResult line) => line.GetValue(Threads) ?? Environment.ProcessorCount;

    /// <summary>The options of a client that has the folder, if there is one, for as long as it lives.</summary>
    public static WalksClientOptions ClientOptions(ParseResult line) => new()
    {
        Cluster = Place(line).Cluster,
        Store = Folder(line),
        Threads = line.GetValue(Threads),
        TlsCertificate = Value(line, Certificate, "OWALK_TLS_CERT"),
        TlsKey = Value(line, Key, "OWALK_TLS_KEY"),
        TlsAuthority = Value(line, Authority, "OWALK_TLS_CA"),
    };

    /// <summary>Runs something with a client. An embedded silo has nothing left to save, so it just ends with the process.</summary>
    public static async Task WithClientAsync(
        ParseResult line, FolderAccess access, Func<WalksClient, Task> use, CancellationToken cancellation)
    {
        if (access.NeedsStore && !KeepsGraphs(line))
        {
            throw new InvalidInputException(
                "Graphs and jobs are kept in a folder or on a cluster. Give --store or --cluster, or set OWALK_STORE or OWALK_CLUSTER.");
        }

        var options = ClientOptions(line);
        (options.SingleUse, options.Notify) = (true, Output.Terminal.Say);
        options.OpenStore = options.Store is { } folder ? await access.OpenAsync(folder, cancellation) : null;
        var client = new WalksClient(options);
        await use(client);
        if (!IsEmbedded(line))
        {
            await client.DisposeAsync();
        }
    }

    /// <summary>A flag overrides both variables.</summary>
    private static (string? Cluster, string? Folder) Place(ParseResult line) =>
        (line.GetValue(Cluster), line.GetValue(Store)) switch
        {
            (not null, not null) => throw new InvalidInputException(Core.Jobs.JobOption.Clash("store", "cluster")),
            (null, null) => (Value(line, Cluster, "OWALK_CLUSTER"), Value(line, Store, "OWALK_STORE")) switch
            {
                (not null, not null) => throw new InvalidInputException(
                    "Both OWALK_STORE and OWALK_CLUSTER are set. Unset one, or choose with --store or --cluster."),
                var set => set,
            },
            var given => given,
        };

    private static string? Value(ParseResult line, Option<string?> option, string variable) =>
        line.GetValue(option) ?? (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null);
}
