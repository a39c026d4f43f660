using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Tests;

public class CrewTests
{
    [Fact]
    public void Work_never_waits_for_a_helper_and_a_late_one_does_nothing()
    {
        var (offered, runs) = (new List<Action>(), 0);
        new Crew(others: 5, offered.Add).Share(mostHelpers: 3, () => runs++);
        offered.ForEach(late => late());
        Assert.Equal((3, 1), (offered.Count, runs));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_failure_on_either_side_is_thrown_only_when_both_have_stopped(bool helperFails)
    {
        var (owner, helperDone) = (Environment.CurrentManagedThreadId, false);
        using var bothBegun = new Barrier(2);
        void Work()
        {
            bothBegun.SignalAndWait();
            var isHelper = Environment.CurrentManagedThreadId != owner;
            if (isHelper)
            {
                Thread.Sleep(50);
                helperDone = true;
            }

            if (isHelper == helperFails)
            {
                throw new OperationCanceledException();
            }
        }

        Assert.Throws<OperationCanceledException>(() => new Crew(others: 1, work => new Thread(() => work()).Start()).Share(1, Work));
        Assert.True(helperDone);
    }
}
