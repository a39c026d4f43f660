namespace OrleansWalks.Core.Rounds;

/// <summary>
/// What every range does in one round. A phase is plain data that travels to the ranges; whatever must outlast the round
/// goes into <see cref="RangeContext.State"/> or the outbox, which is all that a checkpoint has to hold.
/// </summary>
internal abstract record Phase
{
    /// <summary>Whether this round's <see cref="RangeContext.Results"/> are the next part of the job's result.</summary>
    public virtual bool Emits() => false;

    /// <summary>What to fetch into <see cref="RangeContext.Input"/> first.</summary>
    public virtual Attachment? InputOf(int range, int ranges) => null;

    public abstract void Run(RangeContext range);
}

/// <summary>A phase after which every range tells the orchestrator a few numbers.</summary>
/// <typeparam name="TSummary">Those numbers: plain data, like the phase, and never of the graph's size.</typeparam>
internal abstract record Phase<TSummary> : Phase
    where TSummary : notnull
{
    public sealed override void Run(RangeContext range) => range.Summary = Compute(range);

    public abstract TSummary Compute(RangeContext range);
}

/// <summary>A stored value that belongs to the job.</summary>
internal sealed record Attachment(string Name)
{
    /// <summary>Part <paramref name="index"/> of what the client uploaded for the job.</summary>
    public static Attachment Upload(int index) => new($"upload.{index}");
}
