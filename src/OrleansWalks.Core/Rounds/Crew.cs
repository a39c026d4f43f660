using System.Runtime.ExceptionServices;

namespace OrleansWalks.Core.Rounds;

/// <summary>
/// A machine's other compute threads. They join in a range's work when they have none of their own: at the end of a round, or throughout
/// where there are more threads than ranges. Only cost may depend on them.
/// </summary>
/// <param name="others">How many there are.</param>
/// <param name="offer">Queues work behind what they already have.</param>
internal sealed class Crew(int others, Action<Action> offer)
{
    /// <summary>
    /// Runs <paramref name="work"/> here, and on up to so many helpers that come free meanwhile. Each run must take its tasks from a
    /// common supply until that is empty. It never waits for a helper to begin.
    /// </summary>
    public void Share(long mostHelpers, Action work)
    {
        var shared = new SharedWork(work);
        try
        {
            for (var helper = 0; helper < Math.Min(others, mostHelpers); helper++)
            {
                offer(shared.Join);
            }

            shared.Join();
        }
        finally
        {
            shared.Close();
        }
    }

    private sealed class SharedWork(Action work)
    {
        private readonly object _gate = new();
        private Action? _work = work;
        private int _running;
        private ExceptionDispatchInfo? _failure;

        public void Join()
        {
            Action? work;
            lock (_gate)
            {
                work = _work;
                _running++;
            }

            try
            {
                work?.Invoke();
            }
            catch (Exception error)
            {
                _failure = ExceptionDispatchInfo.Capture(error);
            }

            lock (_gate)
            {
                _running--;
                Monitor.Pulse(_gate);
            }
        }

        /// <summary>Helpers hold pointers into the range's state, so even a failure waits for them.</summary>
        public void Close()
        {
            lock (_gate)
            {
                _work = null;
                while (_running > 0)
                {
                    Monitor.Wait(_gate);
                }
            }

            _failure?.Throw();
        }
    }
}
