using System.Globalization;
using Azure.Data.Tables;

namespace OrleansWalks.Storage;

/// <summary>What all kinds of row share: the format version, and bytes spread over binary properties.</summary>
internal static class RowFormat
{
    /// <summary>The newest format, that of a manifest which names a blob.</summary>
    public const int Version = 2;

    /// <summary>The format of all other rows, which version 0.1.0 can read too.</summary>
    public const int FirstVersion = 1;

    /// <summary>The bytes in a full row. Even in base64, which is how they travel, they stay under 1 MiB.</summary>
    public const int DataBytes = 11 * TableLimits.PropertyBytes;

    /// <summary>The full rows that fit a transaction, beside a fence and a manifest.</summary>
    public const int RowsPerTransaction = 4;

    public static TableEntity Versioned(string partition, string key, int version = FirstVersion) =>
        new(partition, key) { ["Format"] = version };

    public static void CheckVersion(TableEntity row)
    {
        var version = Get<int>(row, "Format");
        if (version > Version)
        {
            throw new CorruptStateException(
                $"{Describe(row)} is in format {version}, and this release reads format {Version}. Upgrade OrleansWalks.");
        }

        if (version < FirstVersion)
        {
            throw Damaged(row, "its format is unknown");
        }
    }

    public static T Get<T>(TableEntity row, string property) =>
        row.TryGetValue(property, out var value) && value is T typed ? typed : throw Damaged(row, $"it has no valid {property}");

    public static TableEntity WithData(TableEntity row, ReadOnlySpan<byte> data)
    {
        for (var index = 0; !data.IsEmpty; index++)
        {
            var length = Math.Min(data.Length, TableLimits.PropertyBytes);
            row[DataProperty(index)] = data[..length].ToArray();
            data = data[length..];
        }

        return row;
    }

    /// <summary>Copies the row's bytes, and returns their count.</summary>
    public static int CopyData(TableEntity row, Span<byte> destination)
    {
        var length = 0;
        for (var index = 0; row.ContainsKey(DataProperty(index)); index++)
        {
            var part = Get<byte[]>(row, DataProperty(index));
            length += part.AsSpan().TryCopyTo(destination[length..]) ? part.Length : throw Damaged(row, "it holds too many bytes");
        }

        return length;
    }

    public static CorruptStateException Damaged(TableEntity row, string reason) =>
        new($"{Describe(row)} is damaged: {reason}. Delete the graph or job that it belongs to, and make it again.");

    private static string Describe(TableEntity row) => $"The stored row {row.PartitionKey}/{row.RowKey}";

    private static string DataProperty(int index) => "D" + index.ToString(CultureInfo.InvariantCulture);
}
