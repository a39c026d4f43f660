using System.IO.Hashing;
using Azure.Data.Tables;

namespace OrleansWalks.Storage;

/// <summary>
/// A value as rows: a manifest that holds it, or else names its chunks or its blob. Each write has a generation of its own,
/// so the old value stays whole until the manifest, which is written last, points away from it.
/// </summary>
internal static class ValueRows
{
    private const string BlobLength = "BlobLength";

    public static bool IsChunked(int length) => length > RowFormat.DataBytes;

    /// <summary>The rows of each transaction in turn, made only when they are needed.</summary>
    public static IEnumerable<List<TableEntity>> Transactions(string partition, string name, string generation, ReadOnlyMemory<byte> value)
    {
        var chunks = IsChunked(value.Length) ? ((value.Length - 1) / RowFormat.DataBytes) + 1 : 0;
        List<TableEntity> rows = [];
        for (var index = 0; index < chunks; index++)
        {
            if (rows.Count == RowFormat.RowsPerTransaction)
            {
                yield return rows;
                rows = [];
            }

            var rest = value[(index * RowFormat.DataBytes)..];
            var row = new TableEntity(partition, RowKeys.Chunk(name, generation, index));
            rows.Add(RowFormat.WithData(row, rest.Span[..Math.Min(rest.Length, RowFormat.DataBytes)]));
        }

        var manifest = Manifest(partition, name, generation, value.Span, RowFormat.FirstVersion);
        manifest["Chunks"] = chunks;
        rows.Add(chunks == 0 ? RowFormat.WithData(manifest, value.Span) : manifest);
        yield return rows;
    }

    /// <summary>The manifest of a value that lies in a blob.</summary>
    public static TableEntity BlobManifest(string partition, string name, string generation, ReadOnlySpan<byte> value)
    {
        var manifest = Manifest(partition, name, generation, value, RowFormat.Version);
        manifest[BlobLength] = value.Length;
        return manifest;
    }

    public static async Task<byte[]?> ReadAsync(ITable table, IBlobs? blobs, string partition, string name, CancellationToken cancellation)
    {
        string? incomplete = null;
        while (await table.GetAsync(partition, RowKeys.Manifests + name, cancellation).ConfigureAwait(false) is { } manifest)
        {
            RowFormat.CheckVersion(manifest);
            var generation = RowFormat.Get<string>(manifest, "Generation");
            if (generation == incomplete)
            {
                throw RowFormat.Damaged(manifest, "part of its value is missing");
            }

            var value = Allocate(manifest);
            var length = RowFormat.CopyData(manifest, value);
            if (manifest.ContainsKey(BlobLength))
            {
                var path = BlobShelf.PathOf(partition, name, generation);
                length = await (blobs ?? throw NoBlobs()).TryReadAsync(path, value, cancellation).ConfigureAwait(false) ? value.Length : -1;
            }
            else if (IsChunked(value.Length))
            {
                var filter = RowKeys.RowsFilter(partition, RowKeys.ChunksOf(name, generation));
                var chunks = table.QueryAsync(filter, null, RowFormat.RowsPerTransaction, cancellation);
                await foreach (var chunk in chunks.ConfigureAwait(false))
                {
                    length += RowFormat.CopyData(chunk, value.AsSpan(length));
                }
            }

            if (length == value.Length)
            {
                return XxHash128.Hash(value).AsSpan().SequenceEqual(RowFormat.Get<byte[]>(manifest, "Checksum"))
                    ? value
                    : throw RowFormat.Damaged(manifest, "its value does not match its checksum");
            }

            // Chunks and blobs are freed only after their manifest is replaced or removed: look again to tell that from damage.
            incomplete = generation;
        }

        return null;
    }

    private static TableEntity Manifest(string partition, string name, string generation, ReadOnlySpan<byte> value, int version)
    {
        var manifest = RowFormat.Versioned(partition, RowKeys.Manifests + name, version);
        manifest["Generation"] = generation;
        manifest["Length"] = value.Length;
        manifest["Checksum"] = XxHash128.Hash(value);
        return manifest;
    }

    private static InvalidInputException NoBlobs() =>
        new("The data is in blob storage, which a silo was not given. Start every silo with the same --blob-storage.");

    // The two counts must agree, so that damage to one of them cannot ask for gigabytes.
    private static byte[] Allocate(TableEntity manifest)
    {
        var length = RowFormat.Get<int>(manifest, "Length");
        var capacity = manifest.ContainsKey(BlobLength)
            ? RowFormat.Get<int>(manifest, BlobLength)
            : (long)Math.Max(1, RowFormat.Get<int>(manifest, "Chunks")) * RowFormat.DataBytes;
        return length >= 0 && length <= Math.Min(capacity, Array.MaxLength)
            ? GC.AllocateUninitializedArray<byte>(length)
            : throw RowFormat.Damaged(manifest, "its length is impossible");
    }
}
