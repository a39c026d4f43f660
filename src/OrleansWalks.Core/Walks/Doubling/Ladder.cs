namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>What is kept of a segment.</summary>
internal enum Keeping
{
    /// <summary>Every step, so it can be cut anywhere.</summary>
    Paths,

    /// <summary>Its end and its number of steps, so it is taken whole or not at all.</summary>
    Ends,

    /// <summary>Its end. A walk notes the ticket of each segment that it joins, and the steps are drawn again from that later.</summary>
    Tickets,
}

/// <summary>
/// The lengths of pooled segments. Stage 0 draws the lowest level step by step. Stage k joins segments of level k - 1 into those of level
/// k, and the last stage joins those of the top level into the walks. The walks take part in every stage, up to its goal.
/// </summary>
/// <param name="Keeping">What is kept of a segment.</param>
/// <param name="Levels">By level, the steps of a segment. With none, the only stage joins fresh edges.</param>
internal sealed record Ladder(Keeping Keeping, int[] Levels)
{
    internal int LastStage => Levels.Length;

    /// <summary>The steps that every segment has after a stage, and every walk that is so long.</summary>
    public int Goal(int stage) => stage < 0 ? 0 : stage < LastStage ? Levels[stage] : int.MaxValue;

    /// <summary>The cells that hold a segment of so many steps.</summary>
    public int Cells(int steps) => Keeping == Keeping.Paths ? steps : 2;

    /// <summary>The mail that one claim on such a segment sends home.</summary>
    public int PieceBytes(int steps) => Post.BytesFor(Cells(steps));
}
