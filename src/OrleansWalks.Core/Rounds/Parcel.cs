using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Rounds;

/// <summary>Whole records of one channel. <paramref name="Rented"/> is the pooled buffer behind them, if there is one.</summary>
internal readonly record struct Page(int Channel, ArraySegment<byte> Bytes, ArraySegment<byte> Rented = default)
{
    public void Recycle(PagePool pool)
    {
        if (Rented.Array is not null)
        {
            pool.Return(Rented);
        }
    }
}

/// <summary>
/// Pages that travel together from one range to another. A sender numbers its parcels to each receiver from 0 in each round.
/// </summary>
internal sealed record Parcel(int Sender, int Receiver, int Sequence, Page[] Pages)
{
    public long SizeBytes => Pages.Sum(page => (long)page.Bytes.Count);

    public void Recycle(PagePool pool) => Array.ForEach(Pages, page => page.Recycle(pool));
}
