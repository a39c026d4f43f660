using System.Globalization;
using System.Net;
using Azure.Data.Tables;
using Orleans.Messaging;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Hosting;

/// <summary>
/// The active silos' gateways, from Orleans' membership table. Orleans' own provider first tries to create that table, so a client would
/// need the right to write.
/// </summary>
internal sealed class GatewayList(StorageAccount account, string cluster) : IGatewayListProvider
{
    public const string Table = "OrleansSiloInstances";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly TableConnection _table = new(account, Table, TimeSpan.Zero, readOnly: true);

    public TimeSpan MaxStaleness => TimeSpan.FromSeconds(3);

    public bool IsUpdatable => true;

    public Task InitializeGatewayListProvider() => Task.CompletedTask;

    public async Task<IList<Uri>> GetGateways()
    {
        using var timeout = new CancellationTokenSource(Patience);
        var filter = TableClient.CreateQueryFilter($"PartitionKey eq {cluster} and Status eq {nameof(SiloStatus.Active)}");
        return await _table.QueryAsync(filter, null, TableLimits.PageEntities, timeout.Token)
            .Where(row => row.GetString("ProxyPort") is not (null or "0"))
            .Select(row => SiloAddress.New(IPAddress.Parse(row.GetString("Address")), Number(row, "ProxyPort"), Number(row, "Generation")))
            .Select(gateway => gateway.ToGatewayUri())
            .ToListAsync(timeout.Token).ConfigureAwait(false);
    }

    private static int Number(TableEntity row, string column) => int.Parse(row.GetString(column), CultureInfo.InvariantCulture);
}
