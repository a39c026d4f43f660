using Azure.Data.Tables;
using OrleansWalks.Contracts;
using OrleansWalks.Grains;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Storage;
using OrleansWalks.Testing;

namespace OrleansWalks.Cluster.Tests;

/// <summary>An account of its own, and silo processes that reach it through a proxy. Tests start the silos that they need.</summary>
public sealed class ProcessCluster : IAsyncLifetime
{
    public const string Table = "OrleansWalks";

    private WalksClient? _client;

    public Azurite Azurite { get; } = new();

    public FlakyProxy Proxy { get; private set; } = null!;

    /// <summary>Every silo so far, ended ones too.</summary>
    internal List<SiloProcess> Silos { get; } = [];

    internal IEnumerable<SiloProcess> Running => Silos.Where(silo => silo.IsRunning);

    internal WalksClient Client => _client ??= new WalksClient(ClientOptions());

    /// <summary>What clients have told their users.</summary>
    internal System.Collections.Concurrent.ConcurrentQueue<string> Notices { get; } = [];

    internal IStore Store => new TableStore(new TableConnection(StorageAccount.Parse(Azurite.ConnectionString)));

    public async Task InitializeAsync()
    {
        await Azurite.InitializeAsync();
        Proxy = await FlakyProxy.StartAsync(Azurite);
    }

    public async Task DisposeAsync()
    {
        await DisconnectAsync();
        await Task.WhenAll(Silos.Select(silo => silo.DisposeAsync().AsTask()));
        await Proxy.DisposeAsync();
        await Azurite.DisposeAsync();
    }

    internal WalksClientOptions ClientOptions() =>
        new() { Cluster = Azurite.ConnectionString, ConnectTimeout = Eventually.Patience, Notify = Notices.Enqueue };

    internal async Task GrowToAsync(int silos, params string[] flags)
    {
        for (var running = Running.Count(); running < silos; running++)
        {
            Silos.Add(new SiloProcess(Proxy.ConnectionString, flags));
        }

        await Task.WhenAll(Running.Select(silo => silo.ReadyAsync()));
    }

    internal async Task DisconnectAsync() => await (Interlocked.Exchange(ref _client, null)?.DisposeAsync() ?? default);

    /// <summary>Read from the table, so that no grain is woken.</summary>
    internal async Task<JobRecord> RecordAsync(string job) => (await Store.ReadAsync<JobRecord>(Keys.Job(job)))!;

    internal async Task<List<string>> RowsAsync(string table = Table) => await new TableClient(Azurite.ConnectionString, table)
        .QueryAsync<TableEntity>(select: ["PartitionKey", "RowKey"]).Select(row => $"{row.PartitionKey} {row.RowKey}").ToListAsync();
}
