using Azure;
using Azure.Data.Tables;

namespace OrleansWalks.Storage;

/// <summary>
/// One owner's hold on a partition. Each of its transactions also replaces the fence row, on condition that the row has
/// the ETag it saw last. So nothing lands after another claim, or after deletion, and a request that was given up on
/// cannot land after a later one. Calls must not overlap.
/// </summary>
internal sealed class Fence(ITable table, string partition, long epoch, string owner, ETag tag)
{
    // Whoever finds a deletion under way acts as its owner, so deleters help each other instead of overtaking each other.
    private const string Deleting = "deleting-";

    public string Partition => partition;

    public static async Task<Fence> ClaimAsync(ITable table, BlobShelf? shelf, string partition, long epoch, CancellationToken cancellation)
    {
        var owner = NewId();
        while (true)
        {
            var row = await ReadAsync(table, partition, cancellation).ConfigureAwait(false);
            if (row is not null && DeleterOf(row) is { } deleter)
            {
                // Or else the new owner would inherit what an interrupted deletion left.
                await new Fence(table, partition, 0, deleter, row.ETag).DropAsync(shelf, cancellation).ConfigureAwait(false);
            }
            else if (row is not null && RowFormat.Get<long>(row, "Epoch") is var held && held > epoch)
            {
                throw StaleWriterException.Outranked(partition, epoch, held);
            }
            else if (await TryTakeAsync(table, partition, row, epoch, owner, cancellation).ConfigureAwait(false) is { } fence)
            {
                return fence;
            }
        }
    }

    /// <summary>Frees a partition, however damaged. The fence goes last, so an interrupted deletion stays listed.</summary>
    public static async Task DeleteAsync(ITable table, BlobShelf? shelf, string partition, CancellationToken cancellation)
    {
        var owner = Deleting + NewId();
        Fence? fence = null;
        while (fence is null)
        {
            var row = await table.GetAsync(partition, RowKeys.Fence, cancellation).ConfigureAwait(false);
            fence = await TryTakeAsync(table, partition, row, 0, DeleterOf(row) ?? owner, cancellation).ConfigureAwait(false);
        }

        await fence.DropAsync(shelf, cancellation).ConfigureAwait(false);
    }

    public static string NewId() => Guid.NewGuid().ToString("N");

    public IAsyncEnumerable<string> KeysAsync(string prefix, CancellationToken cancellation) =>
        table.QueryAsync(RowKeys.RowsFilter(partition, prefix), ["RowKey"], TableLimits.PageEntities, cancellation)
            .Select(row => row.RowKey);

    public Task<TableEntity?> GetAsync(string key, CancellationToken cancellation) => table.GetAsync(partition, key, cancellation);

    /// <summary>Inserts or replaces the rows, all or none.</summary>
    public async Task PutAsync(IEnumerable<TableEntity> rows, CancellationToken cancellation)
    {
        var puts = rows.Select(row => new TableTransactionAction(TableTransactionActionType.UpsertReplace, row));
        if (!await TryCommitAsync([.. puts], cancellation).ConfigureAwait(false))
        {
            throw new StorageUnavailableException($"Storage refused a write to partition {partition}, although its claim holds.");
        }
    }

    /// <summary>Deletes the chosen rows among those whose keys begin with <paramref name="prefix"/>.</summary>
    public async Task FreeAsync(string prefix, Func<string, bool> chosen, CancellationToken cancellation)
    {
        // A row can go between the listing and the transaction, if another deleter is at work: then list again.
        bool complete;
        do
        {
            complete = true;
            var batches = KeysAsync(prefix, cancellation).Where(chosen).Chunk(TableLimits.TransactionEntities - 1);
            await foreach (var keys in batches.ConfigureAwait(false))
            {
                complete &= await TryCommitAsync([.. keys.Select(key => Deletion(key, ETag.All))], cancellation).ConfigureAwait(false);
            }
        }
        while (!complete);
    }

