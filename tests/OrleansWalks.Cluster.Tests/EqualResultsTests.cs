using OrleansWalks.Contracts;

namespace OrleansWalks.Cluster.Tests;

public sealed class EqualResultsTests(LocalClusters.Pair clusters) : LocalTest(clusters)
{
    [Theory, MemberData(nameof(Cases))]
    public async Task Results_do_not_depend_on_silos_or_the_order_of_batches(string name)
    {
        var job = Case.All[name];
        List<JobReport> reports = [await job.VerifyAsync(Client), await job.VerifyAsync(Larger.Client)];
        reports.Add(await job.Delayed().VerifyAsync(Larger.Client));
        Cluster.Faults = new Faults(FaultKind.Disorder);
        reports.Add(await job.Delayed().VerifyAsync(Client));

        Assert.NotEqual(0, Cluster.Faults.Strikes);
        Assert.All(reports, report => Assert.Equal(0, report.Recoveries));
    }

    [Fact]
    public async Task The_cases_have_a_split_hub_and_several_waves()
    {
        var star = await Cluster.Grains.GetGrain<IGraphGrain>(Keys.Graph(Graphs.Star)).DescribeAsync();
        Assert.NotEmpty(star!.Shape.Layout.Hubs);
        var report = await Case.All["waves"].VerifyAsync(Client);
        Assert.True(report.Stages.Single(stage => stage.Name == "assemble").Rounds > 1);
    }
}
