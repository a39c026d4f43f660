using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using OrleansWalks.Testing;

namespace OrleansWalks.Cluster.Tests;

/// <summary>The silo host as a process on loopback, with a checkpoint after every round.</summary>
internal sealed class SiloProcess : IAsyncDisposable
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    private readonly int _healthPort = FreePort.Next();
    private readonly Process _process;

    public SiloProcess(string storage, params string[] flags)
        : this(Programs.Silo, ["--storage", storage, "--threads", "1", "--checkpoint-seconds", "0", .. flags], null)
    {
    }

    /// <summary>Any build, with nothing set but its ports.</summary>
    public SiloProcess(string program, string[] flags, IDictionary<string, string?>? environment)
    {
        _process = Programs.Start(
            program,
            ["--silo-port", $"{SiloPort}", "--gateway-port", $"{GatewayPort}", "--health-port", $"{_healthPort}", .. flags],
            environment);
        void Keep(object sender, DataReceivedEventArgs line)
        {
            if (line.Data is not null)
            {
                Log.Enqueue(line.Data);
            }
        }

        _process.OutputDataReceived += Keep;
        _process.ErrorDataReceived += Keep;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public ConcurrentQueue<string> Log { get; } = new();

    public int SiloPort { get; } = FreePort.Next();

    public int GatewayPort { get; } = FreePort.Next();

    /// <summary>What it has logged beyond plain information.</summary>
    public string Complaints =>
        string.Join('\n', Log.Where(line => !line.Contains("\"LogLevel\":\"Information\"", StringComparison.Ordinal)));

    public bool IsRunning => !_process.HasExited;

    /// <summary>The attempts at a job that this silo has orchestrated, with the round after which each began.</summary>
    public IEnumerable<(long Epoch, long Round)> Attempts(Guid job) =>
        from line in Log
        where line.Contains($"{job}", StringComparison.Ordinal)
        let state = JsonNode.Parse(line)!["State"]!
        where state["Epoch"] is not null
        select ((long)state["Epoch"]!, (long)state["Round"]!);

    /// <summary>Null if nothing listens.</summary>
    public async Task<HttpStatusCode?> ProbeAsync(string path)
    {
        try
        {
            using var response = await Http.GetAsync($"http://127.0.0.1:{_healthPort}{path}");
            return response.StatusCode;
        }
        catch (HttpRequestException)
        {
            return null;
        }
    }

    public Task ReadyAsync() => Eventually.TrueAsync(async () => IsRunning
        ? await ProbeAsync("/readyz") == HttpStatusCode.OK
        : throw new InvalidOperationException($"The silo has ended:\n{string.Join('\n', Log.TakeLast(5))}"));

    public Task KillAsync()
    {
        _process.Kill();
        return _process.WaitForExitAsync();
    }

    /// <summary>Sends SIGTERM, and returns the exit status.</summary>
    public async Task<int> TerminateAsync()
    {
        using var signal = Process.Start("sh", ["-c", $"kill -TERM {_process.Id}"]);
        await _process.WaitForExitAsync().WaitAsync(Eventually.Patience);
        return _process.ExitCode;
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _process.Dispose();
    }
}