    private static async Task<TableEntity?> ReadAsync(ITable table, string partition, CancellationToken cancellation)
    {
        var row = await table.GetAsync(partition, RowKeys.Fence, cancellation).ConfigureAwait(false);
        if (row is not null)
        {
            RowFormat.CheckVersion(row);
        }

        return row;
    }

    private static async Task<Fence?> TryTakeAsync(
        ITable table, string partition, TableEntity? row, long epoch, string owner, CancellationToken cancellation)
    {
        // An earlier attempt whose response was lost, or another deleter.
        if (row is not null && OwnerOf(row) == owner)
        {
            return new Fence(table, partition, epoch, owner, row.ETag);
        }

        var taken = Row(partition, epoch, owner, NewId());
        TableTransactionAction action = row is null
            ? new(TableTransactionActionType.Add, taken)
            : new(TableTransactionActionType.UpdateReplace, taken, row.ETag);
        return await table.TrySubmitAsync([action], cancellation).ConfigureAwait(false) is { } tag
            ? new Fence(table, partition, epoch, owner, tag)
            : null;
    }

    private static TableEntity Row(string partition, long epoch, string owner, string transaction)
    {
        var row = RowFormat.Versioned(partition, RowKeys.Fence);
        row["Epoch"] = epoch;
        row["Owner"] = owner;
        row["Transaction"] = transaction;
        return row;
    }

    private static string? OwnerOf(TableEntity row) => row["Owner"] as string;

    private static string? DeleterOf(TableEntity? row) =>
        row?["Owner"] is string owner && owner.StartsWith(Deleting, StringComparison.Ordinal) ? owner : null;

    /// <summary>False if the claim holds, but a row to be deleted does not exist.</summary>
    private async Task<bool> TryCommitAsync(TableTransactionAction[] actions, CancellationToken cancellation)
    {
        var transaction = NewId();
        var row = Row(partition, epoch, owner, transaction);
        while (true)
        {
            var sent = tag;
            TableTransactionAction guard = new(TableTransactionActionType.UpdateReplace, row, sent);
            if (await table.TrySubmitAsync([guard, .. actions], cancellation).ConfigureAwait(false) is { } next)
            {
                tag = next;
                return true;
            }

            // The row tells what happened. If it names this transaction, only the response was lost. If it has moved on
            // under the same owner, a transaction that was given up on has landed after all, and this one goes again.
            var current = await RefreshAsync(cancellation).ConfigureAwait(false);
            var landed = transaction.Equals(current["Transaction"]);
            if (landed || tag == sent)
            {
                return landed;
            }
        }
    }

    private async Task DropAsync(BlobShelf? shelf, CancellationToken cancellation)
    {
        try
        {
            // Manifests go first, so a reader finds a value whole or not at all.
            await FreeAsync(RowKeys.Manifests, _ => true, cancellation).ConfigureAwait(false);
            await FreeAsync("", key => key != RowKeys.Fence, cancellation).ConfigureAwait(false);
            if (shelf is not null && await shelf.PathsAsync(partition, cancellation).ConfigureAwait(false) is [_, ..] paths)
            {
                await PutAsync([], cancellation).ConfigureAwait(false);
                await shelf.DeleteAsync(paths, cancellation).ConfigureAwait(false);
            }

            while (await table.TrySubmitAsync([Deletion(RowKeys.Fence, tag)], cancellation).ConfigureAwait(false) is null)
            {
                await RefreshAsync(cancellation).ConfigureAwait(false);
            }
        }
        catch (StaleWriterException)
        {
            // Nobody takes a partition from a deleter, so the deletion is complete.
        }
    }

    private async Task<TableEntity> RefreshAsync(CancellationToken cancellation)
    {
        var row = await table.GetAsync(partition, RowKeys.Fence, cancellation).ConfigureAwait(false);
        tag = row is not null && OwnerOf(row) == owner ? row.ETag : throw StaleWriterException.Overtaken(partition);
        return row;
    }

    private TableTransactionAction Deletion(string key, ETag condition) =>
        new(TableTransactionActionType.Delete, new TableEntity(partition, key), condition);
}
