using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Grains.Streams;

/// <summary>
/// A parcel on a stream, whose key names the job, the epoch and the receiver. Within a silo the receiver gets this very object;
/// <see cref="BatchCodec"/> makes the copy for another.
/// </summary>
[Immutable, Alias("batch")]
internal sealed class Batch(long round, Parcel parcel)
{
    private bool _claimed;

    public long Round => round;

    public Parcel Parcel => parcel;

    /// <summary>True for whichever of sender and receiver asks first. The parcel's pooled pages are then theirs to recycle.</summary>
    public bool Claim() => !Interlocked.Exchange(ref _claimed, true);

    public void RecycleIfUnclaimed(PagePool pool)
    {
        if (Claim())
        {
            parcel.Recycle(pool);
        }
    }
}
