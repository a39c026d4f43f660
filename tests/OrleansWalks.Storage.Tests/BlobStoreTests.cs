using OrleansWalks.Testing;

namespace OrleansWalks.Storage.Tests;

[Collection(nameof(Azurite))]
public sealed class BlobStoreTests(Azurite azurite) : StoreContract, IAsyncLifetime
{
    private IStore store = null!;

    private protected override IStore Store => store;

    public async Task InitializeAsync() => store = new TableStore(
        new TableConnection(StorageAccount.Parse(azurite.ConnectionString), TableTest.NewTableName()),
        new BlobShelf(new BlobConnection(BlobAccount.Parse(await azurite.BlobsAsync()), $"{Guid.NewGuid():N}"), ""));

    public Task DisposeAsync() => Task.CompletedTask;
}
