namespace OrleansWalks.Storage;

/// <summary>A container, as a store needs it. A call that throws <see cref="StorageUnavailableException"/> may have been applied.</summary>
internal interface IBlobs
{
    Task PutAsync(string path, ReadOnlyMemory<byte> bytes, CancellationToken cancellation);

    /// <summary>Fills <paramref name="bytes"/> from the blob's start. False if there is no such blob, or it is shorter.</summary>
    Task<bool> TryReadAsync(string path, Memory<byte> bytes, CancellationToken cancellation);

    /// <summary>The paths that begin with <paramref name="prefix"/>, those of unfinished uploads too.</summary>
    IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation);

    /// <summary>Does nothing if there is no such blob.</summary>
    Task DeleteAsync(string path, CancellationToken cancellation);
}
