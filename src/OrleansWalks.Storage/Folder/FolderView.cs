namespace OrleansWalks.Storage;

/// <summary>
/// A store's folder for a process that only reads it, as any number may beside its one writer. What that process's own jobs write stays in
/// a <see cref="LocalStore"/>, under ids that the folder does not have.
/// </summary>
internal sealed class FolderView(StoreFolder folder) : IStore, IDisposable
{
    private readonly LocalStore _own = new();

    public bool IsDurable => false;

    public Task<IPartitionWriter> ClaimAsync(string partition, long epoch, CancellationToken cancellation) =>
        _own.ClaimAsync(partition, epoch, cancellation);

    public async Task<byte[]?> ReadAsync(string partition, string name, CancellationToken cancellation) =>
        await _own.ReadAsync(partition, name, cancellation).ConfigureAwait(false) ?? ValueFile.Read(folder.PathOf(partition, name));

    public async Task<T?> UnpackAsync<T>(string partition, string name, Func<ReadOnlySpan<byte>, T> unpack, CancellationToken cancellation)
        where T : class =>
        await _own.ReadAsync(partition, name, cancellation).ConfigureAwait(false) is { } own
            ? unpack(own)
            : ValueFile.Read(folder.PathOf(partition, name), unpack);

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation) =>
        _own.ListAsync(prefix, cancellation).Union(folder.Partitions(prefix).ToAsyncEnumerable()).Order(StringComparer.Ordinal);

    public Task DeleteAsync(string prefix, CancellationToken cancellation) => _own.DeleteAsync(prefix, cancellation);

    public void Dispose() => _own.Dispose();
}
