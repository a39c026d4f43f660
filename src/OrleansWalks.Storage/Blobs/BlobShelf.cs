namespace OrleansWalks.Storage;

/// <summary>
/// Where large values lie instead of in rows. A blob is named by its generation and counts only once a manifest names it, so writing
/// one needs no fence. Deleting one cannot be fenced, so a writer deletes only what it had listed before a transaction that proved its
/// claim: no later owner can have written that.
/// </summary>
/// <param name="Blobs">The container.</param>
/// <param name="Partitions">The prefix of the partitions whose large values go there.</param>
/// <param name="LargestInRow">A value up to this size stays in its manifest, where it takes one request instead of two.</param>
internal sealed record BlobShelf(IBlobs Blobs, string Partitions, int LargestInRow = TableLimits.PropertyBytes)
{
    private const int ConcurrentDeletions = 8;

    public static string PathOf(string partition, string name, string generation) => $"{partition}/{name}/{generation}";

    public static string NameOf(string path) => path.Split('/')[1];

    public bool Serves(string partition) => partition.StartsWith(Partitions, StringComparison.Ordinal);

    public async Task<List<string>> PathsAsync(string partition, CancellationToken cancellation) =>
        await Blobs.ListAsync($"{partition}/", cancellation).ToListAsync(cancellation).ConfigureAwait(false);

    /// <summary>The partitions that have blobs. One may have no rows, if an upload landed after its deletion.</summary>
    public IAsyncEnumerable<string> PartitionsAsync(string prefix, CancellationToken cancellation) =>
        Serves(prefix) || Partitions.StartsWith(prefix, StringComparison.Ordinal)
            ? Blobs.ListAsync(prefix, cancellation).Select(path => path.Split('/')[0])
            : AsyncEnumerable.Empty<string>();

    public Task DeleteAsync(IEnumerable<string> paths, CancellationToken cancellation) => Parallel.ForEachAsync(
        paths,
        new ParallelOptions { MaxDegreeOfParallelism = ConcurrentDeletions, CancellationToken = cancellation },
        (path, token) => new ValueTask(Blobs.DeleteAsync(path, token)));
}
