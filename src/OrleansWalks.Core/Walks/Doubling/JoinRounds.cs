using System.Runtime.CompilerServices;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>The walkers that have yet to reach a stage's goal.</summary>
/// <param name="Active">How many there are.</param>
/// <param name="Lacking">The steps that they lack together.</param>
/// <param name="MostLacking">The most that one lacks.</param>
internal sealed record Joining(long Active, long Lacking, int MostLacking)
{
    public static Joining Fold(Joining[] ranges) =>
        new(ranges.Sum(range => range.Active), ranges.Sum(range => range.Lacking), ranges.Max(range => range.MostLacking));
}

/// <summary>Serves the claims of the walkers in the mail. As it is, this is any round of a stage but the first.</summary>
/// <param name="Stage">The stage.</param>
/// <param name="Stocks">Its stocks, the longest first.</param>
internal record JoinRound(Stage Stage, Stock[] Stocks) : Phase<Joining>
{
    public sealed override Joining Compute(RangeContext range)
    {
        var yard = Stage.YardOf(range);
        yard.Collect();
        Prepare(yard);
        var kernel = new JoinKernel(yard, Stage, Stocks);
        Start(yard, kernel);
        foreach (var letter in range.Inbox.Drain(Walker.Mail))
        {
            kernel.Add(letter.Records);
        }

        return kernel.Finish();
    }

    protected virtual void Prepare(Yard yard)
    {
    }

    protected virtual void Start(Yard yard, JoinKernel kernel)
    {
    }
}

/// <summary>
/// Opens a stage. The mail holds no walker then: each starts from its home, in the order of the cells, with exactly the steps of the last
/// stage's goal. So nothing about the last stage is carried over but the segments that it built, and the walks' own steps.
/// </summary>
internal record OpenStage(Stage Stage, Stock[] Stocks, Budget Budget) : JoinRound(Stage, Stocks)
{
    protected override void Prepare(Yard yard)
    {
        if (Stage.Number == 0)
        {
            yard.Open();
        }

        yard.Discard(Budget, Stage.Number - 1);
        yard.Lay(Budget, Stage.Number, Profile.OfJob);
    }

    protected override void Start(Yard yard, JoinKernel kernel)
    {
        yard.StartSegments(Budget.Stocks.Where(stock => stock.Level == Stage.Number), new Starter(kernel));
        yard.StartWalks(Stage.Number, 0, new Starter(kernel));
    }

    private readonly struct Starter(JoinKernel kernel) : IStarter
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Start(Walker walker, long ordinal) => kernel.Add(walker);
    }
}
