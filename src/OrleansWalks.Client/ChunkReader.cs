using System.Runtime.CompilerServices;
using System.Threading.Channels;
using OrleansWalks.Contracts;

namespace OrleansWalks.Client;

/// <summary>Fetches the chunks of a job's result: from its ranges while they still hold them, and otherwise from the store.</summary>
internal sealed class ChunkReader(JobWatch job)
{
    /// <summary>From a cluster, so many chunks are on their way at once, and as many more may wait for their turn.</summary>
    private const int ChunksAhead = 4;

    private ResultMark _mark = ResultMark.Unknown;

    /// <summary>How many walks the result has, once a chunk has been read.</summary>
    public long Walks { get; private set; }

    /// <summary>A range's chunks in one emission, or none if the job completed without that emission.</summary>
    public async IAsyncEnumerable<ReadOnlyMemory<byte>> ReadAsync(
        int emission, int range, [EnumeratorCancellation] CancellationToken cancellation)
    {
        for (var index = 0; await FetchAsync(new(emission, range, index), cancellation).ConfigureAwait(false) is { } chunk; index++)
        {
            yield return chunk.Bytes;
            if (chunk.IsLast)
            {
                break;
            }
        }
    }

    /// <summary>
    /// All chunks that are not empty: emission by emission, and within one a chunk of each range in turn. Each is valid until the next is
    /// asked for. An embedded silo lends its own memory, so nothing is fetched ahead there.
    /// </summary>
    public IAsyncEnumerable<ReadOnlyMemory<byte>> ReadAllAsync(int ranges, CancellationToken cancellation) =>
        job.Connection.IsEmbedded ? InOrderAsync(ranges, 1, cancellation) : AheadAsync(ranges, cancellation);

    private async IAsyncEnumerable<ReadOnlyMemory<byte>> AheadAsync(int ranges, [EnumeratorCancellation] CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var ready = Channel.CreateBounded<ReadOnlyMemory<byte>>(ChunksAhead);
        async Task PumpAsync()
        {
            try
            {
                await foreach (var chunk in InOrderAsync(ranges, ChunksAhead, stop.Token).ConfigureAwait(false))
                {
                    await ready.Writer.WriteAsync(chunk, stop.Token).ConfigureAwait(false);
                }
            }
            finally
            {
                ready.Writer.Complete();
            }
        }

        var pumping = Task.Run(PumpAsync, CancellationToken.None);
        try
        {
            await foreach (var chunk in ready.Reader.ReadAllAsync(cancellation).ConfigureAwait(false))
            {
                yield return chunk;
            }

            await pumping.ConfigureAwait(false);
        }
        finally
        {
            await stop.CancelAsync().ConfigureAwait(false);
            await pumping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>An emission is asked for only when the one before has arrived whole, since that lets a live job drop it.</summary>
    private async IAsyncEnumerable<ReadOnlyMemory<byte>> InOrderAsync(
        int ranges, int atOnce, [EnumeratorCancellation] CancellationToken cancellation)
    {
        for (var emission = 0; await FollowAsync(emission, cancellation).ConfigureAwait(false) is not null; emission++)
        {
            var turns = new Queue<ChunkPlace>(Enumerable.Range(0, ranges).Select(range => new ChunkPlace(emission, range, 0)));
            var fetching = new Queue<(ChunkPlace Place, Task<ResultChunk?> Chunk)>();
            while (turns.Count + fetching.Count > 0)
            {
                while (fetching.Count < atOnce && turns.TryDequeue(out var turn))
                {
                    fetching.Enqueue((turn, FetchAsync(turn, cancellation)));
                }

                var (place, arrival) = fetching.Dequeue();
                var chunk = await arrival.ConfigureAwait(false) ?? throw new CorruptStateException("A job's result has become shorter.");
                if (!chunk.IsLast)
                {
                    turns.Enqueue(place with { Index = place.Index + 1 });
                }

                if (!chunk.Bytes.IsEmpty)
                {
                    yield return chunk.Bytes;
                }
            }
        }
    }

    /// <summary>Waits for an emission. Null if the job completed without it; any other end is an exception.</summary>
    private async Task<ResultMark?> FollowAsync(int emission, CancellationToken cancellation)
    {
        var mark = _mark;
        while (emission >= mark.Emissions && !mark.JobEnded)
        {
            _mark = mark = await job.CallAsync(grain => grain.FollowAsync(job.Data, emission), cancellation).ConfigureAwait(false);
        }

        if (emission < mark.Emissions)
        {
            Walks = mark.Walks;
            return mark;
        }

        await job.WaitAsync(null, cancellation).ConfigureAwait(false);
        return null;
    }

    private async Task<ResultChunk?> FetchAsync(ChunkPlace place, CancellationToken cancellation)
    {
        while (await FollowAsync(place.Emission, cancellation).ConfigureAwait(false) is { } mark)
        {
            // Ranges hold two emissions at most.
            var key = Keys.Range(job.Data, mark.Epoch, place.Range);
            Task<ResultChunk?> FromRange(IGrainFactory grains) =>
                grains.GetGrain<IRangeResults>(key).ReadAsync(place.Emission, place.Index);
            var chunk = mark.Epoch > 0 && place.Emission >= mark.Emissions - 2
                ? await job.Connection.CallAsync(FromRange, cancellation).ConfigureAwait(false)
                : null;
            chunk ??= await job.CallAsync(grain => grain.ReadAsync(job.Data, place, mark.Epoch), cancellation).ConfigureAwait(false);
            if (chunk is not null)
            {
                return chunk;
            }

            // The job is recovering, or has stopped.
            _mark = ResultMark.Unknown;
        }

        return null;
    }
}
