using OrleansWalks.Testing;

namespace OrleansWalks.Storage.Tests;

[CollectionDefinition(nameof(Azurite))]
public sealed class SharedAzurite : ICollectionFixture<Azurite>;

[Collection(nameof(Azurite))]
public sealed class TableStoreTests(Azurite azurite) : StoreContract
{
    private protected override IStore Store { get; } =
        new TableStore(new TableConnection(StorageAccount.Parse(azurite.ConnectionString), TableTest.NewTableName()));
}

/// <summary>The stand-ins on which the cluster's soak runs keep the same contract as the emulator.</summary>
public sealed class MemoryServiceTests : StoreContract
{
    private protected override IStore Store { get; } = new TableStore(new MemoryTable(), new BlobShelf(new MemoryBlobs(), ""));
}
