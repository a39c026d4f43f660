using System.Diagnostics;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Grains.Streams;

namespace OrleansWalks.Grains.Ranges;

/// <summary>The services of a silo that its ranges use.</summary>
internal sealed record RangeServices(
    Storage.IStore Store,
    PartCache Parts,
    WorkingMemory Memory,
    LoanDesk Loans,
    ComputeThreads Threads,
    IExchange Exchange,
    Hosting.EngineOptions Options);

/// <summary>An open range: it feeds its worker from the mailbox and the store, and sends on what comes out.</summary>
internal sealed class OpenRange(
    RangeServices silo,
    RangeSetup setup,
    int index,
    RangeStorage storage,
    RangeWorker worker,
    CancellationToken closing)
{
    /// <summary>A sender waits for deliveries beyond this, which bounds what the streams and the network hold.</summary>
    private const long MostBytesInFlight = 16 << 20;

    private static readonly TimeSpan DeliveryTimeout = TimeSpan.FromMinutes(2);

    private readonly string[] _keys = [.. Enumerable.Range(0, setup.Allowance.Ranges).Select(setup.KeyOf)];

    public Mailbox Mailbox { get; } = new(index, silo.Memory.Pages);

    public RangeResults Results { get; } = new(setup.Live ? null : storage, setup.Allowance, lends: setup.Live && !silo.Store.IsDurable);

    public static async Task<OpenRange> OpenAsync(
        RangeServices silo,
        RangeSetup setup,
        int index,
        GraphPart? part,
        CancellationToken closing)
    {
        var storage = await RangeStorage.ClaimAsync(silo.Store, setup, index, closing);
        var worker = new RangeWorker(index, setup.Allowance, part, silo.Memory.Pages, silo.Threads.Crew)
        {
            Loans = setup.Isolated ? new Loans() : silo.Loans.For(setup),
        };
        var range = new OpenRange(silo, setup, index, storage, worker, closing);
        if (setup.Checkpoint > 0)
        {
            var saved = await storage.ReadCheckpointAsync(setup.Checkpoint);
            (await silo.Threads.RunAsync(() => worker.Restore(saved), closing)).ForEach(parcel =>
                range.Mailbox.Add(setup.Checkpoint, parcel));
        }

        return range;
    }

    public async Task<RangeReply> StepAsync(RangeStep step)
    {
        var ranges = setup.Allowance.Ranges;
        var storing = Stopwatch.StartNew();
        await Results.ReleaseStateAsync();
        storing.Stop();

        var received = Mailbox.Take(step.Round - 1, step.Parcels);
        var nearby = setup.Isolated ? new Slice?[ranges] : silo.Parts.Held(setup.Graph, ranges);
        var input = await storage.ReadInputAsync(step.Phase.InputOf(index, ranges));
        var (range, parcels, cost) = await silo.Threads.RunAsync(
            () => worker.Run(step.Phase, received, input, nearby, closing),
            closing);
        var parcelsTo = new int[ranges];
        parcels.ForEach(parcel => parcelsTo[parcel.Receiver]++);
        await SendAsync(step.Round, parcels);

        storing.Start();
        if (step.Phase.Emits())
        {
            await Results.AddAsync(step.Emission, [.. range.Results.DefaultIfEmpty()]);
        }

        if (range.Imported is { } part)
        {
            await silo.Parts.PublishAsync(setup.Graph, index, setup.Epoch, part, closing);
        }

        return new RangeReply(range.Summary, cost, parcelsTo, storing.Elapsed.TotalSeconds);
    }

    public async Task SaveAsync(long round, int parcels)
    {
        await Results.Stored;
        var waiting = Mailbox.Peek(round, parcels);
        await storage.WriteCheckpointAsync(round, await silo.Threads.RunAsync(() => worker.Save(waiting), closing));
    }

    public Task ForgetAsync(long? round) => storage.RemoveCheckpointAsync(round);

    /// <summary>For when no call is in progress, and the range is closing.</summary>
    public async Task CloseAsync()
    {
        await Results.Stored.Quietly();
        worker.Close();
        Mailbox.Clear();
    }

    private async Task SendAsync(long round, List<Parcel> parcels)
    {
        var (inFlight, bytes) = (new List<Task>(), 0L);
        foreach (var parcel in parcels)
        {
            if (parcel.Receiver == index)
            {
                Mailbox.Add(round, parcel);
                continue;
            }

            if ((bytes += parcel.SizeBytes) > MostBytesInFlight)
            {
                await Task.WhenAll(inFlight).WaitAsync(DeliveryTimeout, closing);
                (inFlight, bytes) = ([], parcel.SizeBytes);
            }

            inFlight.Add(DeliverAsync(_keys[parcel.Receiver], new Batch(round, parcel)));
        }

        await Task.WhenAll(inFlight).WaitAsync(DeliveryTimeout, closing);
    }

    private async Task DeliverAsync(string receiver, Batch batch)
    {
        await silo.Exchange.SendAsync(receiver, batch).ConfigureAwait(false);
        batch.RecycleIfUnclaimed(silo.Memory.Pages);
    }
}
