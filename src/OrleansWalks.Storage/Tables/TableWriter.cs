using System.Diagnostics.CodeAnalysis;

namespace OrleansWalks.Storage;

/// <summary>Writes and frees the values of a claimed partition.</summary>
/// <param name="fence">The claim.</param>
/// <param name="chunkedNames">The names that may have chunks, which spares a small write the search for any.</param>
/// <param name="shelf">Where large values go, if not into chunks.</param>
/// <param name="blobs">The blobs that were there at the claim, and those that this writer has begun since.</param>
/// <param name="uploads">The store's places for large values on their way out.</param>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds nothing to dispose unless its wait handle is used.")]
internal sealed class TableWriter(Fence fence, HashSet<string> chunkedNames, BlobShelf? shelf, List<string> blobs, SemaphoreSlim uploads)
    : IPartitionWriter
{
    // Calls take turns: each transaction needs the ETag of the one before, and none may free chunks that another is writing.
    private readonly SemaphoreSlim turn = new(1);

    public Task WriteAsync(string name, ReadOnlyMemory<byte> value, CancellationToken cancellation)
    {
        StoreNames.Check(name);
        return HoldingAsync(turn, () => ReplaceAsync(name, value, cancellation), cancellation);
    }

    public Task RemoveAsync(string prefix, CancellationToken cancellation)
    {
        StoreNames.CheckPrefix(prefix);
        return HoldingAsync(turn, () => FreeAsync(prefix, cancellation), cancellation);
    }

    private static async Task HoldingAsync(SemaphoreSlim semaphore, Func<Task> work, CancellationToken cancellation)
    {
        await semaphore.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            await work().ConfigureAwait(false);
        }
        finally
        {
            semaphore.Release();
        }
    }

    private async Task ReplaceAsync(string name, ReadOnlyMemory<byte> value, CancellationToken cancellation)
    {
        var generation = Fence.NewId();
        var hadChunks = chunkedNames.Contains(name);
        var path = value.Length > shelf?.LargestInRow ? BlobShelf.PathOf(fence.Partition, name, generation) : null;
        var chunked = path is null && ValueRows.IsChunked(value.Length);
        if (chunked)
        {
            // Noted first, so that the chunks of a write that fails are freed by the next.
            chunkedNames.Add(name);
        }

        var writing = path is not null ? ShelveAsync(name, generation, path, value, cancellation)
            : chunked ? HoldingAsync(uploads, UploadAsync, cancellation)
            : UploadAsync();
        await writing.ConfigureAwait(false);
        await FreeBlobsAsync(old => old != path && BlobShelf.NameOf(old) == name, cancellation).ConfigureAwait(false);
        if (hadChunks)
        {
            var current = RowKeys.ChunksOf(name, generation);
            await fence.FreeAsync(RowKeys.ChunksOf(name), key => !key.StartsWith(current, StringComparison.Ordinal), cancellation)
                .ConfigureAwait(false);
        }

        if (!chunked)
        {
            chunkedNames.Remove(name);
        }

        async Task UploadAsync()
        {
            foreach (var rows in ValueRows.Transactions(fence.Partition, name, generation, value))
            {
                await fence.PutAsync(rows, cancellation).ConfigureAwait(false);
            }
        }
    }

    private async Task ShelveAsync(string name, string generation, string path, ReadOnlyMemory<byte> value, CancellationToken cancellation)
    {
        blobs.Add(path);
        await HoldingAsync(uploads, () => shelf!.Blobs.PutAsync(path, value, cancellation), cancellation).ConfigureAwait(false);
        try
        {
            await fence.PutAsync([ValueRows.BlobManifest(fence.Partition, name, generation, value.Span)], cancellation)
                .ConfigureAwait(false);
        }
        catch (StaleWriterException)
        {
            // The manifest may have landed just before the claim was lost. If not, it never will, and nobody else knows of the blob.
            var manifest = await fence.GetAsync(RowKeys.Manifests + name, cancellation).ConfigureAwait(false);
            await FreeBlobsAsync(own => own == path && !generation.Equals(manifest?["Generation"]), cancellation).ConfigureAwait(false);
            throw;
        }
    }

    private async Task FreeBlobsAsync(Predicate<string> chosen, CancellationToken cancellation)
    {
        if (blobs.FindAll(chosen) is [_, ..] paths)
        {
            await shelf!.DeleteAsync(paths, cancellation).ConfigureAwait(false);
            blobs.RemoveAll(chosen);
        }
    }

    private async Task FreeAsync(string prefix, CancellationToken cancellation)
    {
        // An empty transaction proves the claim, and shuts out any abandoned write that could land after the listing.
        await fence.PutAsync([], cancellation).ConfigureAwait(false);
        await fence.FreeAsync(RowKeys.Manifests + prefix, _ => true, cancellation).ConfigureAwait(false);
        if (chunkedNames.Any(Matches))
        {
            await fence.FreeAsync(RowKeys.Chunks + prefix, _ => true, cancellation).ConfigureAwait(false);
            chunkedNames.RemoveWhere(Matches);
        }

        await FreeBlobsAsync(path => Matches(BlobShelf.NameOf(path)), cancellation).ConfigureAwait(false);

        bool Matches(string name) => name.StartsWith(prefix, StringComparison.Ordinal);
    }
}
