using System.Diagnostics;
using System.Security.Cryptography;
using Xunit;

namespace OrleansWalks.Testing;

/// <summary>An empty storage emulator of its own for a class or collection of tests, in memory and on loopback.</summary>
public sealed class Azurite : IAsyncLifetime
{
    public const string AccountName = "devstoreaccount1";

    // Standard input closes when the test process dies, however it dies.
    private const string ExitWithParent = "data:text/javascript,process.stdin.on('end',()=>process.exit()).resume()";

    private readonly List<Process> servers = [];
    private Task<string>? blobs;

    /// <summary>A key drawn for this server, so that finding it in a log proves a leak.</summary>
    public string AccountKey { get; } = Convert.ToBase64String(RandomNumberGenerator.GetBytes(64));

    public int Port { get; private set; }

    public string ConnectionString => ConnectionStringAt(Port);

    public async Task InitializeAsync() => Port = await StartAsync("table");

    /// <summary>The connection string of the account's blob service, which is started on first use.</summary>
    public Task<string> BlobsAsync()
    {
        async Task<string> StartBlobsAsync() => ConnectionStringAt(await StartAsync("blob"), "Blob");
        return blobs ??= StartBlobsAsync();
    }

    public async Task DisposeAsync()
    {
        foreach (var server in servers)
        {
            server.Kill();
            await server.WaitForExitAsync();
            server.Dispose();
        }

        servers.Clear();
    }

    internal string ConnectionStringAt(int port, string service = "Table") =>
        $"DefaultEndpointsProtocol=http;AccountName={AccountName};AccountKey={AccountKey};" +
        $"{service}Endpoint=http://127.0.0.1:{port}/{AccountName}";

    /// <summary>Returns the port on which the service listens.</summary>
    private async Task<int> StartAsync(string service)
    {
        var script = await AzuritePackage.InstallAsync(service);
        for (var attempt = 1; ; attempt++)
        {
            var port = FreePort.Next();
            if (await TryStartAsync(script, service, port) is not { } failure)
            {
                return port;
            }

            if (attempt == 3 || !failure.Contains("EADDRINUSE", StringComparison.Ordinal))
            {
                throw new InvalidOperationException($"Azurite did not start:\n{failure}");
            }
        }
    }

    /// <summary>Null once the server listens, or else what it printed.</summary>
    private async Task<string?> TryStartAsync(string script, string service, int port)
    {
        var start = new ProcessStartInfo(
            "node",
            [
                "--import", ExitWithParent, script, $"--{service}Host", "127.0.0.1", $"--{service}Port", $"{port}",
                "--inMemoryPersistence", "--disableTelemetry", "--silent",
            ]);
        start.Environment["AZURITE_ACCOUNTS"] = $"{AccountName}:{AccountKey}";
        var server = AzuritePackage.Start(start);
        servers.Add(server);

        var listening = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        server.OutputDataReceived += (_, line) =>
        {
            if (line.Data?.Contains("successfully", StringComparison.Ordinal) != false)
            {
                listening.TrySetResult(line.Data is not null);
            }
        };
        server.BeginOutputReadLine();
        var errors = server.StandardError.ReadToEndAsync();
        return await listening.Task.WaitAsync(TimeSpan.FromMinutes(2)) ? null : await errors;
    }
}
