using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Streams;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Grains.Ranges;
using OrleansWalks.Grains.Silos;
using OrleansWalks.Grains.Streams;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Hosting;

/// <summary>
/// What every silo has, embedded, clustered or under test. The caller adds membership and an <see cref="IStore"/>.
/// </summary>
internal static class EngineSetup
{
    public static ISiloBuilder AddWalksEngine(this ISiloBuilder silo, EngineOptions options)
    {
        silo.Services
            .AddWalksSerialization()
            .AddSingleton(options)
            .AddSingleton<ComputeThreads>()
            .AddSingleton<PartCache>()
            .AddSingleton<WorkingMemory>()
            .AddSingleton<LoanDesk>()
            .AddSingleton<RangeServices>()
            .AddSingleton<JobPlanner>()
            .AddSingleton(services => new LocalQueueAdapter(StreamExchange.Provider, QueueOf(services)))
            .AddSingleton<IActivationWorkingSetObserver, Interruption>()
            .AddPlacementDirector<RangePlacement, RangePlacementDirector>();
        silo.Services.AddPlacementDirector<SiloPlacement, SiloPlacementDirector>();
        silo.Services.TryAddSingleton<IExchange, StreamExchange>();

        static LocalQueueAdapter Adapter(IServiceProvider services, string name) => services.GetRequiredService<LocalQueueAdapter>();
        return silo.AddPersistentStreams(StreamExchange.Provider, Adapter, streams =>
        {
            streams.ConfigureStreamPubSub(StreamPubSubType.ImplicitOnly);
            streams.ConfigurePartitionBalancing(Adapter);
            streams.ConfigurePullingAgent(agent => agent.Configure(pulling =>
            {
                // The agent waits on the queue, and looks at this timer only after it has met a new stream.
                pulling.GetQueueMsgsTimerPeriod = TimeSpan.FromMilliseconds(1);
                pulling.MaxEventDeliveryTime = TimeSpan.FromSeconds(20);

                // Every epoch of every job has streams of its own, which the agent should soon forget.
                pulling.StreamInactivityPeriod = TimeSpan.FromMinutes(3);
            }));
        });
    }

    /// <summary>
    /// An embedded silo lets batches gather while its cores are busy, and delivers them in far fewer calls. In a cluster they leave at
    /// once, so that the network works meanwhile.
    /// </summary>
    private static DeliveryQueue QueueOf(IServiceProvider services) =>
        new(services.GetRequiredService<IStore>().IsDurable
            ? () => Task.CompletedTask
            : services.GetRequiredService<ComputeThreads>().LullAsync);
}
