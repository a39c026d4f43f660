using OrleansWalks.Contracts;
using OrleansWalks.Grains.Ranges;

namespace OrleansWalks.Grains.Jobs;

/// <summary>Tells a job's readers how far its results are, and a live job how far its reader is.</summary>
internal sealed class ResultFeed
{
    private TaskCompletionSource _changed = new();
    private int _read;
    private bool _missed;

    /// <summary>What the current attempt has emitted. It falls back with a recovery.</summary>
    public ResultMark Mark { get; private set; } = ResultMark.Unknown;

    public bool IsAwaitingReader { get; private set; }

    /// <summary>Completes with the next emission, or at <see cref="Wake"/>.</summary>
    public Task Changed => _changed.Task;

    public void Wake()
    {
        var waiting = _changed;
        _changed = new TaskCompletionSource();
        waiting.SetResult();
    }

    /// <summary>Offers the emissions before a number. The ranges of <paramref name="epoch"/> hold the last, unless that is 0.</summary>
    public void Offer(int emissions, long epoch, long walks)
    {
        (Mark, _missed) = (new ResultMark(emissions, epoch, walks, JobEnded: false), false);
        Wake();
    }

    /// <summary>
    /// Waits until the reader has all that was offered. That is the back-pressure, and it is why a live job can recover: no checkpoint
    /// lies beyond what the reader has, so the repeated rounds emit all the rest again.
    /// </summary>
    public async Task AwaitReaderAsync(CancellationToken cancellation)
    {
        try
        {
            for (IsAwaitingReader = true; _read < Mark.Emissions;)
            {
                await (_missed ? throw new RangeLostException("A range was lost with unread results.") : Changed.WaitAsync(cancellation));
            }
        }
        finally
        {
            IsAwaitingReader = false;
        }
    }

    /// <summary>Says that the reader has everything before an emission.</summary>
    public void Reach(int emission)
    {
        if (emission > _read)
        {
            _read = emission;
            Wake();
        }
    }

    /// <summary>Says that a range did not have an emission. While the job waits for its reader, nobody else would notice.</summary>
    public void Miss(int emission, long epoch)
    {
        if (IsAwaitingReader && (emission + 1, epoch) == (Mark.Emissions, Mark.Epoch))
        {
            _missed = true;
            Wake();
        }
    }
}
