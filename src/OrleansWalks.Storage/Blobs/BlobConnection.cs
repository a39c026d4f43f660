using Azure;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;

namespace OrleansWalks.Storage;

/// <summary>Requests to one container of Azure Blob Storage. Bytes move a block at a time, so a failure repeats only that block.</summary>
internal sealed class BlobConnection : IBlobs
{
    /// <summary>The service allows 50,000 blocks of 4,000 MiB. A value is one array, so it has at most 128 of these.</summary>
    public const int BlockBytes = 16 << 20;

    private const int PathLength = 1024;

    private readonly BlobContainerClient container;
    private readonly Requests requests;

    /// <summary>Sends nothing yet.</summary>
    /// <param name="account">The account that has the container.</param>
    /// <param name="name">The container, which is created when a request finds it missing.</param>
    /// <param name="patience">How long one request is retried.</param>
    public BlobConnection(BlobAccount account, string name = "orleanswalks", TimeSpan? patience = null)
    {
        container = account.CreateClient(retries: 0, Requests.NetworkTimeout).GetBlobContainerClient(name);
        requests = new Requests(
            account, patience ?? Requests.DefaultPatience, token => container.CreateIfNotExistsAsync(cancellationToken: token));
    }

    public async Task PutAsync(string path, ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        // Azurite would take a longer one, and the service would not.
        ArgumentOutOfRangeException.ThrowIfGreaterThan(path.Length, PathLength);
        var blob = container.GetBlockBlobClient(path);
        if (bytes.Length <= BlockBytes)
        {
            await requests.SendAsync(() => blob.UploadAsync(StreamOf(bytes), new BlobUploadOptions(), cancellation), cancellation)
                .ConfigureAwait(false);
            return;
        }

        List<string> ids = [];
        foreach (var block in Blocks(bytes.Length))
        {
            ids.Add(Convert.ToBase64String(BitConverter.GetBytes(ids.Count)));
            await requests.SendAsync(() => blob.StageBlockAsync(ids[^1], StreamOf(bytes[block]), null, cancellation), cancellation)
                .ConfigureAwait(false);
        }

        await requests.SendAsync(() => blob.CommitBlockListAsync(ids, new CommitBlockListOptions(), cancellation), cancellation)
            .ConfigureAwait(false);
    }

    public async Task<bool> TryReadAsync(string path, Memory<byte> bytes, CancellationToken cancellation)
    {
        var blob = container.GetBlobClient(path);
        foreach (var block in Blocks(bytes.Length))
        {
            if (!await requests.SendAsync(() => TryReadAsync(blob, block.Start.Value, bytes[block], cancellation), cancellation)
                .ConfigureAwait(false))
            {
                return false;
            }
        }

        return true;
    }

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation) => requests
        .PagesAsync(() => container.GetBlobsAsync(BlobTraits.None, BlobStates.Uncommitted, prefix, cancellation), null, cancellation)
        .Select(blob => blob.Name);

    public Task DeleteAsync(string path, CancellationToken cancellation) =>
        requests.SendAsync(() => container.DeleteBlobIfExistsAsync(path, cancellationToken: cancellation), cancellation);

    private static Stream StreamOf(ReadOnlyMemory<byte> bytes) => BinaryData.FromBytes(bytes).ToStream();

    private static IEnumerable<Range> Blocks(int length) => Enumerable.Range(0, ((length - 1) / BlockBytes) + 1)
        .Select(block => (block * BlockBytes)..(int)Math.Min(length, (block + 1L) * BlockBytes));

    private static async Task<bool> TryReadAsync(BlobClient blob, int offset, Memory<byte> bytes, CancellationToken cancellation)
    {
        try
        {
            var options = new BlobDownloadOptions { Range = new HttpRange(offset, bytes.Length) };
            using var download = (await blob.DownloadStreamingAsync(options, cancellation).ConfigureAwait(false)).Value;
            if (download.Details.ContentLength != bytes.Length)
            {
                return false;
            }

            await download.Content.ReadExactlyAsync(bytes, cancellation).ConfigureAwait(false);
            return true;
        }
        catch (RequestFailedException error) when (error.Status is 404 or 416)
        {
            return false;
        }
    }
}
