using System.CommandLine;
using System.Net;
using OrleansWalks.Cli.Options;
using OrleansWalks.Cli.Output;
using OrleansWalks.Server;
using OrleansWalks.Server.Routes;

namespace OrleansWalks.Cli.Commands;

/// <summary>Serves the HTTP API. Only its action touches the server, so that no other command pays for loading it.</summary>
internal static class ServeCommand
{
    private const int DefaultPort = 8000;

    private static readonly Option<int?> Port = Flag.Count("--port", "p", "The port; 0 takes any free one. [default: 8000]");
    private static readonly Option<string?> Address = Flag.Text("--address", "ip", "The address to listen on. [default: 127.0.0.1]");
    private static readonly Option<string?> TokenFile = Flag.Text(
        "--token-file", "file", "Holds the token that requests must carry (or set OWALK_TOKEN). Without either, one is drawn.");
    private static readonly Option<string?> Certificate = Flag.Text("--https-cert", "file", "Serve HTTPS with this PEM certificate.");
    private static readonly Option<string?> Key = Flag.Text("--https-key", "file", "Its PEM key.");
    private static readonly Option<bool> Trusted = Flag.Switch("--trusted-network", "Allow plain HTTP on an address other than loopback.");
    private static readonly Option<long?> MaxUpload = Flag.Size("--max-upload", "The largest graph file to accept. [default: 64GB]");
    private static readonly Option<int?> MaxTransfers = Flag.Count("--max-transfers", "n", "Uploads and downloads at once. [default: 64]");
    private static readonly Option<bool> UntilEnd = Flag.Switch(
        "--until-input-ends", "Stop when standard input is closed, so as not to outlive the program that holds its other end.");

    public static Command Create() =>
        new ExampleCommand("serve", "Offer graphs and jobs over HTTP, with a status page.", "serve --store kept --port 8000")
            .With([Port, Address, TokenFile, Certificate, Key, Trusted, MaxUpload, MaxTransfers, UntilEnd, .. ClusterFlags.All])
            .Does(RunAsync);

    private static async Task RunAsync(ParseResult line, CancellationToken cancellation)
    {
        var given = ApiToken.Find(line.GetValue(TokenFile));
        var drawn = given is null ? ApiToken.Draw() : null;
        var options = OptionsOf(line, given ?? new ApiToken(drawn!));

        // As after a kill, the silo just ends with the process: a folder's jobs go on from their checkpoints.
        var client = new WalksClient(ClusterFlags.ClientOptions(line));
        await using var server = new ApiServer(client, options);
        await server.StartAsync(cancellation);
        if (ClusterFlags.KeepsGraphs(line))
        {
            // This resumes the jobs that were broken off, and finds out whether a cluster can be reached.
            await JobRoutes.CurrentAsync(client, cancellation);
        }

        Terminal.Print($"{server.Url}\n");
        Terminal.Say(drawn is null ? "serving" : $"serving; the token is {drawn}");
        if (!ClusterFlags.KeepsGraphs(line))
        {
            Terminal.Note("Graphs and jobs last as long as this server. Give --store to keep them.");
        }

        var end = line.GetValue(UntilEnd) ? InputEndsAsync() : Task.Delay(Timeout.Infinite, CancellationToken.None);
        await end.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await server.StopAsync(CancellationToken.None);
    }

    private static ApiOptions OptionsOf(ParseResult line, ApiToken token)
    {
        var defaults = new ApiOptions(token);
        return (defaults with
        {
            Address = line.GetValue(Address) is not { } text ? defaults.Address
                : IPAddress.TryParse(text, out var address) ? address
                : throw new InvalidInputException($"--address needs an IP address, not '{text}'."),
            Port = line.GetValue(Port) ?? DefaultPort,
            Tls = ApiCertificate.Load(line.GetValue(Certificate), line.GetValue(Key)),
            TrustedNetwork = line.GetValue(Trusted),
            MaxUploadBytes = line.GetValue(MaxUpload) ?? defaults.MaxUploadBytes,
            MaxTransfers = line.GetValue(MaxTransfers) ?? defaults.MaxTransfers,
            Log = Terminal.Say,
        }).Validated();
    }

    /// <summary>The read blocks for as long as the server runs, so it has a thread of its own.</summary>
    private static Task InputEndsAsync() => Task.Factory.StartNew(
        () => Console.OpenStandardInput().CopyTo(Stream.Null),
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);
}
