using System.Diagnostics;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace OrleansWalks.Testing;

/// <summary>A request as the proxy saw it. <paramref name="Target"/> is the path and query.</summary>
public sealed record ProxiedRequest(string Method, string Target, byte[] Body)
{
    public bool IsTransaction => Target.Contains("$batch", StringComparison.Ordinal);
}

/// <summary>A loopback proxy in front of Azurite, which fails as the real service and its network do.</summary>
public sealed class FlakyProxy : IAsyncDisposable
{
    private static readonly string[] HopHeaders = ["Host", "Connection", "Keep-Alive", "Transfer-Encoding"];

    private readonly HttpClient upstream;
    private readonly WebApplication server;
    private volatile Func<ProxiedRequest, Task<ProxyFault>> choose = _ => Task.FromResult(ProxyFault.None);
    private long requests;
    private long faults;
    private long responseBytes;

    private FlakyProxy(Azurite azurite)
    {
        var port = FreePort.Next();
        ConnectionString = azurite.ConnectionStringAt(port);

        // Azurite closes a connection that idles for five seconds, and a request must not race with that.
        upstream = new HttpClient(new SocketsHttpHandler { UseProxy = false, PooledConnectionIdleTimeout = TimeSpan.FromSeconds(2) })
        {
            BaseAddress = new Uri($"http://127.0.0.1:{azurite.Port}"),
        };
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, port));
        builder.Services.AddSingleton<IHostLifetime, NoSignals>();
        server = builder.Build();
        server.Run(HandleAsync);
    }

    public string ConnectionString { get; }

    /// <summary>The requests received so far.</summary>
    public long Requests => Interlocked.Read(ref requests);

    /// <summary>The requests that were given a fault.</summary>
    public long Faults => Interlocked.Read(ref faults);

    /// <summary>The bytes of the bodies that Azurite has sent.</summary>
    public long ResponseBytes => Interlocked.Read(ref responseBytes);

    public static async Task<FlakyProxy> StartAsync(Azurite azurite)
    {
        var proxy = new FlakyProxy(azurite);
        await proxy.server.StartAsync();
        return proxy;
    }

    /// <summary>Gives every request the fault, until <see cref="Heal"/>.</summary>
    public void Inject(ProxyFault fault) => Inject(_ => fault);

    /// <summary>Gives every request the fault, for a while.</summary>
    public void Inject(ProxyFault fault, TimeSpan duration)
    {
        var clock = Stopwatch.StartNew();
        Inject(_ => clock.Elapsed < duration ? fault : ProxyFault.None);
    }

    /// <summary>Chooses a fault for each request. Calls of <paramref name="fault"/> do not overlap.</summary>
    public void Inject(Func<ProxiedRequest, ProxyFault> fault)
    {
        var gate = new Lock();
        Intercept(request =>
        {
            lock (gate)
            {
                return Task.FromResult(fault(request));
            }
        });
    }

    /// <summary>Holds each request until its fault is chosen. A held request goes on even if its sender has given up.</summary>
    public void Intercept(Func<ProxiedRequest, Task<ProxyFault>> fault) => choose = fault;

    public void Heal() => Inject(ProxyFault.None);

    public async ValueTask DisposeAsync()
    {
        await server.DisposeAsync();
        upstream.Dispose();
    }

    private static string ErrorBody(string code) =>
        $$$$"""{"odata.error":{"code":"{{{{code}}}}","message":{"lang":"en-US","value":"0:Injected."}}}""";

    private static Task RefuseAsync(HttpResponse response, int status, string code)
    {
        response.StatusCode = status;
        response.ContentType = "application/json";
        response.Headers["x-ms-error-code"] = code;
        return response.WriteAsync(ErrorBody(code));
    }

    private static Task RefuseInsideAsync(HttpResponse response)
    {
        response.StatusCode = StatusCodes.Status202Accepted;
        response.ContentType = "multipart/mixed; boundary=batchresponse_1";
        return response.WriteAsync(string.Join(
            "\r\n",
            "--batchresponse_1",
            "Content-Type: multipart/mixed; boundary=changesetresponse_1\r\n",
            "--changesetresponse_1",
            "Content-Type: application/http\r\nContent-Transfer-Encoding: binary\r\n",
            "HTTP/1.1 503 Service Unavailable\r\nContent-Type: application/json\r\n",
            ErrorBody("ServerBusy"),
            "--changesetresponse_1--",
            "--batchresponse_1--\r\n"));
    }

    private static Task SendEmptyPageAsync(HttpContext context)
    {
        context.Response.ContentType = "application/json";
        context.Response.Headers["x-ms-continuation-NextPartitionKey"] = context.Request.Query["NextPartitionKey"];
        context.Response.Headers["x-ms-continuation-NextRowKey"] = context.Request.Query["NextRowKey"];
        return context.Response.WriteAsync("""{"value":[]}""");
    }

    private async Task HandleAsync(HttpContext context)
    {
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body);
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        var request = new ProxiedRequest(context.Request.Method, target, body.ToArray());
        Interlocked.Increment(ref requests);
        var fault = await choose(request);
        if (fault == ProxyFault.EmptyPage && !context.Request.Query.ContainsKey("NextPartitionKey"))
        {
            fault = ProxyFault.None;
        }

        Interlocked.Add(ref faults, fault == ProxyFault.None ? 0 : 1);
        using var answer = fault is ProxyFault.None or ProxyFault.OperationTimedOut or ProxyFault.DropResponse
            ? await ForwardAsync(request, context.Request.Headers)
            : null;
        if (fault is ProxyFault.DropRequest or ProxyFault.DropResponse)
        {
            context.Abort();
            return;
        }

        await (fault switch
        {
            ProxyFault.None => RelayAsync(answer!, context.Response),
            ProxyFault.EmptyPage => SendEmptyPageAsync(context),
            ProxyFault.BusyInsideTransaction when request.IsTransaction => RefuseInsideAsync(context.Response),
            ProxyFault.Forbidden => RefuseAsync(context.Response, 403, "AuthorizationFailure"),
            ProxyFault.TooManyRequests => RefuseAsync(context.Response, 429, "TooManyRequests"),
            ProxyFault.OperationTimedOut => RefuseAsync(context.Response, 500, "OperationTimedOut"),
            _ => RefuseAsync(context.Response, 503, "ServerBusy"),
        });
    }

    private async Task<HttpResponseMessage> ForwardAsync(ProxiedRequest request, IHeaderDictionary headers)
    {
        using var message = new HttpRequestMessage(new HttpMethod(request.Method), request.Target);
        message.Content = request.Body.Length > 0 ? new ByteArrayContent(request.Body) : null;
        foreach (var (name, values) in headers.ExceptBy(HopHeaders, header => header.Key, StringComparer.OrdinalIgnoreCase))
        {
            if (!message.Headers.TryAddWithoutValidation(name, values.ToString()))
            {
                message.Content?.Headers.TryAddWithoutValidation(name, values.ToString());
            }
        }

        return await upstream.SendAsync(message);
    }

    private async Task RelayAsync(HttpResponseMessage answer, HttpResponse response)
    {
        response.StatusCode = (int)answer.StatusCode;
        var headers = answer.Headers.NonValidated.Concat(answer.Content.Headers.NonValidated);
        foreach (var (name, values) in headers.ExceptBy(HopHeaders, header => header.Key, StringComparer.OrdinalIgnoreCase))
        {
            response.Headers[name] = values.ToString();
        }

        var body = await answer.Content.ReadAsByteArrayAsync();
        Interlocked.Add(ref responseBytes, body.Length);
        if (body.Length > 0)
        {
            await response.Body.WriteAsync(body);
        }
    }

    // The default lifetime would take Ctrl+C and SIGTERM away from the test process.
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
