using System.IO.Compression;
using System.Text.Json;
using Azure.Data.Tables;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Specialized;
using OrleansWalks.Testing;

namespace OrleansWalks.Storage.Tests;

/// <summary>Values in blobs, on Azurite. Only the partitions that begin with "data." use them, as in a cluster.</summary>
public sealed class BlobFormatTests(Azurite azurite) : TableTest(azurite)
{
    private const int Large = TableLimits.PropertyBytes + 1;

    private static readonly string Version2 = Path.Combine(Repository.Root, "tests", "OrleansWalks.Storage.Tests", "Fixtures", "version-2");

    private readonly string name = $"{Guid.NewGuid():N}";
    private Func<Intercepted.Request, Task> hook = _ => Task.CompletedTask;

    [Fact]
    public async Task Bulk_values_go_to_blobs_and_records_stay_in_rows()
    {
        var store = await OpenAsync();
        await (await store.ClaimAsync("job.a", 1, default)).WriteAsync("record", Bytes(Large), default);
        var writer = await store.ClaimAsync("data.a.0", 1, default);
        await writer.WriteAsync("small", Bytes(Large - 1), default);
        await writer.WriteAsync("v", Bytes(Row + 1), default);
        await writer.WriteAsync("v", Bytes(BlobConnection.BlockBytes + 1), default);

        Assert.StartsWith("data.a.0/v/", Assert.Single(await PathsAsync()));
        Assert.Empty(await Keys("chunk"));
        var read = await store.ReadAsync("data.a.0", "v", default);
        Assert.True(Bytes(BlobConnection.BlockBytes + 1).AsSpan().SequenceEqual(read));
        await (await store.ClaimAsync("data.a.0", 2, default)).RemoveAsync("v", default);
        Assert.Empty(await PathsAsync());
    }

    [Fact]
    public async Task A_value_in_chunks_is_read_and_replaced_once_there_are_blobs_but_not_the_other_way()
    {
        await (await Claim("data.a.0")).WriteAsync("v", Bytes(Row + 1), default);
        var store = await OpenAsync();
        Assert.Equal(Bytes(Row + 1), await store.ReadAsync("data.a.0", "v", default));
        await (await store.ClaimAsync("data.a.0", 1, default)).WriteAsync("v", Bytes(Large), default);

        Assert.Empty(await Keys("chunk"));
        Assert.Contains("--blob-storage", (await Assert.ThrowsAsync<InvalidInputException>(() => Read("data.a.0", "v"))).Message);
    }

    [Theory, InlineData("missing"), InlineData("short"), InlineData("changed")]
    public async Task A_damaged_blob_is_an_error(string damage)
    {
        var store = await OpenAsync();
        await (await store.ClaimAsync("data.a.0", 1, default)).WriteAsync("v", Bytes(Large), default);
        var blob = (await ContainerAsync()).GetBlobClient(Assert.Single(await PathsAsync()));
        await (damage == "missing"
            ? (Task)blob.DeleteAsync()
            : blob.UploadAsync(BinaryData.FromBytes(damage == "short" ? Bytes(Large - 1) : Bytes(Large, seed: 1)), overwrite: true));

        await Assert.ThrowsAsync<CorruptStateException>(() => store.ReadAsync("data.a.0", "v", default));
    }

    [Theory, InlineData("put"), InlineData("transaction")]
    public async Task A_writer_that_is_overtaken_midway_frees_no_blob_of_its_successor_and_leaves_none(string after)
    {
        var store = await OpenAsync();
        var stale = await store.ClaimAsync("data.a.0", 1, default);
        await stale.WriteAsync("v", Bytes(Large, 1), default);
        hook = async request =>
        {
            if (request == new Intercepted.Request(after, Applied: true))
            {
                hook = _ => Task.CompletedTask;
                await (await store.ClaimAsync("data.a.0", 2, default)).WriteAsync("v", Bytes(Large, 3), default);
            }
        };
        var outcome = await Record.ExceptionAsync(() => stale.WriteAsync("v", Bytes(Large, 2), default));
        await Assert.ThrowsAsync<StaleWriterException>(() => stale.WriteAsync("w", Bytes(Large), default));
        await Assert.ThrowsAsync<StaleWriterException>(() => stale.RemoveAsync("", default));

        Assert.Equal(after == "put", outcome is StaleWriterException);
        Assert.Equal(Bytes(Large, 3), await store.ReadAsync("data.a.0", "v", default));
        Assert.Single(await PathsAsync());
    }

