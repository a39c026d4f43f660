using Azure.Data.Tables;

namespace OrleansWalks.Storage;

/// <summary>Where a cluster's tables are, and the credential that opens them.</summary>
internal sealed class StorageAccount : Account<TableServiceClient, TableClientOptions>
{
    private StorageAccount(string connection)
        : base("Table", connection, (text, options) => new(text, options), (address, identity, options) => new(address, identity, options))
    {
    }

    public static StorageAccount Parse(string connection) => new(connection);

    protected override TableClientOptions NewOptions() => new();

    protected override Uri EndpointOf(TableServiceClient client) => client.Uri;
}
