namespace OrleansWalks.Storage.Tests;

public sealed class FolderStoreTests : StoreContract, IDisposable
{
    private readonly string root = Directory.CreateTempSubdirectory("owalk-test-").FullName;
    private FolderStore store;

    public FolderStoreTests() => store = FolderStore.TryOpen(Folder, FolderHolder.Command)!;

    private protected override IStore Store => store;

    private StoreFolder Folder => new(root);

    public void Dispose()
    {
        store.Dispose();
        Directory.Delete(root, recursive: true);
    }

    [Fact]
    public async Task One_store_has_the_folder_and_the_next_finds_its_values_without_its_temporary_files()
    {
        var writer = await Claim("p", 7);
        await writer.WriteAsync("v", Bytes(99), default);
        var halfWritten = Path.Join(Folder.Own(".tmp"), "half");
        await File.WriteAllBytesAsync(halfWritten, Bytes(5));
        Assert.Null(FolderStore.TryOpen(Folder, FolderHolder.Resident));
        Assert.Equal(FolderHolder.Command, FolderLock.HolderOf(Folder));

        store.Dispose();
        Assert.Equal(FolderHolder.Nobody, FolderLock.HolderOf(Folder));
        store = FolderStore.TryOpen(Folder, FolderHolder.Resident)!;

        Assert.Equal(FolderHolder.Resident, FolderLock.HolderOf(Folder));
        await Assert.ThrowsAsync<ObjectDisposedException>(() => writer.WriteAsync("v", Bytes(1), default));
        await AssertHolds("p", "v", Bytes(99));
        Assert.False(File.Exists(halfWritten));
    }

    [Fact]
    public async Task A_view_reads_beside_the_writer_and_changes_nothing()
    {
        using var view = new FolderView(Folder);
        await (await Claim("p")).WriteAsync("v", Bytes(9999), default);
        await (await view.ClaimAsync("q", 0, default)).WriteAsync("v", Bytes(3), default);

        Assert.Equal(Bytes(9999), await view.UnpackAsync("p", "v", bytes => bytes.ToArray(), default));
        Assert.Equal(["p", "q"], await view.ListAsync("", default).ToListAsync());
        await view.DeleteAsync("", default);
        Assert.Equal(["p"], await List(""));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(15)]
    [InlineData(60)]
    [InlineData(116)]
    public async Task A_file_that_was_cut_or_altered_is_refused(int keptBytes)
    {
        await (await Claim("p")).WriteAsync("v", Bytes(100), default);
        var bytes = await File.ReadAllBytesAsync(Folder.PathOf("p", "v"));
        bytes[^1] ^= 1;
        await File.WriteAllBytesAsync(Folder.PathOf("p", "v"), bytes[..keptBytes]);

        await Assert.ThrowsAsync<CorruptStateException>(() => Read("p", "v"));
        await Assert.ThrowsAsync<CorruptStateException>(() => store.UnpackAsync("p", "v", value => value.ToArray(), default));
    }

    [Fact]
    public async Task A_write_that_the_disk_refuses_leaves_the_old_value()
    {
        var writer = await Claim("p");
        await writer.WriteAsync("record", Bytes(9), default);
        Directory.Delete(Folder.Own(".tmp"));

        await Assert.ThrowsAsync<JobFailedException>(() => writer.WriteAsync("record", Bytes(8), default));
        await AssertHolds("p", "record", Bytes(9));
        Assert.NotNull(store.Stuck);
        Assert.False(File.Exists(Folder.Own(".reserve")));
    }

    [Fact]
    public void A_newer_format_and_a_folder_of_other_things_are_refused()
    {
        var marker = Folder.MarkerFile;
        File.WriteAllText(marker, $"{StoreFolder.Format + 1}\n");
        Assert.Contains("Upgrade", Assert.Throws<CorruptStateException>(() => Folder).Message);

        File.Move(marker, Path.Join(root, "thesis.tex"));
        Assert.Contains("other files", Assert.Throws<InvalidInputException>(() => Folder).Message);
    }
}
