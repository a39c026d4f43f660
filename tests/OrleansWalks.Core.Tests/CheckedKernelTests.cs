using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Doubling;
using OrleansWalks.Core.Walks.Stepping;

namespace OrleansWalks.Core.Tests;

/// <summary>
/// All tests of this project run the kernels' checked build. These plant an index out of range, to see that it is caught.
/// </summary>
public class CheckedKernelTests
{
    private static readonly SampleRequest Walks = new() { Length = 40, PerVertex = 4, Method = WalkMethod.Stepping };

    private static readonly Dictionary<string, (JobRequest Request, int? Machines)> Jobs = new()
    {
        ["stepping"] = (Walks, 1),
        ["hopping"] = (Walks, null),
        ["node2vec"] = (Walks with { Q = 2 }, 1),
        ["doubling"] = (Walks with { Method = WalkMethod.Doubling, PerVertex = null, PerEdge = 1 }, null),
        ["power"] = (new PageRankRequest(), null),
    };

    public static TheoryData<string> Names => [.. Jobs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void An_arc_to_a_range_that_does_not_exist_fails_the_job(string name)
    {
        var graph = NewGraph();
        graph.Parts[0].Slice.Targets[0] = graph.Shape.Layout.NodeAt(graph.Shape.Ranges, 0);
        Assert.Throws<ArgumentOutOfRangeException>(() => graph.Run(Jobs[name].Request, Jobs[name].Machines));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void So_does_an_arc_to_a_node_beyond_its_range(string name)
    {
        var graph = NewGraph();
        graph.Parts[0].Slice.Targets[0] = graph.Shape.Layout.NodeAt(1, (1 << graph.Shape.Layout.Shift) - 1);
        var error = Record.Exception(() => graph.Run(Jobs[name].Request, Jobs[name].Machines));
        Assert.True(error is ArgumentOutOfRangeException or IndexOutOfRangeException, error?.ToString());
    }

    [Fact]
    public void So_does_a_pool_that_reaches_beyond_its_segments()
    {
        static Phase Stretch(Phase phase) => phase is not OpenStage open ? phase : new AdHoc(range =>
        {
            open.Stage.YardOf(range).Pools(open.Stocks[0]).Fill(new Pool(1 << 30, uint.MaxValue));
            open.Run(range);
        });
        Assert.Throws<ArgumentOutOfRangeException>(() => NewGraph().Run(Jobs["doubling"].Request, tamper: Stretch));
    }

    [Fact]
    public void So_does_a_walker_whose_row_is_beyond_the_arena()
    {
        static Phase Displace(Phase phase) => phase is not SteppingRound { First: false } ? phase : new AdHoc(range =>
        {
            foreach (var letter in range.Inbox.On(Walker.Mail))
            {
                MemoryMarshal.Write(letter.Bytes, new Walker(range.Index, 1 << 30, letter.Records[0].At, 1));
            }

            phase.Run(range);
        });
        Assert.Throws<ArgumentOutOfRangeException>(() => NewGraph().Run(Walks, tamper: Displace));
    }

    private static LocalGraph NewGraph() => new(Truth.Of(Generators.Regular(120, 4, 1)));
}
