using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Rounds;

/// <summary>Packs records for the next round into pooled pages, by receiver and channel. A record never spans two pages.</summary>
internal sealed unsafe class Outbox(int sender, int ranges, PagePool pool, int largestPageBytes)
{
    public const int Channels = 4;
    private const int ParcelBytes = 4 << 20;

    // The thread's own memory: an outbox lives and is sealed within one round of one range.
    private readonly Cursor* _cursors = Cursor.Empty(ranges * Channels);
    private readonly ArraySegment<byte>[] _open = new ArraySegment<byte>[ranges * Channels];
    private readonly List<Page>?[] _closed = new List<Page>?[ranges];

    /// <summary>The capacity of all pages taken so far.</summary>
    public long SizeBytes { get; private set; }

    public Writer Writing => new(this);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Send<T>(int receiver, Channel<T> channel, T record)
        where T : unmanaged => Writing.Send(receiver, channel, record);

    /// <inheritdoc cref="Writer.Reserve"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Reserve<T>(int receiver, Channel<T> channel, int count)
        where T : unmanaged => new(Writing.Reserve(receiver, channel, count), count);

    /// <summary>Whether anything has been sent on a channel.</summary>
    public bool HasUsed<T>(Channel<T> channel)
        where T : unmanaged => Enumerable.Range(0, ranges).Any(receiver => _open[(receiver * Channels) + channel.Number].Array is not null);

    public void SendAll<T>(int receiver, Channel<T> channel, ReadOnlySpan<T> records)
        where T : unmanaged
    {
        Bounds.Check(receiver, ranges);
        while (!records.IsEmpty)
        {
            var cursor = _cursors[(receiver * Channels) + channel.Number];
            var room = (int)(cursor.End - cursor.Next) / sizeof(T);
            var count = Math.Min(records.Length, room > 0 ? room : largestPageBytes / sizeof(T));
            records[..count].CopyTo(Reserve(receiver, channel, count));
            records = records[count..];
        }
    }

    /// <summary>Everything sent, with no parcel for a range that gets nothing.</summary>
    public List<Parcel> Seal()
    {
        for (var slot = 0; slot < _open.Length; slot++)
        {
            ClosePage(slot);
        }

        var parcels = new List<Parcel>();
        for (var offset = 0; offset < ranges; offset++)
        {
            // Each sender begins with a different receiver, so that they do not all queue at one.
            var receiver = (sender + offset) % ranges;
            var chunks = (_closed[receiver] ?? []).Chunk(ParcelBytes / largestPageBytes);
            parcels.AddRange(chunks.Select((pages, sequence) => new Parcel(sender, receiver, sequence, pages)));
        }

        return parcels;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private byte* TurnPage(int slot, int bytes)
    {
        // Pages double in size, so that a few records cost little and many cost few pages.
        var size = Math.Max(bytes, Math.Min(2 * _open[slot].Count, largestPageBytes));
        ClosePage(slot);
        var page = _open[slot] = pool.Rent(size);
        var start = Hardware.Address(page.AsSpan());
        _cursors[slot] = new Cursor { Next = start, End = start + page.Count };
        SizeBytes += page.Count;
        return start;
    }

    private void ClosePage(int slot)
    {
        var page = _open[slot];
        if (page.Array is not null)
        {
            var unused = (int)(_cursors[slot].End - _cursors[slot].Next);
            (_closed[slot / Channels] ??= []).Add(new Page(slot % Channels, page[..^unused], page));
        }
    }

    /// <summary>The hot part of an outbox, for a kernel to keep at hand.</summary>
    internal readonly struct Writer(Outbox outbox)
    {
        private readonly Cursor* _cursors = outbox._cursors;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Send<T>(int receiver, Channel<T> channel, T record)
            where T : unmanaged => *Reserve(receiver, channel, 1) = record;

        /// <summary>Room for records that stay together, of at most <see cref="PagePool.LargestPage"/> bytes in all.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T* Reserve<T>(int receiver, Channel<T> channel, int count)
            where T : unmanaged => (T*)Reserve(receiver, channel.Number, count * sizeof(T));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private byte* Reserve(int receiver, int channel, int bytes)
        {
            if (Bounds.AreChecked)
            {
                Bounds.Check(receiver, outbox._closed.Length);
                Bounds.Check(channel, Channels);
            }

            var cursor = _cursors + ((nuint)(uint)receiver * Channels) + channel;
            var record = cursor->Next;
            if (record + bytes > cursor->End)
            {
                record = outbox.TurnPage((receiver * Channels) + channel, bytes);
            }

            // There are more open pages than the processor follows by itself, and a store that misses holds up those behind it.
            Hardware.Prefetch(record + 192);
            cursor->Next = record + bytes;
            return record;
        }
    }

    private struct Cursor
    {
        public byte* Next;
        public byte* End;

        public static Cursor* Empty(int count)
        {
            var cursors = Hardware.Scratch<Cursor>(count);
            Array.Clear(cursors);
            return Hardware.Address(cursors);
        }
    }
}
