using OrleansWalks.Contracts;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Grains.Ranges;

/// <summary>
/// A range's latest results, which a reader can fetch while they are being stored. A small emission is copied out of the state, so that the
/// rounds go on meanwhile. A large one stays where it is, and the next round waits until it has been stored.
/// </summary>
/// <param name="storage">Null for a live job, whose orchestrator holds the next round back until the reader has all.</param>
/// <param name="allowance">The job's bounds.</param>
/// <param name="lends">Whether a reader may be handed the state's own memory: in this process, and if no recovery can free it.</param>
internal sealed class RangeResults(RangeStorage? storage, Allowance allowance, bool lends)
{
    private readonly long _mostCopiedBytes = Math.Min(2L * allowance.ChunkBytes(), allowance.MemoryBytes / allowance.Ranges / 8);
    private Emitted? _previous;
    private Emitted? _latest;

    /// <summary>Completes when everything so far is in the store.</summary>
    public Task Stored { get; private set; } = Task.CompletedTask;

    public async Task AddAsync(int emission, ReadOnlyMemory<byte>[] chunks)
    {
        await Stored;
        var copied = storage is not null && chunks.Sum(chunk => (long)chunk.Length) <= _mostCopiedBytes;
        (_previous, _latest) = (_latest, new Emitted(emission, copied ? Array.ConvertAll(chunks, Copy) : chunks, IsInState: !copied));
        Stored = storage?.WriteResultsAsync(emission, _latest.Chunks) ?? Task.CompletedTask;
    }

    /// <summary>Lets go of the range's state, which the next round will change.</summary>
    public async Task ReleaseStateAsync()
    {
        if (_latest is { IsInState: true })
        {
            await Stored;
            (_previous, _latest) = (null, null);
        }
    }

    /// <summary>A reply is serialized after its call has returned, by when the state may have moved on. So it gets a copy.</summary>
    public ResultChunk? Read(int emission, int index) =>
        (_latest?.Emission == emission ? _latest : _previous) is { } held && held.Emission == emission && (uint)index < held.Chunks.Length
            ? new ResultChunk(held.IsInState && !lends ? Copy(held.Chunks[index]) : held.Chunks[index], index == held.Chunks.Length - 1)
            : null;

    private static ReadOnlyMemory<byte> Copy(ReadOnlyMemory<byte> chunk)
    {
        var copy = GC.AllocateUninitializedArray<byte>(chunk.Length);
        chunk.CopyTo(copy);
        return copy;
    }

    private sealed record Emitted(int Emission, ReadOnlyMemory<byte>[] Chunks, bool IsInState);
}
