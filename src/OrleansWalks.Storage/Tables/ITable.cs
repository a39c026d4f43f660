using Azure;
using Azure.Data.Tables;

namespace OrleansWalks.Storage;

/// <summary>What a store needs of a table. A call that throws <see cref="StorageUnavailableException"/> may have been applied.</summary>
internal interface ITable
{
    /// <summary>The row, or null if there is none.</summary>
    Task<TableEntity?> GetAsync(string partition, string key, CancellationToken cancellation);

    /// <summary>The rows that match, in key order, with the given columns or else all.</summary>
    IAsyncEnumerable<TableEntity> QueryAsync(string filter, string[]? columns, int pageRows, CancellationToken cancellation);

    /// <summary>
    /// Applies all the actions or none, and returns the new ETag of the first row. Null means that a row was not as an
    /// action required, which is also what a retry finds when the first attempt succeeded and its response was lost.
    /// </summary>
    Task<ETag?> TrySubmitAsync(IReadOnlyList<TableTransactionAction> transaction, CancellationToken cancellation);
}
