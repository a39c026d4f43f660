using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Server.Http;
using OrleansWalks.Server.Page;
using OrleansWalks.Server.Routes;

namespace OrleansWalks.Server;

/// <summary>
/// The HTTP API over a client. It keeps nothing between requests, so any server of a cluster answers for any job. Its host is its own and
/// reads no configuration, so that nothing but <see cref="ApiOptions"/> can open a port.
/// </summary>
internal sealed class ApiServer : IHostedService, IAsyncDisposable
{
    /// <summary>Transfers can last for hours, and can be resumed, so a server that stops does not wait for them.</summary>
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(1);

    private readonly WebApplication _app;
    private readonly Gate _gate;
    private readonly IPEndPoint _endpoint;

    public ApiServer(WalksClient client, ApiOptions options)
    {
        _endpoint = new IPEndPoint(options.Validated().Address, options.Port);
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Configure(kestrel, options));
        builder.Services.AddRoutingCore()
            .AddSingleton<IHostLifetime, GuestLifetime>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = DrainTimeout);
        (_app, _gate) = (builder.Build(), new Gate(options));

        List<Route> routes =
        [
            .. new GraphRoutes(client).All,
            .. new JobRoutes(client).All,
            .. new ResultRoutes(client).All,
            new("GET", "/v1/silos", "List the silos.", async call => await call.ReplyAsync(await client.ListSilosAsync(call.Aborted)))
            {
                Replies = [new(200, "The silos, with their release, memory and loaded graphs.", Payload.Silos)],
            },
            StatusPage.Route,
        ];
        routes.Add(OpenApi.Describing(routes));
        _app.Use(_gate.EnterAsync);
        _app.UseRouting();
        _app.Use(_gate.AdmitAsync);
        foreach (var route in routes)
        {
            _app.MapMethods(route.Pattern, [route.Method], context => route.Handle(new Call(context, route))).WithMetadata(route);
        }
    }

    /// <summary>Once it has started.</summary>
    public string Url => _app.Urls.First();

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        try
        {
            await _app.StartAsync(cancellationToken);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            throw new InvalidInputException(
                $"The API cannot listen on {_endpoint}: {error.GetBaseException().Message}. Choose another port or address.");
        }
    }

    public Task StopAsync(CancellationToken cancellationToken) => _app.StopAsync(cancellationToken);

    public async ValueTask DisposeAsync()
    {
        await _app.DisposeAsync();
        _gate.Dispose();
    }

    private static void Configure(KestrelServerOptions kestrel, ApiOptions options)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = ApiOptions.JsonBytes;
        kestrel.Limits.MaxResponseBufferSize = 1 << 20;
        kestrel.Limits.MaxConcurrentConnections = 4 * (ApiOptions.Calls + options.MaxTransfers);

        // An upload may be piped from a program that thinks for a while before it writes.
        kestrel.Limits.MinRequestBodyDataRate = new MinDataRate(bytesPerSecond: 240, gracePeriod: TimeSpan.FromMinutes(1));
        kestrel.Listen(options.Address, options.Port, listen => _ = options.Tls is { } tls ? listen.UseHttps(tls.Handshake) : listen);
        if (options.TakesTunnels)
        {
            kestrel.Listen(IPAddress.Loopback, options.Port);
        }
    }
}
