using System.Text.RegularExpressions;
using Azure;
using Azure.Data.Tables;
using OrleansWalks.Storage;

namespace OrleansWalks.Testing.Doubles;

/// <summary>A table in this process, for tests that make more requests than Azurite could answer in their time.</summary>
internal sealed partial class MemoryTable : ITable
{
    private readonly Dictionary<(string Partition, string Key), TableEntity> rows = [];
    private long version;

    public Task<TableEntity?> GetAsync(string partition, string key, CancellationToken cancellation)
    {
        lock (rows)
        {
            return Task.FromResult(rows.GetValueOrDefault((partition, key)));
        }
    }

    public IAsyncEnumerable<TableEntity> QueryAsync(string filter, string[]? columns, int pageRows, CancellationToken cancellation)
    {
        var terms = Term().Matches(filter).Select(term => (term.Groups[1].Value, term.Groups[2].Value, term.Groups[3].Value)).ToList();
        lock (rows)
        {
            return rows.Values.Where(row => terms.TrueForAll(term => Holds(row, term)))
                .OrderBy(row => row.PartitionKey, StringComparer.Ordinal).ThenBy(row => row.RowKey, StringComparer.Ordinal)
                .ToList().ToAsyncEnumerable();
        }
    }

    public Task<ETag?> TrySubmitAsync(IReadOnlyList<TableTransactionAction> transaction, CancellationToken cancellation)
    {
        TableLimits.Check(transaction);
        lock (rows)
        {
            if (!transaction.All(IsAllowed))
            {
                return Task.FromResult<ETag?>(null);
            }

            var tag = new ETag($"{++version}");
            foreach (var action in transaction)
            {
                rows.Remove(KeyOf(action));
                if (action.ActionType != TableTransactionActionType.Delete)
                {
                    rows[KeyOf(action)] = new TableEntity(((TableEntity)action.Entity).ToDictionary()) { ETag = tag };
                }
            }

            return Task.FromResult<ETag?>(tag);
        }
    }

    private static (string, string) KeyOf(TableTransactionAction action) => (action.Entity.PartitionKey, action.Entity.RowKey);

    private static bool Holds(TableEntity row, (string Column, string Operator, string Value) term) =>
        (term.Operator, string.CompareOrdinal((string)row[term.Column], term.Value)) is ("eq", 0) or ("ge", >= 0) or ("lt", < 0);

    [GeneratedRegex(@"(\w+) (eq|ge|lt) '([^']*)'")]
    private static partial Regex Term();

    private bool IsAllowed(TableTransactionAction action) => action.ActionType switch
    {
        TableTransactionActionType.UpsertReplace => true,
        TableTransactionActionType.Add => !rows.ContainsKey(KeyOf(action)),
        _ => rows.TryGetValue(KeyOf(action), out var row) && (action.ETag == ETag.All || action.ETag == row.ETag),
    };
}
