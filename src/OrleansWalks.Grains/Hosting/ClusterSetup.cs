using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Messaging;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Silos;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Hosting;

/// <summary>What a cluster's silos and clients must agree on. One storage account holds one cluster.</summary>
internal static partial class ClusterSetup
{
    private const string Id = "orleanswalks";

    public static IStore OpenStore(StorageAccount tables, BlobAccount? blobs) =>
        new TableStore(new TableConnection(tables), blobs is null ? null : new BlobShelf(new BlobConnection(blobs), Partitions.Data));

    public static ISiloBuilder JoinCluster(this ISiloBuilder silo, StorageAccount account, BlobAccount? blobs, MutualTls? tls)
    {
        silo.Services.AddSingleton(OpenStore(account, blobs)).AddHostedService<Janitor>();
        silo.Services.AddOptions<SiloConnectionOptions>().Configure<ILogger<Greeting>>((connections, logger) =>
        {
            tls?.Secure(connections);
            var greeting = new Greeting(Greeting.ThisRelease, other => LogRefused(logger, other ?? "0.1.0 or none", Greeting.ThisRelease));
            connections.ConfigureSiloInboundConnection(greeting.Use);
            connections.ConfigureSiloOutboundConnection(greeting.Use);
            connections.ConfigureGatewayInboundConnection(greeting.Use);
        });
        return silo.Configure<ClusterOptions>(Identify)
            .UseAzureStorageClustering(options => options.TableServiceClient = account.CreateClient())
            .AddIncomingGrainCallFilter<ClientGate>()
            .Configure<ClusterMembershipOptions>(membership =>
            {
                // A job stands still until its dead silo is voted out. Kernels have their own threads, so a live silo answers quickly.
                membership.ProbeTimeout = TimeSpan.FromSeconds(2);
                membership.NumMissedProbesLimit = 3;
                membership.TableRefreshTimeout = TimeSpan.FromSeconds(5);

                // After a restart of the whole cluster, new silos cannot join until the old ones' heartbeats are stale.
                membership.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(5);
            });
    }

    /// <summary>A host that connects to the cluster's gateways when it starts. It does not wait for what waiting cannot mend.</summary>
    public static IHost BuildClient(StorageAccount account, MutualTls? tls, Greeting greeting, TimeSpan patience)
    {
        var (deadline, gateways) = (DateTime.UtcNow + patience, new GatewayList(account, Id));
        var host = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings());
        host.Services.AddSingleton<IHostLifetime, GuestLifetime>().AddSingleton<IGatewayListProvider>(gateways).AddWalksSerialization();
        host.UseOrleansClient(client => client
            .Configure<ClusterOptions>(Identify)
            .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = gateways.MaxStaleness)
            .Configure<ClientConnectionOptions>(connections =>
            {
                tls?.Secure(connections);
                connections.ConfigureConnection(greeting.Use);
            })
            .UseConnectionRetryFilter(async (error, cancellation) =>
            {
                var hopeless = error is InvalidInputException || greeting.Stranger is not null;
                await Task.Delay(TimeSpan.FromMilliseconds(hopeless ? 0 : 500), cancellation).ConfigureAwait(false);
                return !hopeless && DateTime.UtcNow < deadline;
            }));
        return host.Build();
    }

    private static void Identify(ClusterOptions options) => options.ClusterId = options.ServiceId = Id;

    [LoggerMessage(
        LogLevel.Warning,
        "A peer of release {Other} was refused: this silo is of release {Own}. Silos and clients must all be of one release, "
        + "so a new silo joins only when the old ones have stopped.")]
    private static partial void LogRefused(ILogger logger, string other, string own);

    /// <summary>Keeps clients to the interfaces that validate what they are given. Ranges trust their orchestrator.</summary>
    private sealed class ClientGate : IIncomingGrainCallFilter
    {
        private static readonly Type[] Open =
            [typeof(IJobGrain), typeof(IGraphGrain), typeof(ICatalogGrain), typeof(ILabelGrain), typeof(IRangeResults)];

        public Task Invoke(IIncomingGrainCallContext context) =>
            context.SourceId?.IsClient() == true
            && context.TargetContext.GrainInstance?.GetType().Assembly == typeof(ClientGate).Assembly
            && !Open.Contains(context.InterfaceMethod.DeclaringType)
                ? throw new InvalidInputException($"Clients may not call {context.InterfaceName}.")
                : context.Invoke();
    }
}
