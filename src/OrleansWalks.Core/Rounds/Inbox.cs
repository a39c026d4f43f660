using System.Runtime.InteropServices;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Rounds;

/// <summary>What the last round sent to a range, ordered by sender and then as sent: never by arrival.</summary>
internal sealed class Inbox(IEnumerable<Parcel> parcels, PagePool pool)
{
    private readonly List<(int Sender, Page Page)> _pages =
    [
        .. parcels.OrderBy(parcel => (parcel.Sender, parcel.Sequence))
            .SelectMany(parcel => parcel.Pages.Select(page => (parcel.Sender, page))),
    ];

    public long SizeBytes => _pages.Sum(sent => (long)sent.Page.Bytes.Count);

    public IEnumerable<Letter<T>> On<T>(Channel<T> channel)
        where T : unmanaged =>
        _pages.Where(sent => sent.Page.Channel == channel.Number).Select(sent => new Letter<T>(sent.Sender, sent.Page.Bytes));

    public long Count<T>(Channel<T> channel)
        where T : unmanaged => On(channel).Sum(letter => (long)letter.Records.Length);

    /// <summary>Copies a channel's records, of which there are <see cref="Count"/>.</summary>
    public void CopyTo<T>(Channel<T> channel, Span<T> destination)
        where T : unmanaged
    {
        foreach (var letter in On(channel))
        {
            letter.Records.CopyTo(destination);
            destination = destination[letter.Records.Length..];
        }
    }

    /// <summary>
    /// Reads a channel once, and gives each page up when the next is asked for. The outbox takes it while it is still in cache, so
    /// records that pass through a range are held once and not twice.
    /// </summary>
    public IEnumerable<Letter<T>> Drain<T>(Channel<T> channel)
        where T : unmanaged
    {
        var pages = _pages.FindAll(sent => sent.Page.Channel == channel.Number);
        _pages.RemoveAll(sent => sent.Page.Channel == channel.Number);
        foreach (var (sender, page) in pages)
        {
            yield return new Letter<T>(sender, page.Bytes);
            page.Recycle(pool);
        }
    }

    public void Recycle() => _pages.ForEach(sent => sent.Page.Recycle(pool));
}

/// <summary>A page of records, and who sent it.</summary>
internal readonly record struct Letter<T>(int Sender, ArraySegment<byte> Bytes)
    where T : unmanaged
{
    public ReadOnlySpan<T> Records => MemoryMarshal.Cast<byte, T>(Bytes.AsSpan());
}
