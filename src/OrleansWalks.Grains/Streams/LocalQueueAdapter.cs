using Orleans.Streams;

namespace OrleansWalks.Grains.Streams;

/// <summary>
/// A persistent-stream adapter whose one queue is inside the silo, read by that silo's own pulling agent. Memory streams
/// route every batch through a queue grain and cache it without a byte bound, and an Azure queue's message holds 64 KiB.
/// Nothing here is durable: a lost batch is found at the barrier, and the job goes back to a checkpoint.
/// </summary>
internal sealed class LocalQueueAdapter(string name, DeliveryQueue queue)
    : IQueueAdapterFactory,
        IQueueAdapter,
        IQueueAdapterReceiver,
        IQueueAdapterCache,
        IStreamQueueMapper,
        IStreamQueueBalancer
{
    private readonly QueueId _id = QueueId.GetQueueId(name, 0, 0);

    public string Name => name;

    public bool IsRewindable => false;

    public StreamProviderDirection Direction => StreamProviderDirection.ReadWrite;

    public Task QueueMessageBatchAsync<T>(
        StreamId streamId,
        IEnumerable<T> events,
        StreamSequenceToken? token,
        Dictionary<string, object>? requestContext) => queue.SendAsync(streamId, events.Cast<Batch>().Single());

    public Task<IList<IBatchContainer>> GetQueueMessagesAsync(int maxCount, CancellationToken cancellationToken) =>
        queue.TakeAsync(cancellationToken);

    public Task<IList<IBatchContainer>> GetQueueMessagesAsync(int maxCount) => GetQueueMessagesAsync(maxCount, CancellationToken.None);

    public Task Shutdown(TimeSpan timeout)
    {
        queue.Close();
        return Task.CompletedTask;
    }

    public Task Initialize(TimeSpan timeout) => Task.CompletedTask;

    public Task MessagesDeliveredAsync(IList<IBatchContainer> messages) => Task.CompletedTask;

    public Task<IQueueAdapter> CreateAdapter() => Task.FromResult<IQueueAdapter>(this);

    public IQueueAdapterReceiver CreateReceiver(QueueId queueId) => this;

    public IQueueAdapterCache GetQueueAdapterCache() => this;

    public IQueueCache CreateQueueCache(QueueId queueId) => new DeliveryCache();

    public Task<IStreamFailureHandler> GetDeliveryFailureHandler(QueueId queueId) =>
        Task.FromResult<IStreamFailureHandler>(new NoOpStreamDeliveryFailureHandler());

    public IStreamQueueMapper GetStreamQueueMapper() => this;

    public IEnumerable<QueueId> GetAllQueues() => [_id];

    public QueueId GetQueueForStream(StreamId streamId) => _id;

    // As a balancer: every silo owns its queue, for good.
    public IEnumerable<QueueId> GetMyQueues() => [_id];

    public Task Initialize(IStreamQueueMapper queueMapper) => Task.CompletedTask;

    public Task Shutdown() => Task.CompletedTask;

    public bool SubscribeToQueueDistributionChangeEvents(IStreamQueueBalanceListener observer) => true;

    public bool UnSubscribeFromQueueDistributionChangeEvents(IStreamQueueBalanceListener observer) => true;
}
