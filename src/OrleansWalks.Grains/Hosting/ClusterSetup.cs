using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using OrleansWalks.Contracts;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Hosting;

/// <summary>What a cluster's silos and clients must agree on. One storage account holds one cluster.</summary>
internal static class ClusterSetup
{
    private const string Id = "orleanswalks";

    public static ISiloBuilder JoinCluster(this ISiloBuilder silo, StorageAccount account, MutualTls? tls)
    {
        silo.Services.AddSingleton<IStore>(new TableStore(new TableConnection(account)));
        silo.Configure<ClusterOptions>(Identify)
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
        return tls is null ? silo : silo.UseTls(tls.Configure);
    }

    /// <summary>A host that connects to the cluster's gateways when it starts.</summary>
    public static IHost BuildClient(StorageAccount account, MutualTls? tls, TimeSpan patience)
    {
        var deadline = DateTime.UtcNow + patience;
        var host = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings());
        host.Services.AddSingleton<IHostLifetime, GuestLifetime>().AddWalksSerialization();
        host.UseOrleansClient(client =>
        {
            client
                .Configure<ClusterOptions>(Identify)
                .UseAzureStorageClustering(options =>
                    options.TableServiceClient = account.CreateClient(retries: 2, TimeSpan.FromSeconds(10)))
                .Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = TimeSpan.FromSeconds(3))
                .UseConnectionRetryFilter(
                    async (_, cancellation) =>
                    {
                        await Task.Delay(TimeSpan.FromMilliseconds(500), cancellation);
                        return DateTime.UtcNow < deadline;
                    });
            if (tls is not null)
            {
                client.UseTls(tls.Configure);
            }
        });
        return host.Build();
    }

    private static void Identify(ClusterOptions options) => options.ClusterId = options.ServiceId = Id;

    /// <summary>Keeps clients to the interfaces that validate what they are given. Ranges trust their orchestrator.</summary>
    private sealed class ClientGate : IIncomingGrainCallFilter
    {
        private static readonly Type[] Open = [typeof(IJobGrain), typeof(IGraphGrain), typeof(ICatalogGrain), typeof(ILabelGrain)];

        public Task Invoke(IIncomingGrainCallContext context) =>
            context.SourceId?.IsClient() == true
            && context.TargetContext.GrainInstance?.GetType().Assembly == typeof(ClientGate).Assembly
            && !Open.Contains(context.InterfaceMethod.DeclaringType)
                ? throw new InvalidInputException($"Clients may not call {context.InterfaceName}.")
                : context.Invoke();
    }
}
