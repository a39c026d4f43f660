using System.Runtime.CompilerServices;
using Azure;
using Azure.Data.Tables;
using OrleansWalks.Storage;

namespace OrleansWalks.Testing.Doubles;

/// <summary>Runs a hook before and after each request to a table and a container. A hook may wait, or throw.</summary>
internal sealed class Intercepted(ITable table, IBlobs blobs, Func<Intercepted.Request, Task> hook) : ITable, IBlobs
{
    public Task<TableEntity?> GetAsync(string partition, string key, CancellationToken cancellation) =>
        SendAsync("get", () => table.GetAsync(partition, key, cancellation));

    public IAsyncEnumerable<TableEntity> QueryAsync(string filter, string[]? columns, int pageRows, CancellationToken cancellation) =>
        ListAsync("query", () => table.QueryAsync(filter, columns, pageRows, cancellation), cancellation);

    public Task<ETag?> TrySubmitAsync(IReadOnlyList<TableTransactionAction> transaction, CancellationToken cancellation) =>
        SendAsync("transaction", () => table.TrySubmitAsync(transaction, cancellation));

    public Task PutAsync(string path, ReadOnlyMemory<byte> bytes, CancellationToken cancellation) =>
        SendAsync("put", () => DoneAsync(blobs.PutAsync(path, bytes, cancellation)));

    public Task<bool> TryReadAsync(string path, Memory<byte> bytes, CancellationToken cancellation) =>
        SendAsync("read", () => blobs.TryReadAsync(path, bytes, cancellation));

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation) =>
        ListAsync("list", () => blobs.ListAsync(prefix, cancellation), cancellation);

    public Task DeleteAsync(string path, CancellationToken cancellation) =>
        SendAsync("delete", () => DoneAsync(blobs.DeleteAsync(path, cancellation)));

    private static async Task<bool> DoneAsync(Task request)
    {
        await request;
        return true;
    }

    private async IAsyncEnumerable<T> ListAsync<T>(
        string kind, Func<IAsyncEnumerable<T>> list, [EnumeratorCancellation] CancellationToken cancellation)
    {
        foreach (var item in await SendAsync(kind, () => list().ToListAsync(cancellation).AsTask()))
        {
            yield return item;
        }
    }

    private async Task<T> SendAsync<T>(string kind, Func<Task<T>> request)
    {
        await hook(new Request(kind, Applied: false));
        var response = await request();
        await hook(new Request(kind, Applied: true));
        return response;
    }

    internal readonly record struct Request(string Kind, bool Applied);
}
