using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Grains.Hosting;

namespace OrleansWalks.Grains.Ranges;

/// <summary>
/// Threads for kernels alone. On the thread pool, kernels would hold up the messages by which silos know each other alive.
/// </summary>
internal sealed class ComputeThreads : IDisposable
{
    public const string OutOfMemory = "A silo ran out of memory. Lower --memory, or give the silos more.";

    /// <summary>
    /// How long a thread stays awake for the next round, giving way to any other. A virtual processor that sleeps can take milliseconds
    /// to get its core back, and every barrier would wait for that.
    /// </summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(10);

    /// <summary>Another job may keep the threads busy for long.</summary>
    private static readonly TimeSpan LongestWaitForLull = TimeSpan.FromMilliseconds(100);

    private readonly BlockingCollection<Action> _work = [];
    private TaskCompletionSource? _lull;
    private int _idle;

    public ComputeThreads(EngineOptions options)
    {
        Crew = new Crew(options.Threads - 1, Offer);
        for (var i = 0; i < options.Threads; i++)
        {
            new Thread(Serve) { IsBackground = true, Name = $"compute {i}" }.UnsafeStart();
        }
    }

    public Crew Crew { get; }

    public Task<T> RunAsync<T>(Func<T> kernel, CancellationToken cancellation)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        _work.Add(
            () =>
            {
                try
                {
                    cancellation.ThrowIfCancellationRequested();
                    result.SetResult(kernel());
                }
                catch (Exception error)
                {
                    // A kernel is deterministic, so its failure would come again after any recovery.
                    var known = error is InvalidInputException or CorruptStateException or OperationCanceledException;
                    var place = $"{error.GetType().Name} in {error.TargetSite?.DeclaringType?.Name}";
                    result.SetException(known ? error : new JobFailedException(
                        error is OutOfMemoryException ? OutOfMemory : $"An internal error stopped the job: {place}: {error.Message}"));
                }
            },
            CancellationToken.None);
        return result.Task;
    }

    /// <summary>Completes when a thread has nothing to do, or else after a moment.</summary>
    public Task LullAsync()
    {
        var lull = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var waiting = Interlocked.CompareExchange(ref _lull, lull, null) ?? lull;
        return Volatile.Read(ref _idle) > 0 ? Task.CompletedTask : Task.WhenAny(waiting.Task, Task.Delay(LongestWaitForLull));
    }

    public void Dispose() => _work.CompleteAdding();

    private void Offer(Action help)
    {
        try
        {
            _work.Add(help);
        }
        catch (InvalidOperationException)
        {
            // The silo is stopping, and help is optional.
        }
    }

    private void Serve()
    {
        while (RunNext()) { }
    }

    /// <summary>A method of its own, so that an idle thread does not keep its last kernel's memory alive.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool RunNext()
    {
        var work = _work.TryTake(out var next) ? next : AwaitWork();
        work?.Invoke();
        return work is not null;
    }

    /// <summary>Null once the silo stops.</summary>
    private Action? AwaitWork()
    {
        Interlocked.Increment(ref _idle);
        Interlocked.Exchange(ref _lull, null)?.SetResult();
        for (var idle = Stopwatch.StartNew(); _work.Count == 0 && idle.Elapsed < Linger;)
        {
            Thread.Yield();
        }

        _work.TryTake(out var work, Timeout.Infinite);
        Interlocked.Decrement(ref _idle);
        return work;
    }
}
