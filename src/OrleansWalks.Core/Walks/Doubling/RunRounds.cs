using System.Runtime.CompilerServices;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>What every round of a stage needs to know.</summary>
/// <param name="Wave">The walks.</param>
/// <param name="Ladder">The levels.</param>
/// <param name="Number">The stage.</param>
/// <param name="Quota">What keeps its mail within the bounds.</param>
internal sealed record Stage(Wave Wave, Ladder Ladder, int Number, Quota Quota)
{
    /// <summary>Tickets that are replayed must share one key, whichever stage drew them first.</summary>
    internal ulong TicketKey => Draw.At(Wave.Key("tickets"), Ladder.Keeping == Keeping.Tickets ? 0 : (ulong)Number);

    public Yard YardOf(RangeContext range) => new(range, Wave, Ladder);

    /// <summary>The same stage, for a round that follows one in which so many walkers were sent.</summary>
    public Stage After(long sent) => this with { Quota = Quota with { InMail = sent } };

    /// <summary>The post of a range that has yet to read its walkers. Runners count as such: they have the same size and channel.</summary>
    public Post PostOf(RangeContext range) =>
        new(range, Draw.At(Wave.Key("edges"), (ulong)Number), Quota.PerPair(range.Inbox.Count(Walker.Mail), range.Ranges));
}

/// <summary>After a round of runners, in one range.</summary>
/// <param name="Active">The runners that it sent on.</param>
/// <param name="RowCells">The cells of its walks.</param>
internal sealed record Running(long Active, int RowCells);

/// <summary>Moves every runner a step. As it is, this is any round of a run but the first.</summary>
/// <param name="Stage">The stage.</param>
/// <param name="Steps">The length of the run; zero for a replay.</param>
internal record RunRound(Stage Stage, int Steps) : Phase<Running>
{
    public sealed override Running Compute(RangeContext range)
    {
        var yard = Stage.YardOf(range);
        Prepare(yard);
        var kernel = new RunKernel(yard, Stage.PostOf(range), Stage.TicketKey, Stage.Ladder.Keeping == Keeping.Paths ? 0 : Steps);
        Start(yard, kernel);
        kernel.Finish();
        return new Running(kernel.Active, yard.Rows.Length);
    }

    protected virtual void Prepare(Yard yard)
    {
        if (Steps == 0)
        {
            Arena.Collect(yard.Range);
        }
        else
        {
            yard.Collect();
        }
    }

    protected virtual void Start(Yard yard, RunKernel kernel)
    {
    }

    protected readonly struct Starter(RunKernel kernel, int ranges) : IStarter
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Start(Walker walker, long ordinal) => kernel.Add(
            new Runner(walker.Home, walker.Cell, walker.At, walker.Target, Runner.Ticket(ordinal, walker.Home, ranges), walker.Target));
    }
}

/// <summary>Opens a wave: starts the segments of the lowest level, and the walks, which are numbered from an ordinal on.</summary>
internal sealed record OpenWave(Stage Stage, int Steps, Budget Budget, long FirstWalk) : RunRound(Stage, Steps)
{
    protected override void Prepare(Yard yard)
    {
        yard.Open();
        yard.Lay(Budget, level: 0, Profile.OfJob);
    }

    protected override void Start(Yard yard, RunKernel kernel)
    {
        var starter = new Starter(kernel, yard.Range.Ranges);
        yard.StartSegments(Budget.Stocks.Where(stock => stock.Level == 0), starter);
        yard.StartWalks(stage: 0, FirstWalk, starter);
    }
}

/// <summary>Starts the segments of a stock that a stage builds for its stragglers.</summary>
internal sealed record OpenRestock(Stage Stage, int Steps, Budget Budget) : RunRound(Stage, Steps)
{
    protected override void Prepare(Yard yard) => yard.Lay(Budget, Stock.Restocked, Profile.OfStragglers);

    protected override void Start(Yard yard, RunKernel kernel) => yard.StartSegments(Budget.Stocks, new Starter(kernel, yard.Range.Ranges));
}

/// <summary>Starts a runner for every entry in the ledger of one part of the walks.</summary>
internal sealed record OpenReplay(Stage Stage, long FirstWalk, bool LastPart) : RunRound(Stage, 0)
{
    protected override void Prepare(Yard yard)
    {
        yard.Collect();
        Arena.RemoveScaffolding(yard.Range);
        Arena.Create(yard.Range, Stage.Wave);
    }

    protected override void Start(Yard yard, RunKernel kernel)
    {
        yard.Ledger.Replay(yard, FirstWalk, kernel);
        if (LastPart)
        {
            // The runners count too, while the ledger is still held.
            yard.Range.State.Admit(0);
            yard.Range.State.Free(Ledger.Key);
        }
    }
}
