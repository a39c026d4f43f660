using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Core.Internal;
using Orleans.TestingHost;
using OrleansWalks.Client;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Grains.Streams;
using OrleansWalks.Storage;

namespace OrleansWalks.Cluster.Tests;

/// <summary>Silos in this process on one store, with the <see cref="Graphs"/> imported and a checkpoint after every round.</summary>
internal sealed class LocalCluster : IAsyncDisposable
{
    public const long SiloMemoryBytes = 256 << 20;

    private readonly LocalStore _values = new(durable: true);
    private readonly InProcessTestCluster _silos;

    public LocalCluster(short silos)
    {
        Store = new FaultyStore(_values, () => Faults);
        var engine = new EngineOptions
        {
            Threads = 1,

            // So that the same jobs send walkers on the one cluster, and use copies on the other.
            GraphCopies = silos == 2,
            MemoryBytes = SiloMemoryBytes,
            CheckpointInterval = TimeSpan.Zero,
            RecoveryPause = TimeSpan.FromMilliseconds(1),
        };
        var builder = new InProcessTestClusterBuilder(silos);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureHost(host => host.Logging.ClearProviders());
        builder.ConfigureClient(client => client.Services.AddWalksSerialization());
        builder.ConfigureSilo((_, silo) =>
        {
            silo.Services.AddSingleton<IStore>(Store).AddSingleton<IExchange>(services => new Exchange(this, new StreamExchange(services)));
            silo.AddWalksEngine(engine).AddIncomingGrainCallFilter(
                call => call.TargetId.Type.ToString() == "range" ? Faults.CallAsync(call, Grains) : call.Invoke());
        });
        _silos = builder.Build();
    }

    public Faults Faults { get; set; } = new(FaultKind.None);

    public FaultyStore Store { get; }

    public IGrainFactory Grains => _silos.Client;

    public WalksClient Client { get; private set; } = null!;

    public async Task StartAsync()
    {
        await _silos.DeployAsync();
        Client = new WalksClient(new Connection(Grains, Eventually.Patience));
        await Client.ImportAllAsync();
    }

    public IJobGrain GrainOf(Job job) => Grains.GetGrain<IJobGrain>(Keys.Job(job.Id));

    /// <summary>The next call finds a new activation, which has only what is stored.</summary>
    public Task DeactivateAsync(Job job) => GrainOf(job).Cast<IGrainManagementExtension>().DeactivateOnIdle().AsTask();

    public async Task<string[]> PartitionsAsync() => await Store.ListAsync("", default).ToArrayAsync();

    public async ValueTask DisposeAsync()
    {
        await _silos.DisposeAsync();
        _values.Dispose();
    }

    private sealed class Exchange(LocalCluster cluster, IExchange streams) : IExchange
    {
        public Task SendAsync(string receiver, Batch batch) => cluster.Faults.SendAsync(streams, receiver, batch);
    }
}
