using Azure.Data.Tables;
using OrleansWalks.Testing;

namespace OrleansWalks.Storage.Tests;

/// <summary>A table of the test's own, seen through a store behind a proxy, a store that goes direct, and as raw rows.</summary>
[Collection(nameof(Azurite))]
public abstract class TableTest(Azurite azurite) : StoreTest, IAsyncLifetime
{
    private protected Azurite Azurite => azurite;

    private protected string TableName { get; } = NewTableName();

    private protected FlakyProxy Proxy { get; private set; } = null!;

    private protected override IStore Store => Open(Proxy.ConnectionString);

    private protected IStore Direct => Open(azurite.ConnectionString);

    /// <summary>A store behind the proxy that gives up after one retry.</summary>
    private protected IStore Impatient => Open(Proxy.ConnectionString, TimeSpan.Zero);

    private protected TableClient Raw => new(azurite.ConnectionString, TableName);

    public async Task InitializeAsync() => Proxy = await FlakyProxy.StartAsync(azurite);

    public async Task DisposeAsync()
    {
        await Proxy.DisposeAsync();
        await Raw.DeleteAsync();
    }

    internal static string NewTableName() => $"T{Guid.NewGuid():N}";

    private protected TableStore Open(string connection, TimeSpan? patience = null) =>
        new(new TableConnection(StorageAccount.Parse(connection), TableName, patience));

    private protected async Task<List<string>> Keys(string prefix = "") => await Raw.QueryAsync<TableEntity>(select: ["RowKey"])
        .Select(row => row.RowKey).Where(key => key.StartsWith(prefix, StringComparison.Ordinal)).ToListAsync();

    /// <summary>Lets some transactions through, and then none, as if their sender had died.</summary>
    private protected void CutOffAfter(int transactions) =>
        Proxy.Inject(request => request.IsTransaction && transactions-- <= 0 ? ProxyFault.DropRequest : ProxyFault.None);

    /// <summary>Runs <paramref name="meanwhile"/> while the next request that matches is on its way.</summary>
    private protected void Before(Func<ProxiedRequest, bool> matches, Func<Task> meanwhile) => Proxy.Intercept(async request =>
    {
        if (matches(request))
        {
            Proxy.Heal();
            await meanwhile();
        }

        return ProxyFault.None;
    });
}
