using Azure;
using Azure.Data.Tables;

namespace OrleansWalks.Storage;

/// <summary>Requests to one table of Azure Table Storage, checked against the service's limits.</summary>
internal sealed class TableConnection : ITable
{
    private readonly TableClient client;
    private readonly Requests requests;

    /// <summary>Sends nothing yet.</summary>
    /// <param name="account">The account that has the table.</param>
    /// <param name="table">The table, which is created when a request finds it missing.</param>
    /// <param name="patience">How long one request is retried.</param>
    /// <param name="readOnly">Creates nothing, and takes a missing table for an empty one.</param>
    public TableConnection(StorageAccount account, string table = "OrleansWalks", TimeSpan? patience = null, bool readOnly = false)
    {
        // The SDK's own retries are off: they miss a transaction that is throttled inside a "202 Accepted" response.
        TableLimits.CheckTableName(table);
        client = account.CreateClient(retries: 0, Requests.NetworkTimeout).GetTableClient(table);
        requests = new Requests(account, patience ?? Requests.DefaultPatience, readOnly ? null : client.CreateIfNotExistsAsync);
    }

    public Task<TableEntity?> GetAsync(string partition, string key, CancellationToken cancellation) => requests.SendAsync(
        async () =>
        {
            var response = await client.GetEntityIfExistsAsync<TableEntity>(partition, key, null, cancellation).ConfigureAwait(false);
            return response.HasValue ? response.Value : null;
        },
        cancellation);

    public IAsyncEnumerable<TableEntity> QueryAsync(string filter, string[]? columns, int pageRows, CancellationToken cancellation) =>
        requests.PagesAsync(() => client.QueryAsync<TableEntity>(filter, pageRows, columns, cancellation), pageRows, cancellation);

    public Task<ETag?> TrySubmitAsync(IReadOnlyList<TableTransactionAction> transaction, CancellationToken cancellation)
    {
        TableLimits.Check(transaction);
        return requests.SendAsync<ETag?>(
            async () =>
            {
                try
                {
                    var responses = await client.SubmitTransactionAsync(transaction, cancellation).ConfigureAwait(false);
                    return responses.Value[0].Headers.ETag ?? default(ETag);
                }
                catch (RequestFailedException error) when (IsConflict(error))
                {
                    return null;
                }
            },
            cancellation);
    }

    private static bool IsConflict(RequestFailedException error) =>
        error.Status is 404 or 409 or 412 && !Requests.IsHomeMissing(error) && !Requests.IsTransient(error);
}
