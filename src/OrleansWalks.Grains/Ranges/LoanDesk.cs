using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Grains.Ranges;

/// <summary>Gives a silo's ranges of one epoch of a job the same <see cref="Loans"/>, which go with the last of them.</summary>
internal sealed class LoanDesk
{
    private readonly Lock _gate = new();
    private readonly Dictionary<(Guid Job, long Epoch), WeakReference<Loans>> _loans = [];

    public Loans For(RangeSetup setup)
    {
        lock (_gate)
        {
            if (_loans.TryGetValue((setup.Job, setup.Epoch), out var known) && known.TryGetTarget(out var shared))
            {
                return shared;
            }

            _loans.Where(pair => !pair.Value.TryGetTarget(out _)).ToList().ForEach(gone => _loans.Remove(gone.Key));
            var loans = new Loans();
            _loans[(setup.Job, setup.Epoch)] = new WeakReference<Loans>(loans);
            return loans;
        }
    }
}
