using System.Diagnostics;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Client;

/// <summary>Tells a user of an outage that lasts: once for all the calls that it holds up, and again every minute.</summary>
internal sealed class OutageNotice(Action<string>? notify, TimeSpan patience)
{
    private static readonly TimeSpan Brief = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    private readonly Lock _gate = new();
    private readonly Stopwatch _told = new();

    /// <summary>A call has been failing for so long.</summary>
    public void Failing(TimeSpan outage, Exception error)
    {
        lock (_gate)
        {
            if (outage >= Brief && (!_told.IsRunning || _told.Elapsed >= Interval))
            {
                _told.Restart();
                var cause = error is Storage.StorageUnavailableException ? "The silos cannot use their storage" : "The silos do not answer";
                notify?.Invoke($"{cause}; trying for another {Cost.Duration((patience - outage).TotalSeconds)}.");
            }
        }
    }

    /// <summary>A call that had been failing has succeeded.</summary>
    public void Mended()
    {
        lock (_gate)
        {
            if (_told.IsRunning)
            {
                _told.Reset();
                notify?.Invoke("The silos answer again.");
            }
        }
    }
}
