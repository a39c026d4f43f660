using Orleans.Concurrency;
using Orleans.Streams;
using Orleans.Streams.Core;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Streams;

namespace OrleansWalks.Grains.Ranges;

/// <summary>The lifetime of an <see cref="OpenRange"/>. It is reentrant, so that batches arrive while a round computes.</summary>
[Reentrant, RangePlacement, GrainType("range"), ImplicitStreamSubscription(StreamExchange.Namespace)]
internal sealed class RangeGrain(RangeServices silo)
    : Grain,
        IRangeGrain,
        IStreamSubscriptionObserver,
        IAsyncObserver<Batch>,
        IInterruptible,
        IDisposable
{
    private readonly CancellationTokenSource _closing = new();
    private RangeSetup? _setup;
    private OpenRange? _range;
    private Task _work = Task.CompletedTask;
    private Task? _closed;

    private int Index => Keys.RangeOf(this.GetPrimaryKeyString());

    /// <summary>An activation that was never opened stands where a lost one stood.</summary>
    private OpenRange Range =>
        _range is not null && _closed is null ? _range : throw new RangeLostException($"Range {Index} has lost its state.");

    public Task OpenAsync(RangeSetup setup) =>
        _work =
            _setup is null && _closed is null
                ? OpenOnceAsync(setup)
                : throw new RangeLostException($"Range {Index} was opened twice, or too late.");

    public Task<RangeReply> StepAsync(RangeStep step)
    {
        var reply = Range.StepAsync(step);
        _work = WithoutResultAsync(reply);
        return reply;
    }

    public Task SaveAsync(long round, int parcels) => _work = Range.SaveAsync(round, parcels);

    public Task ForgetAsync(long? round) => _work = Range.ForgetAsync(round);

    public Task<bool> IsBusyAsync() => Task.FromResult(!_work.IsCompleted);

    public async Task CloseAsync()
    {
        await (_closed ??= ReleaseAsync());
        DeactivateOnIdle();
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => _closed ??= ReleaseAsync();

    public void Interrupt() => _closing.CancelAsync().Ignore();

    public Task OnSubscribed(IStreamSubscriptionHandleFactory handleFactory) => handleFactory.Create<Batch>().ResumeAsync(this);

    public Task OnNextAsync(Batch item, StreamSequenceToken? token = null)
    {
        _range?.Mailbox.Accept(item);
        item.RecycleIfUnclaimed(silo.Memory.Pages);
        if (_setup is null)
        {
            // A late batch has woken a range that was closed or lost.
            DeactivateOnIdle();
        }

        return Task.CompletedTask;
    }

    // The sender hears of a failed delivery, and the count at the barrier of a lost one.
    public Task OnErrorAsync(Exception ex) => Task.CompletedTask;

    public Task OnCompletedAsync() => Task.CompletedTask;

    public void Dispose() => _closing.Dispose();

    /// <summary>A task that does not hold on to a reply's results.</summary>
    private static async Task WithoutResultAsync(Task work) => await work.Quietly();

    private async Task OpenOnceAsync(RangeSetup setup)
    {
        _setup = setup;
        silo.Memory.Enter();
        var part = setup.Importing ? null : await silo.Parts.AcquireAsync(setup.Graph, Index).WaitAsync(_closing.Token);
        _range = await OpenRange.OpenAsync(silo, setup, Index, part, _closing.Token);
    }

    private async Task ReleaseAsync()
    {
        // A kernel holds pointers into the state, so it must have stopped before that is freed.
        await _closing.CancelAsync();
        await WithoutResultAsync(_work);
        _range?.Close();
        _range = null;
        if (_setup is not null)
        {
            silo.Parts.Release(_setup.Graph, Index);
            silo.Memory.Leave();
        }
    }
}
