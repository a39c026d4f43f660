using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Rounds;

/// <summary>What the last round sent to a range, ordered by sender and then as sent: never by arrival.</summary>
internal sealed class Inbox(IEnumerable<Parcel> parcels, PagePool pool)
{
    private readonly List<Letter> _letters =
    [
        .. parcels.OrderBy(parcel => (parcel.Sender, parcel.Sequence))
            .SelectMany(parcel => parcel.Pages.Select(page => new Letter(parcel.Sender, page))),
    ];

    public long SizeBytes => _letters.Sum(letter => (long)letter.Page.Bytes.Count);

    public IEnumerable<Letter> On(int channel) => _letters.Where(letter => letter.Page.Channel == channel);

    public long BytesOn(int channel) => On(channel).Sum(letter => (long)letter.Page.Bytes.Count);

    public void CopyTo(int channel, Span<byte> destination)
    {
        foreach (var letter in On(channel))
        {
            letter.Page.Bytes.AsSpan().CopyTo(destination);
            destination = destination[letter.Page.Bytes.Count..];
        }
    }

    public IEnumerable<Letter<T>> On<T>(Channel<T> channel)
        where T : unmanaged => On(channel.Number).Select(letter => new Letter<T>(letter.Sender, letter.Page.Bytes));

    public long Count<T>(Channel<T> channel)
        where T : unmanaged => BytesOn(channel.Number) / Unsafe.SizeOf<T>();

    /// <summary>
    /// Reads a channel once, and gives each page up when the next is asked for. The outbox takes it while it is still in cache, so
    /// records that pass through a range are held once and not twice.
    /// </summary>
    public IEnumerable<Letter<T>> Drain<T>(Channel<T> channel)
        where T : unmanaged
    {
        var letters = On(channel.Number).ToList();
        _letters.RemoveAll(letter => letter.Page.Channel == channel.Number);
        foreach (var (sender, page) in letters)
        {
            yield return new Letter<T>(sender, page.Bytes);
            page.Recycle(pool);
        }
    }

    public void Recycle() => _letters.ForEach(letter => letter.Page.Recycle(pool));
}

/// <summary>A page of records, and who sent it.</summary>
internal readonly record struct Letter<T>(int Sender, ArraySegment<byte> Bytes)
    where T : unmanaged
{
    public ReadOnlySpan<T> Records => MemoryMarshal.Cast<byte, T>(Bytes.AsSpan());
}

/// <summary>A page, and who sent it.</summary>
internal readonly record struct Letter(int Sender, Page Page)
{
    public ReadOnlySpan<T> Records<T>()
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Page.Bytes.AsSpan());
}
