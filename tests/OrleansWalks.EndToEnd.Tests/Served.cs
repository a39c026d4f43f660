using System.Diagnostics;
using System.Net;
using System.Text;
using System.Text.Json;

namespace OrleansWalks.EndToEnd.Tests;

internal sealed record Answer(HttpResponseMessage Message, byte[] Bytes)
{
    public int Status => (int)Message.StatusCode;

    public string Text => Encoding.UTF8.GetString(Bytes);

    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Bytes);

    public string? this[string field] => Json.GetProperty(field).GetString();

    public Answer Is(int status)
    {
        Assert.True(Status == status, $"{Message.RequestMessage?.RequestUri} gave {Status}, not {status}: {Text}");
        return this;
    }

    /// <summary>The message of a problem with this status.</summary>
    public string Refused(int status)
    {
        Assert.Equal("application/problem+json", Is(status).Message.Content.Headers.ContentType?.MediaType);
        Assert.Equal(status, Json.GetProperty("status").GetInt32());
        return this["detail"]!;
    }
}

/// <summary><c>owalk serve</c> as a process, with a caller that has its token.</summary>
internal sealed class Served : IDisposable
{
    public const string Token = "a-token-for-these-tests-only";

    private readonly Process _process;

    private Served(Process process, HttpClient http) => (_process, Http, Log) = (process, http, process.StandardError.ReadToEndAsync());

    public HttpClient Http { get; }

    /// <summary>All that it said, once it has ended.</summary>
    public Task<string> Log { get; }

    public static async Task<Served> StartAsync(Shell shell, string flags = "")
    {
        var process = shell.Start($"OWALK_TOKEN={Token} exec owalk serve --port 0 {flags}");
        var url = await process.StandardOutput.ReadLineAsync()
            ?? throw new InvalidOperationException(await process.StandardError.ReadToEndAsync());
        return new Served(process, new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new Uri($"{url}/v1/"),
            DefaultRequestHeaders = { Authorization = new("Bearer", Token) },
        });
    }

    /// <summary>The body is content, text, or an object to send as JSON.</summary>
    public async Task<Answer> CallAsync(string method, string path, object? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), path)
        {
            Content = body is null ? null : body as HttpContent ?? new StringContent(body as string ?? JsonSerializer.Serialize(body)),
        };
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        var reply = await Http.SendAsync(request);
        return new Answer(reply, await reply.Content.ReadAsByteArrayAsync());
    }

    public Task<Answer> GetAsync(string path, params (string Name, string Value)[] headers) => CallAsync("GET", path, null, headers);

    public Task<Answer> PutAsync(string path, object body) => CallAsync("PUT", path, body);

    /// <summary>Returns when the reply's body begins.</summary>
    public async Task<HttpResponseMessage> OpenAsync(string path)
    {
        var reply = await Http.GetAsync(path, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal(HttpStatusCode.OK, reply.StatusCode);
        return reply;
    }

    /// <summary>Asks until the answer is the one wanted.</summary>
    public async Task AwaitAsync(string path, Func<Answer, bool> isWanted)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (!isWanted(await GetAsync(path)))
        {
            await Task.Delay(50, patience.Token);
        }
    }

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
        Http.Dispose();
    }
}

/// <summary>One server for the tests of a class, with the sample graph as "types".</summary>
public sealed class SharedServer : IAsyncLifetime
{
    internal Shell Shell { get; } = new();

    internal Served Api { get; private set; } = null!;

    public async Task InitializeAsync()
    {
        Api = await Served.StartAsync(Shell);
        (await Api.PutAsync("graphs/types?undirected=true", new ByteArrayContent(Shell.Read("samples/dotnet-types.tsv")))).Is(201);
    }

    public Task DisposeAsync()
    {
        Api.Dispose();
        Shell.Dispose();
        return Task.CompletedTask;
    }
}
