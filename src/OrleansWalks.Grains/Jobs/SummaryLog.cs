using System.Text.Json;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Memory;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Jobs;

/// <summary>
/// What the ranges returned in a job's rounds, in parts. That is all the state that its algorithm has: run again and given the same
/// summaries, it arrives where it was.
/// </summary>
internal sealed class SummaryLog(IStore store, Guid job, long epoch, int parts)
{
    private const int PartBytes = 512 << 10;

    private readonly Queue<byte[]> _replay = new();
    private ByteWriter _pending = new();
    private IPartitionWriter? _writer;
    private int _partsRead;
    private int _parts = parts;

    public async Task<TSummary[]> ReplayAsync<TSummary>(CancellationToken cancellation)
    {
        if (_replay.Count == 0)
        {
            Unpack(await store.RequireAsync(Partitions.Log(job), Partitions.LogPart(_partsRead++), cancellation));
        }

        return JsonSerializer.Deserialize<TSummary[]>(_replay.Dequeue(), Wire.Json)!;
    }

    public Task AppendAsync<TSummary>(TSummary[] summaries, CancellationToken cancellation)
    {
        _pending.WriteSpan<byte>(JsonSerializer.SerializeToUtf8Bytes(summaries, Wire.Json));
        return _pending.Written.Length < PartBytes ? Task.CompletedTask : FlushAsync(cancellation);
    }

    /// <summary>
    /// Stores what is pending, and returns the number of parts. Those beyond a checkpoint's are overwritten after a recovery.
    /// </summary>
    public async Task<int> FlushAsync(CancellationToken cancellation)
    {
        if (!_pending.Written.IsEmpty)
        {
            _writer ??= await store.ClaimAsync(Partitions.Log(job), epoch, cancellation);
            await _writer.WriteAsync(Partitions.LogPart(_parts), _pending.Written, cancellation);
            (_pending, _parts) = (new ByteWriter(), _parts + 1);
        }

        return _parts;
    }

    private void Unpack(byte[] part)
    {
        for (var reader = new ByteReader(part); !reader.AtEnd;)
        {
            _replay.Enqueue(reader.ReadSpan<byte>().ToArray());
        }
    }
}
