using OrleansWalks.Contracts;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Jobs;

/// <summary>What a client uploads for a job. A part that comes again, or is still being stored, is checked and written only once.</summary>
/// <param name="store">Where the parts go.</param>
/// <param name="job">The id of the job's data.</param>
/// <param name="admit">Told the totals with each block of an import, and throws to refuse it. Null for a list of vertices.</param>
internal sealed class Uploads(IStore store, Guid job, Action<Upload>? admit)
{
    private readonly Dictionary<int, Task<UploadReceipt>> _parts = [];
    private readonly Dictionary<int, Upload> _totals = [];
    private Task<IPartitionWriter>? _writer;

    public Guid Job => job;

    /// <summary>Completes when no write is under way.</summary>
    public Task Settled => Task.WhenAll(_parts.Values);

    public Task<UploadReceipt>? Find(int index) =>
        _parts.GetValueOrDefault(index) is { IsFaulted: false, IsCanceled: false } part ? part : null;

    /// <summary>Counts a part, and stores it if it is <paramref name="wanted"/> by then.</summary>
    public Task<UploadReceipt> AddAsync(int index, ReadOnlyMemory<byte> bytes, Func<bool> wanted) =>
        Find(index) ?? (_parts[index] = StoreAsync(index, bytes, wanted));

    private async Task<UploadReceipt> StoreAsync(int index, ReadOnlyMemory<byte> bytes, Func<bool> wanted)
    {
        var totals = _totals[index] = admit is null ? Upload.Empty : await Task.Run(() => Upload.Inspect(bytes.Span));
        if (wanted())
        {
            admit?.Invoke(_totals.Values.Aggregate((sum, block) => sum.Plus(block)));
            _writer = _writer is { IsFaulted: false } ? _writer : store.ClaimAsync(Partitions.Uploads(job), 0, CancellationToken.None);
            await (await _writer).KeepAsync(Attachment.Upload(index).Name, bytes, CancellationToken.None);
        }

        return new UploadReceipt(totals);
    }
}
