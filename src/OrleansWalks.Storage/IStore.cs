namespace OrleansWalks.Storage;

/// <summary>
/// Named byte strings, grouped in partitions. Partitions and names are short ASCII made by the engine
/// (letters, digits, '.', '-'); a user's name gets into one only through a hash.
/// </summary>
internal interface IStore
{
    /// <summary>Whether what is written outlives a silo. If not, checkpoints and copies of slices are pointless.</summary>
    bool IsDurable { get; }

    /// <summary>
    /// Takes over a partition, creating it if need be. From then on the writers of all earlier claims fail.
    /// </summary>
    /// <exception cref="StaleWriterException">The partition was claimed under a greater epoch.</exception>
    Task<IPartitionWriter> ClaimAsync(string partition, long epoch, CancellationToken cancellation);

    /// <summary>The whole value, or null if none was committed. The caller must not change it.</summary>
    /// <exception cref="CorruptStateException">The value is damaged, or in a newer format.</exception>
    Task<byte[]?> ReadAsync(string partition, string name, CancellationToken cancellation);

    /// <summary>What <paramref name="unpack"/> makes of a value, or null if there is none. A store may spare the copy this way.</summary>
    /// <exception cref="CorruptStateException">The value is damaged, or in a newer format.</exception>
    async Task<T?> UnpackAsync<T>(string partition, string name, Func<ReadOnlySpan<byte>, T> unpack, CancellationToken cancellation)
        where T : class => await ReadAsync(partition, name, cancellation).ConfigureAwait(false) is { } value ? unpack(value) : null;

    /// <summary>The partitions that begin with <paramref name="prefix"/>, in order.</summary>
    IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation);

    /// <summary>Frees every partition that begins with <paramref name="prefix"/>. Their writers fail from then on.</summary>
    Task DeleteAsync(string prefix, CancellationToken cancellation);
}

/// <summary>The right to change one partition, until someone else claims it. Calls may overlap.</summary>
internal interface IPartitionWriter
{
    /// <summary>Replaces a value, whole or not at all. <paramref name="value"/> is not used after the call.</summary>
    /// <exception cref="StaleWriterException">The partition has been claimed again, or deleted.</exception>
    Task WriteAsync(string name, ReadOnlyMemory<byte> value, CancellationToken cancellation);

    /// <summary>The same for bytes that nobody will change again, which a store may keep in place of a copy.</summary>
    /// <exception cref="StaleWriterException">The partition has been claimed again, or deleted.</exception>
    Task KeepAsync(string name, ReadOnlyMemory<byte> value, CancellationToken cancellation) => WriteAsync(name, value, cancellation);

    /// <summary>Frees every value whose name begins with <paramref name="prefix"/>.</summary>
    /// <exception cref="StaleWriterException">The partition has been claimed again, or deleted.</exception>
    Task RemoveAsync(string prefix, CancellationToken cancellation);
}

/// <summary>A writer was overtaken by a later claim, and has written nothing since.</summary>
internal sealed class StaleWriterException(string message) : Exception(message)
{
    public static StaleWriterException Overtaken(string partition) => new($"Partition {partition} has been claimed again, or deleted.");

    public static StaleWriterException Outranked(string partition, long epoch, long heldEpoch) =>
        new($"Partition {partition} is claimed under epoch {heldEpoch}, which is later than {epoch}.");
}

/// <summary>Storage failed or throttled for longer than one call waits. The same call may succeed later.</summary>
internal sealed class StorageUnavailableException(string message) : Exception(message);
