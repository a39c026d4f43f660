using OrleansWalks.Contracts;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Ranges;

/// <summary>What one range of a job reads from the store and writes to it.</summary>
internal sealed class RangeStorage(IStore store, RangeSetup setup, int range, IPartitionWriter writer, CancellationToken cancellation)
{
    public static async Task<RangeStorage> ClaimAsync(IStore store, RangeSetup setup, int range, CancellationToken cancellation) =>
        new(store, setup, range, await store.ClaimAsync(Partitions.Range(setup.Job, range), setup.Epoch, cancellation), cancellation);

    /// <summary>Reads what <see cref="WriteResultsAsync"/> wrote: the chunk, then a byte that says whether it is the last.</summary>
    public static async Task<ResultChunk> ReadResultAsync(IStore store, Guid job, int emission, int range, int index)
    {
        var stored = await store.RequireAsync(Partitions.Range(job, range), Partitions.Result(emission, index), CancellationToken.None);
        return new ResultChunk(stored.AsMemory(..^1), IsLast: stored[^1] != 0);
    }

    public async Task<byte[]?> ReadInputAsync(Attachment? input) =>
        input is null ? null : await store.RequireAsync(Partitions.Uploads(setup.Job), input.Name, cancellation);

    /// <summary>A replay writes the same bytes under the same names, so a reader never sees a difference.</summary>
    public async Task WriteResultsAsync(int emission, ReadOnlyMemory<byte>[] chunks)
    {
        var buffer = new byte[chunks.Max(chunk => chunk.Length) + 1];
        for (var index = 0; index < chunks.Length; index++)
        {
            chunks[index].CopyTo(buffer);
            buffer[chunks[index].Length] = (byte)(index == chunks.Length - 1 ? 1 : 0);
            await writer.WriteAsync(Partitions.Result(emission, index), buffer.AsMemory(0, chunks[index].Length + 1), cancellation);
        }
    }

    public Task<byte[]> ReadCheckpointAsync(long round) =>
        store.RequireAsync(Partitions.Range(setup.Job, range), Partitions.Checkpoint(round), cancellation);

    public Task WriteCheckpointAsync(long round, ReadOnlyMemory<byte> state) =>
        writer.WriteAsync(Partitions.Checkpoint(round), state, cancellation);

    public Task RemoveCheckpointAsync(long? round) =>
        writer.RemoveAsync(round is { } one ? Partitions.Checkpoint(one) : Partitions.Checkpoints, cancellation);
}
