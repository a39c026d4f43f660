using System.Collections.Concurrent;
using OrleansWalks.Storage;

namespace OrleansWalks.Testing.Doubles;

/// <summary>A container in this process.</summary>
internal sealed class MemoryBlobs : IBlobs
{
    private readonly ConcurrentDictionary<string, byte[]> blobs = new();

    public Task PutAsync(string path, ReadOnlyMemory<byte> bytes, CancellationToken cancellation) =>
        Task.FromResult(blobs[path] = bytes.ToArray());

    public Task<bool> TryReadAsync(string path, Memory<byte> bytes, CancellationToken cancellation) => Task.FromResult(
        blobs.TryGetValue(path, out var blob) && blob.Length >= bytes.Length && blob.AsMemory(0, bytes.Length).TryCopyTo(bytes));

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation) =>
        blobs.Keys.Where(path => path.StartsWith(prefix, StringComparison.Ordinal)).Order(StringComparer.Ordinal).ToAsyncEnumerable();

    public Task DeleteAsync(string path, CancellationToken cancellation) => Task.FromResult(blobs.TryRemove(path, out _));
}
