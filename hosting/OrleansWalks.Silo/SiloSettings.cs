using System.Globalization;
using System.Net;
using OrleansWalks.Core.Memory;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Server;
using OrleansWalks.Storage;

namespace OrleansWalks.Silo;

/// <summary>The configuration section <c>OrleansWalks</c>, checked. Each key also has a flag.</summary>
internal sealed record SiloSettings(
    StorageAccount Account,
    BlobAccount? Blobs,
    IPAddress Address,
    int SiloPort,
    int GatewayPort,
    int HealthPort,
    MutualTls? Tls,
    EngineOptions Engine)
{
    private const string Section = "OrleansWalks";

    private static readonly (string Flag, string Key, string Help)[] Settings =
    [
        ("--storage", "Storage", "A connection string, or an account address for a workload identity. Required."),
        ("--blob-storage", "BlobStorage", "The same for blobs, which then hold the bulk bytes. Give it to all silos or none."),
        ("--address", "Address", "The IP address to bind and advertise. [127.0.0.1]"),
        ("--silo-port", "SiloPort", "For other silos. [11111]"),
        ("--gateway-port", "GatewayPort", "For clients. [30000]"),
        ("--health-port", "HealthPort", "For /livez, /healthz and /readyz. [8080]"),
        ("--memory", "Memory", "The memory offered to graphs and jobs. [2/3 of a machine's, or half of a container's limit]"),
        ("--max-grain-memory", "MaxGrainMemory", "Graphs that allow a grain more are refused. [1GB]"),
        ("--threads", "Threads", "Compute threads. [one a core]"),
        ("--checkpoint-seconds", "CheckpointSeconds", "The least work between checkpoints. [5]"),
        ("--graph-copies", "GraphCopies", "false keeps no copies of other silos' slices, and always sends walkers. [true]"),
        ("--expiry-minutes", "ExpiryMinutes", "How long a lost client's unfinished or temporary graph is kept. [60]"),
        ("--tls-cert", "Tls:Certificate", "The silo's PEM certificate."),
        ("--tls-key", "Tls:Key", "Its PEM key."),
        ("--tls-ca", "Tls:Authority", "The PEM certificate of the authority that all peers' certificates come from."),
        ("--trusted-network", "TrustedNetwork", "true allows an address other than loopback without TLS."),
        ("--api-port", "Api:Port", "For the HTTP API and the status page. [none]"),
        ("--token-file", "Api:TokenFile", "Holds the token that the API's requests must carry. [OWALK_TOKEN]"),
        ("--https-cert", "Api:Certificate", "The API's PEM certificate. [the silo's]"),
        ("--https-key", "Api:Key", "Its PEM key."),
        ("--max-upload", "Api:MaxUpload", "The largest graph file that the API accepts. [64GB]"),
        ("--max-transfers", "Api:MaxTransfers", "The API's uploads and downloads at once. [64]"),
    ];

    /// <summary>Null unless the silo serves the HTTP API.</summary>
    public ApiOptions? Api { get; private init; }

    public static string Usage =>
        "A silo of an OrleansWalks cluster. Each flag takes a value, and is also a key of the configuration section OrleansWalks.\n"
        + string.Concat(Settings.Select(setting => $"  {setting.Flag,-22}{setting.Key,-19}{setting.Help}\n"));

    /// <summary>The text without any key or signature.</summary>
    public string Redact(string text) => Account.Redact(Blobs?.Redact(text) ?? text);

    public static void AddFlags(ConfigurationManager configuration, string[] args)
    {
        // The configuration would skip a mistyped flag without a word, and take what follows a bare switch for its value.
        var flags = Settings.ToDictionary(setting => setting.Flag, setting => $"{Section}:{setting.Key}");
        if (
            args.Select(arg => arg.Split('=')[0])
                .FirstOrDefault(arg => arg.StartsWith('-') && !arg.Contains(':') && !flags.ContainsKey(arg)) is
            { } unknown)
        {
            throw new InvalidInputException($"There is no flag {unknown}. --help lists them.");
        }

        bool IsBare(int index) => flags.ContainsKey(args[index]) && (index == args.Length - 1 || args[index + 1].StartsWith('-'));
        string Complete(string arg, int index) =>
            !IsBare(index) ? arg
            : arg == "--trusted-network" ? $"{arg}=true"
            : throw new InvalidInputException($"{arg} needs a value.");
        configuration.AddCommandLine([.. args.Select(Complete)], flags);
    }

    public static SiloSettings Read(IConfiguration configuration)
    {
        var section = configuration.GetSection(Section);
        T Value<T>(string key, T otherwise, string expected, Func<string, T?> parse)
            where T : struct =>
            section[key] is not { } text
                ? otherwise
                : parse(text)
                    ?? throw new InvalidInputException($"{Settings.Single(setting => setting.Key == key).Flag} needs {expected}.");
        int Number(string key, int otherwise, int least, int most) =>
            Value(key, otherwise, $"a number from {least} to {most}", text =>
                int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most ? number : null);
        long Size(string key, long otherwise) =>
            Value(key, otherwise, "a size such as 4GB", text => ByteSize.TryParse(text, out var bytes) ? bytes : null);
        bool Switch(string key, bool otherwise) =>
            Value(key, otherwise, "true or false", text => bool.TryParse(text, out var value) ? value : null);

        var account = StorageAccount.Parse(
            section["Storage"] ?? throw new InvalidInputException("Give --storage, or set OrleansWalks__Storage."));
        if (
            !IPAddress.TryParse(section["Address"] ?? "127.0.0.1", out var address)
            || address.Equals(IPAddress.Any)
            || address.Equals(IPAddress.IPv6Any))
        {
            throw new InvalidInputException("--address needs the IP address at which other silos reach this one.");
        }

        var tls = MutualTls.Load(section["Tls:Certificate"], section["Tls:Key"], section["Tls:Authority"], isSilo: true);
        if (tls is null && !Switch("TrustedNetwork", false) && !IPAddress.IsLoopback(address))
        {
            throw new InvalidInputException(
                $"Anyone who can reach {address} could use this silo. "
                + "Give it mutual TLS (--tls-cert, --tls-key, --tls-ca), or say --trusted-network.");
        }

        var defaults = new EngineOptions();
        var engine = new EngineOptions
        {
            Threads = Number("Threads", defaults.Threads, 1, 1024),
            MemoryBytes = Size("Memory", defaults.MemoryBytes),
            MaxGrainBytes = Size("MaxGrainMemory", new ImportOptions().GrainBytes),
            CheckpointInterval = TimeSpan.FromSeconds(Number("CheckpointSeconds", (int)defaults.CheckpointInterval.TotalSeconds, 0, 86400)),
            GraphCopies = Switch("GraphCopies", defaults.GraphCopies),
            Expiry = TimeSpan.FromMinutes(Number("ExpiryMinutes", (int)defaults.Expiry.TotalMinutes, 1, 1_000_000)),
            Reminders = true,
        };
        if (engine.MemoryBytes > EngineOptions.HeapLimitBytes)
        {
            throw new InvalidInputException(
                $"--memory is {ByteSize.Format(engine.MemoryBytes)}, and .NET may use only {ByteSize.Format(EngineOptions.HeapLimitBytes)} "
                + "here: in a container, 75% of its limit. Lower it, or leave it out.");
        }

        int Port(string key, int otherwise) => Number(key, otherwise, 1, IPEndPoint.MaxPort);
        ApiOptions Api(ApiOptions usual) => usual with
        {
            Address = address,
            Port = Port("Api:Port", 0),
            Tls = ApiCertificate.Load(section["Api:Certificate"], section["Api:Key"])
                ?? ApiCertificate.Load(section["Tls:Certificate"], section["Tls:Key"]),
            TrustedNetwork = Switch("TrustedNetwork", false),
            TakesTunnels = !IPAddress.IsLoopback(address),
            MaxUploadBytes = Size("Api:MaxUpload", usual.MaxUploadBytes),
            MaxTransfers = Number("Api:MaxTransfers", usual.MaxTransfers, 1, 1024),
        };
        var api = section["Api:Port"] is null ? null : Api(new ApiOptions(ApiToken.Find(section["Api:TokenFile"])
            ?? throw new InvalidInputException("--api-port needs a token. Give --token-file, or set OWALK_TOKEN.")));
        return new SiloSettings(
            account,
            section["BlobStorage"] is { } blobs ? BlobAccount.Parse(blobs) : null,
            address,
            Port("SiloPort", 11111),
            Port("GatewayPort", 30000),
            Port("HealthPort", 8080),
            tls,
            engine)
        { Api = api };
    }
}
