using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Grains.Streams;

namespace OrleansWalks.Grains.Ranges;

/// <summary>The parcels that wait at a range, by the round that sent them. Repeats and latecomers are dropped.</summary>
internal sealed class Mailbox(int range, PagePool pages)
{
    private readonly Dictionary<(long Round, int Sender, int Sequence), Parcel> _parcels = [];
    private long _firstOpenRound;

    public void Accept(Batch batch)
    {
        var parcel = batch.Parcel;
        if (batch.Round >= _firstOpenRound && !_parcels.ContainsKey((batch.Round, parcel.Sender, parcel.Sequence)) && batch.Claim())
        {
            Add(batch.Round, parcel);
        }
    }

    /// <summary>Gives back the pages of parcels that no round will read.</summary>
    public void Clear()
    {
        foreach (var parcel in _parcels.Values)
        {
            parcel.Recycle(pages);
        }

        _parcels.Clear();
    }

    public void Add(long round, Parcel parcel) => _parcels[(round, parcel.Sender, parcel.Sequence)] = parcel;

    /// <summary>A round's parcels, which must be as many as their senders counted.</summary>
    public List<Parcel> Peek(long round, int expected)
    {
        var parcels = _parcels.Where(pair => pair.Key.Round == round).Select(pair => pair.Value).ToList();
        return parcels.Count == expected && round >= _firstOpenRound
            ? parcels
            : throw new RangeLostException($"Range {range} has {parcels.Count} of the {expected} batches of round {round}.");
    }

    /// <summary>
    /// Like <see cref="Peek"/>, and closes the round. Batches of the next may be here already, from ranges that began it sooner.
    /// </summary>
    public List<Parcel> Take(long round, int expected)
    {
        var parcels = Peek(round, expected);
        parcels.ForEach(parcel => _parcels.Remove((round, parcel.Sender, parcel.Sequence)));
        _firstOpenRound = round + 1;
        return parcels;
    }
}
