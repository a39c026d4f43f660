using System.Text.Json;
using OrleansWalks.Contracts;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains;

/// <summary>What a grain stores of itself.</summary>
internal interface IRecord<out TSelf>
{
    /// <summary>Whether a partition is one for records of this kind.</summary>
    static abstract bool Owns(string partition);

    /// <summary>Stands for a record that cannot be read, so that it can be listed and deleted, and hides no others.</summary>
    static abstract TSelf Damaged(string partition, string cause);
}

/// <summary>The JSON record of a job or a graph, in the partition that its grain's key names.</summary>
internal static class Records
{
    public const string Name = "record";

    public static async Task<T?> ReadAsync<T>(this IStore store, string partition)
        where T : class, IRecord<T>
    {
        try
        {
            return await store.ReadAsync(partition, Name, CancellationToken.None) is { } json
                ? JsonSerializer.Deserialize<T>(json, Wire.Json)
                : null;
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or CorruptStateException)
        {
            return T.Damaged(partition, $"The record {partition} cannot be read: {error.Message}");
        }
    }

    public static async Task<List<T>> ReadAllAsync<T>(this IStore store, string prefix)
        where T : class, IRecord<T> => [.. (await store.SurveyAsync<T>(prefix)).Select(found => found.Record).OfType<T>()];

    /// <summary>Every partition with its record. One has none if its creation or deletion is under way, or was broken off.</summary>
    public static async Task<List<(string Key, T? Record)>> SurveyAsync<T>(this IStore store, string prefix)
        where T : class, IRecord<T>
    {
        var records = new List<(string, T?)>();
        await foreach (var partition in store.ListAsync(prefix, CancellationToken.None))
        {
            records.Add((partition, await store.ReadAsync<T>(partition)));
        }

        return records;
    }

    /// <summary>A value that a record says is there.</summary>
    public static async Task<byte[]> RequireAsync(this IStore store, string partition, string name, CancellationToken cancellation) =>
        await store.ReadAsync(partition, name, cancellation) ?? throw Missing(partition, name);

    public static CorruptStateException Missing(string partition, string name) =>
        new($"Stored state is missing: {partition}/{name}. It was deleted or damaged.");
}
