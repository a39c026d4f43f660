using Azure.Data.Tables;
using OrleansWalks.Testing;

namespace OrleansWalks.Storage.Tests;

public sealed class TableFormatTests(Azurite azurite) : TableTest(azurite)
{
    private static readonly string Version1 =
        Path.Combine(Repository.Root, "tests", "OrleansWalks.Storage.Tests", "Fixtures", "version-1.json.gz");

    // Release 0.1.0 wrote these rows. Never regenerate the file: a new format gets a file of its own beside it.
    [Fact]
    public async Task Rows_of_version_1_open()
    {
        await TableDump.LoadAsync(Azurite.ConnectionString, TableName, Version1);

        Assert.Equal(["data.a.0", "job.a"], await List(""));
        await AssertHolds("job.a", "record", "version 1"u8.ToArray());
        await AssertHolds("job.a", "empty", []);
        await AssertHolds("data.a.0", "inline", Ramp(70_000));
        await AssertHolds("data.a.0", "chunked", Ramp(1_500_000));

        await Assert.ThrowsAsync<StaleWriterException>(() => Claim("data.a.0", 6));
        await (await Claim("data.a.0", 7)).WriteAsync("chunked", Bytes(9), default);
        Assert.Empty(await Keys("chunk"));
    }

    [Fact]
    public async Task A_dump_restores_what_it_saved()
    {
        await (await Claim("p", 1L << 40)).WriteAsync("v", Bytes(999), default);
        var path = Path.GetTempFileName();
        await TableDump.SaveAsync(Azurite.ConnectionString, TableName, path);
        await Raw.DeleteAsync();
        await TableDump.LoadAsync(Azurite.ConnectionString, TableName, path);
        File.Delete(path);

        await AssertHolds("p", "v", Bytes(999));
        await Assert.ThrowsAsync<StaleWriterException>(() => Claim("p", (1L << 40) - 1));
    }

    [Fact]
    public async Task A_small_value_takes_one_row_and_one_request_each_way()
    {
        var writer = await Claim("p");
        var before = Proxy.Requests;
        await writer.WriteAsync("v", Bytes(Row, 1), default);
        await writer.WriteAsync("v", Bytes(100), default);
        await AssertHolds("p", "v", Bytes(100));

        Assert.Equal(3, Proxy.Requests - before);
        Assert.Equal(["fence", "value_v"], await Keys());
    }

    [Fact]
    public async Task Transactions_are_nearly_full_and_within_the_limit_on_the_wire()
    {
        var name = new string('n', StoreNames.MaxLength);
        var writer = await Claim(name);
        List<int> sizes = [];
        Proxy.Inject(request =>
        {
            sizes.Add(request.Body.Length);
            return ProxyFault.None;
        });

        // In base64 these bytes are all '+', which a JSON writer may escape to six times the size.
        byte[] pluses = [0xFB, 0xEF, 0xBE];
        await writer.WriteAsync(name, Enumerable.Range(0, 8 * Row).Select(index => pluses[index % 3]).ToArray(), default);

        Assert.Equal(2, sizes.Count);
        Assert.All(sizes, size => Assert.InRange(size, 3_800_000, 4 << 20));
    }

    [Fact]
    public async Task Replacement_and_removal_free_their_own_chunks_only()
    {
        var writer = await Claim("p");
        await writer.WriteAsync("v.1", Bytes(Row + 1), default);
        await writer.WriteAsync("v", Bytes((2 * Row) + 1), default);
        await writer.WriteAsync("v", Bytes(Row + 1), default);
        Assert.Equal(4, (await Keys("chunk")).Count);
        await AssertHolds("p", "v.1", Bytes(Row + 1));

        await (await Claim("p")).RemoveAsync("v", default);
        Assert.Equal(["fence"], await Keys());
    }

    [Fact]
    public async Task Deletion_frees_every_row_without_downloading_any_even_if_the_fence_is_lost()
    {
        await (await Claim("data.0")).WriteAsync("v", Bytes(Row + 1), default);
        await (await Claim("data.1")).WriteAsync("v", Bytes(Row), default);
        await Raw.DeleteEntityAsync("data.1", "fence");
        var before = Proxy.ResponseBytes;
        await Store.DeleteAsync("data.", default);

        Assert.Empty(await Keys());
        Assert.InRange(Proxy.ResponseBytes - before, 1, 30_000);
    }

    [Theory]
    [InlineData("chunk", "row")]
    [InlineData("chunk", "D0")]
    [InlineData("chunk", "D10")]
    [InlineData("value", "Format")]
    [InlineData("value", "Generation")]
    [InlineData("value", "Length")]
    [InlineData("value", "Checksum")]
    public async Task A_missing_row_or_property_is_an_error(string kind, string property)
    {
        var row = await WriteAndFind(Row + 1, kind);
        row.Remove(property);
        await (property == "row" ? Raw.DeleteEntityAsync(row) : Raw.UpsertEntityAsync(row, TableUpdateMode.Replace));

        await AssertDamaged();
    }

    [Theory]
    [InlineData(100, "value")]
    [InlineData(Row + 1, "chunk")]
    public async Task A_flipped_bit_is_an_error(int length, string kind)
    {
        var row = await WriteAndFind(length, kind);
        row.GetBinary("D0")[50] ^= 1;
        await Raw.UpsertEntityAsync(row, TableUpdateMode.Replace);

        await AssertDamaged();
    }

    [Theory]
    [InlineData("Length", -1)]
    [InlineData("Length", 99)]
    [InlineData("Length", 101)]
    [InlineData("Length", int.MaxValue)]
    [InlineData("Length", "100")]
    [InlineData("Format", 0)]
    [InlineData("D0", "text")]
    public async Task A_wrong_manifest_is_an_error(string property, object value)
    {
        var row = await WriteAndFind(100, "value");
        row.Remove(property);
        row[property] = value;
        await Raw.UpsertEntityAsync(row, TableUpdateMode.Replace);

        await AssertDamaged();
    }

    [Theory]
    [InlineData("value")]
    [InlineData("fence")]
    public async Task A_newer_format_asks_for_an_upgrade(string kind)
    {
        var row = await WriteAndFind(100, kind);
        row["Format"] = RowFormat.Version + 1;
        await Raw.UpsertEntityAsync(row, TableUpdateMode.Replace);

        var error = await Assert.ThrowsAsync<CorruptStateException>(() => kind == "value" ? Read("p", "v") : Claim("p"));
        Assert.Contains("Upgrade", error.Message);
    }

    // A period that is prime shows parts that are out of order, and compresses to little.
    private static byte[] Ramp(int length) => [.. Enumerable.Range(0, length).Select(index => (byte)(index % 251))];

    private async Task<TableEntity> WriteAndFind(int length, string kind)
    {
        await (await Claim("p")).WriteAsync("v", Bytes(length), default);
        return await Raw.GetEntityAsync<TableEntity>("p", (await Keys(kind))[0]);
    }

    private async Task AssertDamaged()
    {
        var error = await Assert.ThrowsAsync<CorruptStateException>(() => Read("p", "v"));
        Assert.Contains("damaged", error.Message);

        await Store.DeleteAsync("p", default);
        Assert.Empty(await Keys());
    }
}
