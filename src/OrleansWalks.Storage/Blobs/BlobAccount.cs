using Azure.Storage.Blobs;

namespace OrleansWalks.Storage;

/// <summary>Where a cluster's blobs are, and the credential that opens them.</summary>
internal sealed class BlobAccount : Account<BlobServiceClient, BlobClientOptions>
{
    private BlobAccount(string connection)
        : base("Blob", connection, (text, options) => new(text, options), (address, identity, options) => new(address, identity, options))
    {
    }

    public static BlobAccount Parse(string connection) => new(connection);

    // Nothing newer is needed, and Azurite refuses a version that it does not know.
    protected override BlobClientOptions NewOptions() => new(BlobClientOptions.ServiceVersion.V2024_11_04);

    protected override Uri EndpointOf(BlobServiceClient client) => client.Uri;
}
