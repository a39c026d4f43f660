using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.PageRank;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Tests;

/// <summary>Over many seeds, on graphs where walks return again and again, the error bound fails no more often than promised.</summary>
public class PromiseTests
{
    private const int Seeds = 200;
    private const double Error = 0.3;
    private const double Confidence = 0.95;

    private static readonly Dictionary<string, Truth> Hostile = new()
    {
        ["star"] = Truth.Of(Generators.Star(12)),
        ["path into a sink"] = Truth.Of(Generators.Grid(1, 20), undirected: false),
        ["self-loops"] = Truth.Parse("0 0 50, 0 1, 1 1, 2 2 9, 2 0, 3 2, 3 4, 4 4"),
        ["two-cycles"] = Truth.Parse("0 1, 1 0, 2 3, 3 2, 4 0, 4 2 0.05, 5 6, 6 5 20, 6 4"),
    };

    public static TheoryData<string, PageRankMethod> Cases
    {
        get
        {
            var cases = new TheoryData<string, PageRankMethod>();
            foreach (var name in Hostile.Keys)
            {
                Array.ForEach([PageRankMethod.Stepping, PageRankMethod.Doubling, PageRankMethod.Continuation], method =>
                    cases.Add(name, method));
            }

            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_bound_holds_as_often_as_promised(string name, PageRankMethod method) =>
        Assert.InRange(Broken(Hostile[name], method, phase => phase), 0, Seeds * (1 - Confidence));

    [Fact]
    public void That_test_fails_if_only_one_walk_from_each_vertex_counts()
    {
        static Phase Thin(Phase phase) =>
            phase is not CountVisits { First: true } count
                ? phase
                : new AdHoc(range =>
                {
                    // Each vertex's walks become copies of its first, which is made to stay where it ends.
                    Arena.Collect(range);
                    var firsts = new Dictionary<uint, uint[]>();
                    for (var rows = new RowCursor(range, count.Wave.Spec); rows.MoveNext();)
                    {
                        firsts.TryAdd(rows.Row[0], [.. rows.Row, .. Enumerable.Repeat(rows.Row[^1], 500)]);
                        firsts[rows.Row[0]].AsSpan(0, rows.Row.Length).CopyTo(rows.Row);
                    }

                    count.Run(range);
                });
        Assert.InRange(Broken(Hostile["self-loops"], PageRankMethod.Stepping, Thin), 2 * Seeds * (1 - Confidence), Seeds);
    }

    private static int Broken(Truth truth, PageRankMethod method, Func<Phase, Phase> tamper)
    {
        var (graph, exact) = (new LocalGraph(truth, ranges: 2), truth.PageRank());
        var request = new PageRankRequest
        {
            Method = method,
            Error = Error,
            Confidence = Confidence,
        };
        return Enumerable
            .Range(0, Seeds)
            .Count(seed =>
                PageRankTests.WorstRelative(graph.Run(request with { Seed = (ulong)seed }, tamper: tamper).Scores(), exact) > Error);
    }
}
