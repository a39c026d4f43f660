using Microsoft.Extensions.DependencyInjection;
using Orleans.Serialization;
using Orleans.Streams;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Grains.Ranges;
using OrleansWalks.Grains.Streams;

namespace OrleansWalks.Cluster.Tests;

public sealed class StreamTests
{
    private static readonly StreamId First = StreamId.Create("ranges", "first");
    private static readonly StreamId Second = StreamId.Create("ranges", "second");

    /// <summary>Written byte by byte, as Orleans would, pages take twice their size.</summary>
    [Fact]
    public async Task Pages_cross_the_wire_in_bulk_and_arrive_in_pooled_memory()
    {
        await using var services = new ServiceCollection().AddSerializer().AddSingleton<WorkingMemory>().BuildServiceProvider();
        var (serializer, queue) = (services.GetRequiredService<Serializer>(), new DeliveryQueue(() => Task.CompletedTask));
        Batch[] sent = [BatchOf(3, PagePool.LargestPage, 0, 1), BatchOf(4, 1000)];
        Array.ForEach(sent, batch => queue.SendAsync(First, batch));

        var wire = serializer.SerializeToArray(Assert.Single(await queue.TakeAsync(default)));
        var received = BatchesOf(serializer.Deserialize<IBatchContainer>(wire)!);

        Assert.InRange(wire.Length - sent.Sum(batch => batch.Parcel.SizeBytes), 0, 400);
        Assert.Equal(sent.Select(Describe), received.Select(Describe));
        Assert.All(received.SelectMany(batch => batch.Parcel.Pages), page => Assert.Same(page.Rented.Array, page.Bytes.Array));
    }

    [Fact]
    public async Task Batches_that_wait_for_one_range_share_a_delivery_of_bounded_size()
    {
        var lull = new TaskCompletionSource();
        var queue = new DeliveryQueue(() => lull.Task);
        var large = Enumerable.Repeat(PagePool.LargestPage, 64).ToArray();
        List<Task> sending = [queue.SendAsync(First, BatchOf(0, 10))];
        var taking = queue.TakeAsync(default);
        sending.Add(queue.SendAsync(Second, BatchOf(1, 10)));
        sending.Add(queue.SendAsync(First, BatchOf(2, large)));
        sending.Add(queue.SendAsync(First, BatchOf(3, 10)));
        Assert.False(taking.IsCompleted);

        lull.SetResult();
        var deliveries = await taking;
        Assert.Equal([[0, 2], [1], [3]], deliveries.Select(delivery => BatchesOf(delivery).Select(batch => batch.Parcel.Sender).ToArray()));

        // One that has left the queue takes no more, and its senders hear only of its own fate.
        sending.Add(queue.SendAsync(Second, BatchOf(4, 10)));
        ((Delivery)deliveries[0]).Succeed();
        ((Delivery)deliveries[1]).Succeed();
        Assert.Equal([true, true, true, false, false], sending.Select(task => task.IsCompleted));
    }

    [Fact]
    public async Task A_closed_queue_fails_those_who_wait_and_those_who_come()
    {
        var queue = new DeliveryQueue(() => Task.CompletedTask);
        var waiting = queue.SendAsync(First, BatchOf(0, 10));
        queue.Close();
        await Assert.ThrowsAsync<OrleansException>(() => waiting);
        await Assert.ThrowsAsync<OrleansException>(() => queue.SendAsync(First, BatchOf(1, 10)));
    }

    private static Batch BatchOf(int sender, params int[] pageBytes)
    {
        var random = new Random(sender);
        var pages = pageBytes.Select((bytes, i) => new Page(i % Outbox.Channels, random.GetItems<byte>([0, 7, 200, 255], bytes)));
        return new Batch(1L << 40, new Parcel(sender, 9, 2, [.. pages]));
    }

    private static List<Batch> BatchesOf(IBatchContainer delivery) => [.. delivery.GetEvents<Batch>().Select(item => item.Item1)];

    private static string Describe(Batch batch) =>
        $"{batch.Round} {batch.Parcel.Sender} {batch.Parcel.Receiver} {batch.Parcel.Sequence} "
        + string.Join(' ', batch.Parcel.Pages.Select(page => $"{page.Channel}:{Convert.ToHexString(page.Bytes)}"));
}
