using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Statistics;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Hosting;

/// <summary>A cluster of one silo inside this process, with no set-up and no open port.</summary>
internal static class EmbeddedSilo
{
    /// <summary>Without a <paramref name="store"/>, graphs and jobs last as long as the silo.</summary>
    public static IHost Build(EngineOptions options, IStore? store = null)
    {
        var host = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings());
        host.UseOrleans(silo => silo
            .UseLocalhostClustering(gatewayPort: 0)
            .AddWalksEngine(options with { Embedded = true })

            // With nothing stored, a grain that was collected while a slow reader paused could not be brought back.
            .Configure<GrainCollectionOptions>(collection =>
                collection.CollectionAge = options.SingleUse ? TimeSpan.FromDays(365) : collection.CollectionAge)
            .Configure<SiloMessagingOptions>(messaging => messaging.ResponseTimeout = TimeSpan.FromMinutes(10))
            .Configure<SiloMessagingOptions>(messaging => messaging.WaitForMessageToBeQueuedForOutboundTime = TimeSpan.Zero));
        host.Services.AddSingleton<IStore>(_ => store ?? new LocalStore()).AddSingleton<IHostLifetime, GuestLifetime>();
        host.Services.Replace(ServiceDescriptor.Singleton<IEnvironmentStatisticsProvider, NoStatistics>());
        foreach (var listener in host.Services.Where(service => service.ServiceType == typeof(IConnectionListenerFactory)).ToList())
        {
            host.Services.AddKeyedSingleton<IConnectionListenerFactory, ClosedListener>(listener.ServiceKey);
        }

        return host.Build();
    }

    /// <summary>
    /// A lone silo has no load to balance. Orleans' own provider polls event counters, and the runtime crashes if the first poll
    /// falls just as the process exits, which is where a short job puts it.
    /// </summary>
    private sealed class NoStatistics : IEnvironmentStatisticsProvider
    {
        public EnvironmentStatistics GetEnvironmentStatistics() => default;
    }

    /// <summary>Stands in for a socket, and accepts nothing.</summary>
    private sealed class ClosedListener : IConnectionListenerFactory, IConnectionListener
    {
        private readonly TaskCompletionSource<ConnectionContext?> _unbound = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public EndPoint EndPoint { get; } = new IPEndPoint(IPAddress.Loopback, 0);

        public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default) => new(this);

        public ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default) => new(_unbound.Task);

        public ValueTask UnbindAsync(CancellationToken cancellationToken = default) => DisposeAsync();

        public ValueTask DisposeAsync()
        {
            _unbound.TrySetResult(null);
            return default;
        }
    }
}

/// <summary>For a host inside someone else's program, whose signals are not ours to handle.</summary>
internal sealed class GuestLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
