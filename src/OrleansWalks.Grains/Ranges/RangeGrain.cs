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
        IRangeResults,
        IStreamSubscriptionObserver,
        IAsyncObserver<Batch>,
        IInterruptible,
        IDisposable
{
    private readonly CancellationTokenSource _closing = new();
    private RangeSetup? _setup;
    private PartCache.Hold? _hold;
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

    public Task FlushAsync() => _work = Range.Results.Stored;

    public Task<ResultChunk?> ReadAsync(int emission, int index)
    {
        LeaveIfNeverOpened();
        return Task.FromResult(_closed is null ? _range?.Results.Read(emission, index) : null);
    }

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
        LeaveIfNeverOpened();
        return Task.CompletedTask;
    }

    // The sender hears of a failed delivery, and the count at the barrier of a lost one.
    public Task OnErrorAsync(Exception ex) => Task.CompletedTask;

    public Task OnCompletedAsync() => Task.CompletedTask;

    public void Dispose() => _closing.Dispose();

    /// <summary>A task that does not hold on to a reply's results.</summary>
    private static async Task WithoutResultAsync(Task work) => await work.Quietly();

    /// <summary>A late batch or reader has woken a range that was closed or lost.</summary>
    private void LeaveIfNeverOpened()
    {
        if (_setup is null)
        {
            DeactivateOnIdle();
        }
    }

    private async Task OpenOnceAsync(RangeSetup setup)
    {
        _setup = setup;
        silo.Memory.Enter();

        // The job may have been admitted by larger silos than this one. Without the copies it sends walkers, to the same effect.
        var (ranges, workingBytes) = (setup.Allowance.Ranges, setup.WorkingBytes / setup.Allowance.Ranges);
        var copies = setup.Copies && silo.Options.GraphCopies && setup.PartBytes.Sum() + workingBytes <= silo.Options.MemoryBytes;
        var wanted = Enumerable.Range(Index, setup.Importing ? 0 : copies ? ranges : 1).Select(range => range % ranges);
        _hold = silo.Parts.Take(setup.Graph, wanted.Select(range => (range, setup.PartBytes[range])), workingBytes);
        var part = (await _hold.PartsAsync().WaitAsync(_closing.Token)).FirstOrDefault();
        _range = await OpenRange.OpenAsync(silo, setup, Index, part, _closing.Token);
    }

    private async Task ReleaseAsync()
    {
        // A kernel holds pointers into the state, so it must have stopped before that is freed.
        await _closing.CancelAsync();
        await WithoutResultAsync(_work);
        await (_range?.CloseAsync() ?? Task.CompletedTask);
        _range = null;
        _hold?.Dispose();
        if (_setup is not null)
        {
            silo.Memory.Leave();
        }
    }
}
