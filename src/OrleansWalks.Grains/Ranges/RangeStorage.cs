using OrleansWalks.Contracts;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Ranges;

/// <summary>What one range of a job reads from the store and writes to it.</summary>
internal sealed class RangeStorage(IStore store, RangeSetup setup, int range, IPartitionWriter writer, CancellationToken cancellation)
{
    private byte[] _framed = [];

    public static async Task<RangeStorage> ClaimAsync(IStore store, RangeSetup setup, int range, CancellationToken cancellation)
    {
        var writer = await store.ClaimAsync(Partitions.Range(setup.Job, range), setup.Epoch, cancellation);
        if (setup is { Epoch: > 1, Checkpoint: 0 })
        {
            // The job starts over, maybe on another engine, whose results no reader may find among these.
            await writer.RemoveAsync(Partitions.Results, cancellation);
        }

        return new(store, setup, range, writer, cancellation);
    }

    /// <summary>Reads what <see cref="WriteResultsAsync"/> wrote: the chunk, then a byte that says whether it is the last.</summary>
    public static async Task<ResultChunk?> ReadResultAsync(IStore store, Guid job, ChunkPlace place, bool required)
    {
        var (partition, name) = (Partitions.Range(job, place.Range), Partitions.Result(place.Emission, place.Index));
        return await store.ReadAsync(partition, name, CancellationToken.None) is { } stored
            ? new ResultChunk(stored.AsMemory(..^1), IsLast: stored[^1] != 0)
            : required ? throw Records.Missing(partition, name) : null;
    }

    public async Task<byte[]?> ReadInputAsync(Attachment? input) =>
        input is null ? null : await store.RequireAsync(Partitions.Uploads(setup.Job), input.Name, cancellation);

    /// <summary>A replay writes the same bytes under the same names, so a reader never sees a difference. Calls must not overlap.</summary>
    public async Task WriteResultsAsync(int emission, ReadOnlyMemory<byte>[] chunks)
    {
        foreach (var (index, chunk) in chunks.Index())
        {
            _framed = _framed.Length > chunk.Length ? _framed : new byte[chunk.Length + 1];
            chunk.CopyTo(_framed);
            _framed[chunk.Length] = (byte)(index == chunks.Length - 1 ? 1 : 0);
            await writer.WriteAsync(Partitions.Result(emission, index), _framed.AsMemory(0, chunk.Length + 1), cancellation);
        }
    }

    public Task<byte[]> ReadCheckpointAsync(long round) =>
        store.RequireAsync(Partitions.Range(setup.Job, range), Partitions.Checkpoint(round), cancellation);

    public Task WriteCheckpointAsync(long round, ReadOnlyMemory<byte> state) =>
        writer.WriteAsync(Partitions.Checkpoint(round), state, cancellation);

    public Task RemoveCheckpointAsync(long? round) =>
        writer.RemoveAsync(round is { } one ? Partitions.Checkpoint(one) : Partitions.Checkpoints, cancellation);
}
