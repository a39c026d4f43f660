using System.Threading.Channels;
using Orleans.Providers.Streams.Common;
using Orleans.Streams;

namespace OrleansWalks.Grains.Streams;

/// <summary>
/// The batches that a silo has yet to deliver. A grain call costs as much as a small kernel, so those that wait for one range share one.
/// </summary>
/// <param name="opportune">Completes when it is a good time to deliver.</param>
internal sealed class DeliveryQueue(Func<Task> opportune)
{
    /// <summary>A delivery of this size takes no more batches, which bounds a message.</summary>
    private const long FullBytes = 4 << 20;

    private readonly Lock _gate = new();
    private readonly Channel<Delivery> _queue = Channel.CreateUnbounded<Delivery>();
    private readonly Dictionary<StreamId, Delivery> _open = [];
    private long _sequence;

    /// <summary>Completes on delivery, so the senders' own limits bound the queue.</summary>
    public Task SendAsync(StreamId stream, Batch batch)
    {
        lock (_gate)
        {
            if (!_open.TryGetValue(stream, out var delivery) || delivery.SizeBytes >= FullBytes)
            {
                _open[stream] = delivery = new Delivery(stream, new EventSequenceTokenV2(++_sequence));
                if (!_queue.Writer.TryWrite(delivery))
                {
                    _open.Remove(stream);
                    delivery.Fail();
                }
            }

            return delivery.AddAsync(batch);
        }
    }

    /// <summary>Waits for a batch, since polling would add the timer's period to every round.</summary>
    public async Task<IList<IBatchContainer>> TakeAsync(CancellationToken cancellation)
    {
        // The agent cancels this when its silo stops, and would log an exception as a warning.
        await _queue.Reader.WaitToReadAsync(cancellation).AsTask().Quietly();
        await opportune();
        return [.. TakeAll()];
    }

    public void Close()
    {
        _queue.Writer.TryComplete();
        TakeAll().ForEach(delivery => delivery.Fail());
    }

    private List<Delivery> TakeAll()
    {
        lock (_gate)
        {
            var deliveries = new List<Delivery>();
            while (_queue.Reader.TryRead(out var delivery))
            {
                deliveries.Add(delivery);
            }

            _open.Clear();
            return deliveries;
        }
    }
}
