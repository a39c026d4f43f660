using System.Diagnostics.CodeAnalysis;

namespace OrleansWalks.Storage;

/// <summary>A cluster's store, in one table of Azure Table Storage. docs/storage.md describes the rows and the blobs.</summary>
/// <param name="table">The table.</param>
/// <param name="shelf">Where large values go; without it, they are cut into rows.</param>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds nothing to dispose unless its wait handle is used.")]
internal sealed class TableStore(ITable table, BlobShelf? shelf = null) : IStore
{
    // A transaction in flight holds about 10 MB, and makes the membership table's requests wait on a slow server.
    private const int ConcurrentUploads = 4;
    private const int ConcurrentDeletions = 4;

    private readonly SemaphoreSlim uploads = new(ConcurrentUploads);

    public bool IsDurable => true;

    public async Task<IPartitionWriter> ClaimAsync(string partition, long epoch, CancellationToken cancellation)
    {
        StoreNames.Check(partition);
        var own = ShelfOf(partition);
        var fence = await Fence.ClaimAsync(table, own, partition, epoch, cancellation).ConfigureAwait(false);
        var chunkedNames = await fence.KeysAsync(RowKeys.Chunks, cancellation).Select(RowKeys.NameOfChunk)
            .ToHashSetAsync(null, cancellation).ConfigureAwait(false);
        var blobs = own is null ? [] : await own.PathsAsync(partition, cancellation).ConfigureAwait(false);
        return new TableWriter(fence, chunkedNames, own, blobs, uploads);
    }

    public Task<byte[]?> ReadAsync(string partition, string name, CancellationToken cancellation)
    {
        StoreNames.Check(partition);
        StoreNames.Check(name);
        return ValueRows.ReadAsync(table, shelf?.Blobs, partition, name, cancellation);
    }

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation)
    {
        StoreNames.CheckPrefix(prefix);
        var partitions = table.QueryAsync(RowKeys.PartitionsFilter(prefix), ["PartitionKey"], TableLimits.PageEntities, cancellation)
            .Select(row => row.PartitionKey);
        return shelf is null
            ? partitions.Distinct()
            : partitions.Union(shelf.PartitionsAsync(prefix, cancellation)).Order(StringComparer.Ordinal);
    }

    public Task DeleteAsync(string prefix, CancellationToken cancellation) => Parallel.ForEachAsync(
        ListAsync(prefix, cancellation),
        new ParallelOptions { MaxDegreeOfParallelism = ConcurrentDeletions, CancellationToken = cancellation },
        (partition, token) => new ValueTask(Fence.DeleteAsync(table, ShelfOf(partition), partition, token)));

    private BlobShelf? ShelfOf(string partition) => shelf?.Serves(partition) == true ? shelf : null;
}
