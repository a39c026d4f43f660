using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Rounds;

/// <summary>What one round of one range cost.</summary>
/// <param name="Meter">Counts for the report.</param>
/// <param name="SentBytes">Bytes sent to other ranges.</param>
/// <param name="WorkingBytes">State and outbox at the end of the round.</param>
/// <param name="CheckpointBytes">About what a checkpoint after this round would hold.</param>
/// <param name="PeakBytes">The most the range has held, counting a round's incoming parcels as if all came before it finished.</param>
internal sealed record RangeCost(Meter Meter, long SentBytes, long WorkingBytes, long CheckpointBytes, long PeakBytes);

/// <summary>One range of one job: its state and its byte bound. It runs phases; whoever owns it moves the parcels.</summary>
internal sealed class RangeWorker
{
    private readonly int _index;
    private readonly Allowance _allowance;
    private readonly GraphPart? _part;
    private readonly PagePool _pool;
    private readonly Crew _crew;
    private readonly RangeState _state;
    private Func<long> _mailBytes = () => 0;
    private long _roundPeakBytes;
    private long _peakBytes;

    public RangeWorker(int index, Allowance allowance, GraphPart? part, PagePool pool, Crew crew)
    {
        (_index, _allowance, _part, _pool, _crew) = (index, allowance, part, pool, crew);
        _state = new RangeState(pool.Buffers, allowance.MemoryBytes / 16, stateBytes => Hold(stateBytes + _mailBytes()));
    }

    /// <summary>Shared with the job's other ranges on this machine, or else its own.</summary>
    public Loans Loans { get; set; } = new();

    public (RangeContext Range, List<Parcel> Parcels, RangeCost Cost) Run(
        Phase phase,
        IEnumerable<Parcel> received,
        byte[]? input,
        IReadOnlyList<Slice?> nearby,
        CancellationToken cancellation)
    {
        var parcels = received.ToList();
        Record(_roundPeakBytes + parcels.Where(parcel => parcel.Sender != _index).Sum(parcel => parcel.SizeBytes));
        _roundPeakBytes = 0;
        var range = new RangeContext
        {
            Index = _index,
            Ranges = _allowance.Ranges,
            Part = _part,
            Nearby = nearby,
            Loans = Loans,
            Crew = _crew,
            State = _state,
            Inbox = new Inbox(parcels, _pool),
            Outbox = new Outbox(_index, _allowance.Ranges, _pool, _allowance.PageBytes()),
            Input = input,
            Cancellation = cancellation,
        };
        _mailBytes = () => range.Inbox.SizeBytes + range.Outbox.SizeBytes + (input?.Length ?? 0);
        _state.Admit(0);
        phase.Run(range);
        _state.Admit(0);
        _mailBytes = () => 0;
        range.Inbox.Recycle();

        var sent = range.Outbox.Seal();
        var sentBytes = sent.Where(parcel => parcel.Receiver != _index).Sum(parcel => parcel.SizeBytes);
        var mailBytes = range.Outbox.SizeBytes;
        var cost = new RangeCost(
            range.Meter,
            sentBytes,
            _state.SizeBytes + mailBytes,
            _state.LiveBytes + mailBytes,
            _peakBytes);
        return (range, sent, cost);
    }

    /// <summary>Gives the state's memory back. No round may be running.</summary>
    public void Close() => _state.Clear();

    /// <summary>Packs the state with the parcels that wait for the next round.</summary>
    public ReadOnlyMemory<byte> Save(IReadOnlyCollection<Parcel> waiting)
    {
        var writer = new ByteWriter((int)Math.Min(Array.MaxLength, 4096 + _state.LiveBytes + waiting.Sum(parcel => parcel.SizeBytes)));
        _state.Write(writer);
        foreach (var parcel in waiting)
        {
            writer.Write(parcel.Sender).Write(parcel.Sequence).Write(parcel.Pages.Length);
            Array.ForEach(parcel.Pages, page => writer.Write(page.Channel).WriteSpan<byte>(page.Bytes));
        }

        return writer.Written;
    }

    /// <summary>Takes on a saved state, and returns the parcels that were waiting.</summary>
    public List<Parcel> Restore(ReadOnlySpan<byte> saved)
    {
        var reader = new ByteReader(saved);
        _state.Read(ref reader);
        var waiting = new List<Parcel>();
        while (!reader.AtEnd)
        {
            var parcel = new Parcel((int)reader.Read(), _index, (int)reader.Read(), new Page[reader.Read()]);
            for (var i = 0; i < parcel.Pages.Length; i++)
            {
                parcel.Pages[i] = new Page((int)reader.Read(), reader.ReadSpan<byte>().ToArray());
            }

            waiting.Add(parcel);
        }

        return waiting;
    }

    private void Hold(long workingBytes)
    {
        _roundPeakBytes = Math.Max(_roundPeakBytes, workingBytes + (_part?.SizeBytes ?? 0));
        Record(_roundPeakBytes);
    }

    private void Record(long bytes)
    {
        if (bytes > _allowance.GrainBytes)
        {
            throw _allowance.Refusal($"Range {_index}", 0, bytes);
        }

        _peakBytes = Math.Max(_peakBytes, bytes);
    }
}
