using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks.Doubling;
using Xunit.Abstractions;

namespace OrleansWalks.Core.Tests.Doubling;

/// <summary>Walks that compete for too few segments must still be independent, of one another and from step to step.</summary>
public class JointLawTests(ITestOutputHelper output)
{
    /// <summary>It forgets its start slowly, so that ends alone show a fault. One vertex leads to a dead end.</summary>
    private static readonly Truth Sticky = Truth.Parse("0 0 15, 0 1 1, 1 1 12, 1 0 2, 1 2 0.5");

    private static readonly Lazy<LocalGraph> StickyCopies = new(() => new LocalGraph(Sticky.Copies(15_000), ranges: 8));

    [Theory]
    [InlineData(false, new[] { 2, 4 }, 8, 0, "")]
    [InlineData(false, new[] { 2, 4 }, 10, 0, "quota")]
    [InlineData(false, new[] { 2, 4, 8 }, 10, 0.5, "waves")]
    [InlineData(false, new[] { 2, 6 }, 10, -0.3, "restock")]
    [InlineData(true, new[] { 2 }, 9, 0, "quota")]
    [InlineData(true, new[] { 3 }, 10, 0, "waves")]
    [InlineData(true, new[] { 2 }, 10, -0.5, "restock")]
    public void Paths_are_jointly_fair(bool replayed, int[] levels, int length, double slack, string hardship)
    {
        var ladder = new Ladder(replayed ? Keeping.Tickets : Keeping.Paths, levels);
        var runs = Requests(length).Select(request => Run(Coins.Graph, request, ladder, slack, hardship));
        Assert.InRange(Coins.Dependence(runs, length), 0, Coins.Alarm);
    }

    [Theory]
    [InlineData(Leak.Leftovers)]
    [InlineData(Leak.Order)]
    [InlineData(Leak.Overshoot)]
    [InlineData(Leak.Place)]
    [InlineData(Leak.Duration)]
    [InlineData(Leak.Reuse)]
    [InlineData(Leak.None)]
    public void That_test_fails_on_each_leak(string leak)
    {
        var sampler = new Doubler(Slack: 0) { Ladder = new Ladder(Keeping.Paths, [2, 4]) };
        var dependence = Coins.Dependence(Requests(8).Select(request => Coins.Graph.Sample(request, sampler, new Leak(leak).Plant)), 8);
        output.WriteLine($"{leak}: {dependence:0.0} standard deviations");
        Assert.Equal(leak != Leak.None, dependence > Coins.Alarm);
    }

    [Theory]
    [InlineData(new[] { 2, 4 }, 11, 0, "")]
    [InlineData(new[] { 2, 4, 8 }, 17, 0, "quota")]
    [InlineData(new[] { 2, 6 }, 13, 0.5, "waves")]
    [InlineData(new[] { 2, 8 }, 20, -0.5, "restock")]
    public void Ends_have_the_product_of_their_laws(int[] levels, int length, double slack, string hardship)
    {
        var request = new SampleRequest { Length = length, PerVertex = 2, Endpoints = true };
        var run = Run(StickyCopies.Value, request, new Ladder(Keeping.Ends, levels), slack, hardship);
        Assert.InRange(EndsPValue(run, length), Law.Alarm, 1);
        Assert.InRange(EndsPValue(run, length - 2), 0, Law.Alarm);
    }

    private static IEnumerable<SampleRequest> Requests(int length) =>
        Enumerable.Range(1, 3).Select(seed => new SampleRequest { Length = length, Seed = (ulong)seed });

    private static double EndsPValue(LocalRun run, int length)
    {
        var power = Sticky.Transitions(loops: true).Power(length);
        var copies = run.Walks().Where(walk => walk[0] % 3 < 2).OrderBy(walk => walk[0]).Chunk(4);
        return Law.PValue(
            copies.Select(copy => string.Join('|', copy.Select(walk => walk[1] % 3))),
            Law.Product(new[] { 0, 0, 1, 1 }.Select(start => Enumerable.Range(0, 3).Select(end => ($"{end}", power[start, end])))));
    }

    /// <summary>Runs with starved pools and one more hardship, and makes sure that both were felt.</summary>
    private static LocalRun Run(LocalGraph graph, SampleRequest request, Ladder ladder, double slack, string hardship)
    {
        var sampler = new Doubler(Slack: slack) { Ladder = ladder, Patience = hardship == "restock" ? 0 : 1e9 };
        var quota = new Quota((double)graph.Numbers.Length / graph.Shape.Ranges, 0);
        Phase Squeeze(Phase phase) => phase switch
        {
            JoinRound join => join with { Stage = join.Stage with { Quota = quota with { InMail = join.Stage.Quota.InMail } } },
            RunRound round => round with { Stage = round.Stage with { Quota = quota with { InMail = round.Stage.Quota.InMail } } },
            _ => phase,
        };
        request = hardship == "waves"
            ? request with { MemoryBytes = (long)(0.8 * graph.Sample(request, sampler).Report.PeakMemoryBytes) }
            : request;
        var run = graph.Sample(request, sampler, hardship == "quota" ? Squeeze : null);
        var stages = run.Report.Stages.ToDictionary(stage => stage.Name);
        Assert.All(ladder.Levels.Skip(1).Append(request.Length), goal => Assert.InRange(stages[$"level {goal}"].Starvation, 0.01, 0.99));
        Assert.True(hardship switch
        {
            "quota" or "waves" => stages[$"level {ladder.Levels[0]}"].Rounds > ladder.Levels[0],
            "restock" => stages["restock"].PooledSegments > 0,
            _ => true,
        });
        return run;
    }
}
