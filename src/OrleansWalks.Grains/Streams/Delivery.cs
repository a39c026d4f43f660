using Orleans.Streams;

namespace OrleansWalks.Grains.Streams;

/// <summary>Batches that go to one range in one call. Their senders wait until they have been delivered.</summary>
[GenerateSerializer, Immutable, Alias("delivery")]
internal sealed class Delivery(StreamId streamId, StreamSequenceToken token) : IBatchContainer
{
    [NonSerialized]
    private readonly TaskCompletionSource _done = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Id(0)]
    private readonly List<Batch> _batches = [];

    [Id(1)]
    public StreamId StreamId { get; } = streamId;

    [Id(2)]
    public StreamSequenceToken SequenceToken { get; } = token;

    public long SizeBytes => _batches.Sum(batch => batch.Parcel.SizeBytes);

    /// <summary>Adds a batch, before the delivery leaves its queue. The task completes once the range has it.</summary>
    public Task AddAsync(Batch batch)
    {
        _batches.Add(batch);
        return _done.Task;
    }

    public IEnumerable<Tuple<T, StreamSequenceToken>> GetEvents<T>() =>
        _batches.OfType<T>().Select(batch => Tuple.Create(batch, SequenceToken));

    public bool ImportRequestContext() => false;

    public void Succeed() => _done.TrySetResult();

    public void Fail() => _done.TrySetException(new OrleansException($"A batch for {StreamId} was not delivered."));
}