    [Fact]
    public async Task A_slow_deleter_frees_no_blob_of_a_later_claim()
    {
        var store = await OpenAsync();
        await (await store.ClaimAsync("data.a.0", 1, default)).WriteAsync("v", Bytes(Large, 1), default);
        var listings = 0;
        hook = async request =>
        {
            // The first listing finds the partitions, and the second this one's blobs.
            if (request == new Intercepted.Request("list", Applied: false) && ++listings == 2)
            {
                await (await store.ClaimAsync("data.a.0", 1, default)).WriteAsync("v", Bytes(Large, 2), default);
            }
        };
        await store.DeleteAsync("data.", default);

        Assert.Equal(Bytes(Large, 2), await store.ReadAsync("data.a.0", "v", default));
    }

    [Fact]
    public async Task Deletion_frees_blobs_that_no_row_names_and_unfinished_uploads()
    {
        var store = await OpenAsync();
        await (await store.ClaimAsync("data.a.0", 1, default)).WriteAsync("v", Bytes(Large), default);
        var container = await ContainerAsync();
        await container.UploadBlobAsync("data.a.1/v/late", BinaryData.FromBytes(Bytes(9)));
        await container.GetBlockBlobClient("data.a.2/v/half").StageBlockAsync("AAAA", new MemoryStream(Bytes(9)));
        Assert.Equal(["data.a.0", "data.a.1", "data.a.2"], await store.ListAsync("", default).ToListAsync());

        await store.DeleteAsync("data.a.", default);
        Assert.Empty(await PathsAsync());
        Assert.Empty(await Keys());
    }

    [Fact]
    public async Task A_wrong_key_is_refused_and_not_quoted()
    {
        var wrong = Convert.ToBase64String(Bytes(64));
        var account = BlobAccount.Parse((await Azurite.BlobsAsync()).Replace(Azurite.AccountKey, wrong, StringComparison.Ordinal));
        var error = await Assert.ThrowsAsync<InvalidInputException>(() => new BlobConnection(account).PutAsync("a/b/c", Bytes(9), default));

        Assert.Contains("account key", error.Message);
        Assert.DoesNotContain(wrong, error.ToString());
    }

    // Never regenerate these files: a new format gets its own beside them.
    [Fact]
    public async Task Rows_and_blobs_of_version_2_open()
    {
        byte[] ramp = [.. Enumerable.Range(0, 100_000).Select(index => (byte)(index % 251))];
        var (store, container) = (await OpenAsync(), await ContainerAsync());
        await TableDump.LoadAsync(Azurite.ConnectionString, TableName, $"{Version2}.json.gz");
        await container.CreateIfNotExistsAsync();
        await using var file = new GZipStream(File.OpenRead($"{Version2}.blobs.json.gz"), CompressionMode.Decompress);
        foreach (var (path, bytes) in (await JsonSerializer.DeserializeAsync<Dictionary<string, byte[]>>(file))!)
        {
            await container.UploadBlobAsync(path, BinaryData.FromBytes(bytes));
        }

        Assert.Equal(ramp, await store.ReadAsync("data.a.0", "shelved", default));
        Assert.Equal(2, (await Raw.GetEntityAsync<TableEntity>("data.a.0", "value_shelved")).Value["Format"]);
        await Assert.ThrowsAsync<StaleWriterException>(() => store.ClaimAsync("data.a.0", 6, default));
    }

    private async Task<BlobContainerClient> ContainerAsync() =>
        BlobAccount.Parse(await Azurite.BlobsAsync()).CreateClient().GetBlobContainerClient(name);

    private async Task<BlobConnection> BlobsAsync() => new(BlobAccount.Parse(await Azurite.BlobsAsync()), name);

    private async Task<List<string>> PathsAsync() => await (await BlobsAsync()).ListAsync("", default).ToListAsync();

    private async Task<IStore> OpenAsync()
    {
        var table = new TableConnection(StorageAccount.Parse(Azurite.ConnectionString), TableName);
        var services = new Intercepted(table, await BlobsAsync(), request => hook(request));
        return new TableStore(services, new BlobShelf(services, "data."));
    }
}
