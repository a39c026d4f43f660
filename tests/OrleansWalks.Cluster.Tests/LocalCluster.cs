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

    /// <param name="silos">How many there are.</param>
    /// <param name="memoryBytes">What each offers.</param>
    /// <param name="storeOf">Makes each silo's own way to a store, in place of <see cref="Store"/>.</param>
    public LocalCluster(short silos, long memoryBytes = SiloMemoryBytes, Func<IStore>? storeOf = null)
    {
        Store = new FaultyStore(_values, () => Faults);
        var engine = new EngineOptions
        {
            Threads = 1,
            MemoryBytes = memoryBytes,
            Clock = Clock,
            CheckpointInterval = TimeSpan.Zero,
            RecoveryPause = TimeSpan.FromMilliseconds(1),
        };
        var builder = new InProcessTestClusterBuilder(silos);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureHost(host => host.Logging.ClearProviders());
        builder.ConfigureClient(client => client.Services.AddWalksSerialization());
        var started = 0;
        builder.ConfigureSilo((_, silo) =>
        {
            // Every third silo keeps no copies, so that on three silos some ranges send walkers even if others need not.
            var own = engine with { GraphCopies = Interlocked.Increment(ref started) % 3 != 0 };
            silo.Services.AddSingleton(storeOf?.Invoke() ?? Store)
                .AddSingleton<IExchange>(services => new Exchange(this, new StreamExchange(services)));
            silo.AddWalksEngine(own).AddIncomingGrainCallFilter(
                call => call.TargetId.Type.ToString() is "range" or "job" ? Faults.CallAsync(call, Grains) : call.Invoke());
        });
        _silos = builder.Build();
    }

    public Faults Faults { get; set; } = new(FaultKind.None);

    public FaultyStore Store { get; }

    public JumpingClock Clock { get; } = new();

    public IGrainFactory Grains => _silos.Client;

    public WalksClient Client { get; private set; } = null!;

    public async Task StartAsync(bool withGraphs = true)
    {
        await _silos.DeployAsync();
        Client = new WalksClient(new Connection(Grains, Eventually.Patience) { FirstSilence = TimeSpan.FromSeconds(1) });
        await (withGraphs ? Client.ImportAllAsync() : Task.CompletedTask);
    }

    /// <summary>Kills a silo, whose store <paramref name="dying"/> is told first, and starts another.</summary>
    public async Task ReplaceSiloAsync(int index, Action<IStore> dying)
    {
        var silo = _silos.Silos[index];
        dying(silo.ServiceProvider.GetRequiredService<IStore>());
        await _silos.KillSiloAsync(silo);
        await silo.DisposeAsync();
        await _silos.StartAdditionalSiloAsync();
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

    internal sealed class JumpingClock : TimeProvider
    {
        public TimeSpan Ahead { get; set; }

        public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Ahead;
    }

    private sealed class Exchange(LocalCluster cluster, IExchange streams) : IExchange
    {
        public Task SendAsync(string receiver, Batch batch) => cluster.Faults.SendAsync(streams, receiver, batch);
    }
}
