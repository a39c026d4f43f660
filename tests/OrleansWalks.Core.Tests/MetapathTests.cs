using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Sampling.Metapaths;

namespace OrleansWalks.Core.Tests;

/// <summary>Whole metapath walks against probabilities that are worked out step by step, with no graph of pairs.</summary>
public class MetapathTests
{
    /// <summary>Paper 5 has no venue, author 2 no paper, 8 a type that no pattern has, and 9 no type.</summary>
    private const string Edges = "0 3 1, 0 4 3, 1 4 2, 1 5 0.5, 0 3 1, 3 6 1, 4 6 2, 4 7 1, 3 4 5, 4 4 2, 0 1 4, 2 6 1, 3 8 9, 0 9 9, "
        + "6 3 1, 6 4 3, 3 1 1, 4 0 1, 4 1 2, 7 5 1";

    private static readonly Dictionary<string, string> Types =
        "AAAPPPVVX".Index().ToDictionary(vertex => $"{vertex.Index}", vertex => $"{vertex.Item}");

    [Theory]
    [InlineData("APVPA", WalkMethod.Stepping, true, true, long.MaxValue)]
    [InlineData("APVPA", WalkMethod.Stepping, false, false, 0L)]
    [InlineData("APPPA", WalkMethod.Stepping, true, true, 8L)]
    [InlineData("PP", WalkMethod.Stepping, true, false, 5L)]
    [InlineData("APVPA", WalkMethod.Doubling, true, true, 0L)]
    [InlineData("APAPVPA", WalkMethod.Doubling, false, true, 5L)]
    [InlineData("APA", WalkMethod.Doubling, true, false, long.MaxValue)]
    public void Paths_have_their_law(string pattern, WalkMethod method, bool undirected, bool weighted, long hubLoad)
    {
        var graph = GraphOf(undirected, weighted, hubLoad);
        var request = Along(pattern) with { Method = method, Length = 9, PerVertex = 10_000, Radix = 2, Slack = -0.3 };
        var run = graph.Run(request);
        var walks = run.Walks();
        Assert.Equal((30_000, 30_000, walks.Sum(walk => walk.Length - 1)), (run.AnnouncedWalks, walks.Count, run.Report.Steps));
        Assert.InRange(PValue(graph.Truth, request, walks), Law.Alarm, 1);
        Assert.Equal(method == WalkMethod.Doubling, run.Report.Stages.Any(stage => stage.UsedSegments > 0));
    }

    [Theory]
    [InlineData(WalkMethod.Stepping)]
    [InlineData(WalkMethod.Doubling)]
    public void Endpoints_have_their_law(WalkMethod method)
    {
        var graph = GraphOf(hubLoad: 8);
        var request = Along("APVPA") with { Method = method, Length = 11, PerVertex = 10_000, Endpoints = true, Radix = 2 };
        Assert.InRange(PValue(graph.Truth, request, graph.Run(request).Walks()), Law.Alarm, 1);
    }

    [Fact]
    public void A_wrong_place_or_lost_weights_are_caught()
    {
        var (graph, request) = (GraphOf(), Along("APVPA") with { Length = 5, PerVertex = 2000 });
        static Phase Swap(Phase phase) =>
            phase is BuildPairs build ? build with { Pattern = new Pattern(["A", "P", "A", "P", "V"]) } : phase;
        Assert.InRange(PValue(graph.Truth, request, graph.Run(request, tamper: Swap).Walks()), 0, Law.Alarm);
        Assert.InRange(PValue(graph.Truth, request, GraphOf(weighted: false).Run(request).Walks()), 0, Law.Alarm);
    }

    [Theory]
    [InlineData(WalkMethod.Stepping, false, 8L)]
    [InlineData(WalkMethod.Stepping, false, long.MaxValue)]
    [InlineData(WalkMethod.Stepping, true, 0L)]
    [InlineData(WalkMethod.Doubling, false, 8L)]
    public void Machines_and_checkpoints_change_no_byte(WalkMethod method, bool endpoints, long hubLoad)
    {
        var graph = GraphOf(weighted: hubLoad == 8, hubLoad: hubLoad);
        var request = Along("APVPA") with { Method = method, Length = 30, PerVertex = 200, Endpoints = endpoints };
        var (apart, together) = (graph.Run(request), graph.Run(request, machines: 1));
        Assert.All(
            [together, graph.Run(request, machines: 2), graph.Run(request, machines: 1, forgetful: true)],
            run => Assert.Equal(apart.Bytes, run.Bytes));

        // On one machine, no walker waits for a round.
        Assert.All(together.Report.Stages.Where(stage => stage.Name == "walk"), stage => Assert.Equal(1, stage.Rounds));
        Assert.Equal(method == WalkMethod.Stepping, together.Report.Rounds < apart.Report.Rounds);
    }

    [Theory]
    [InlineData(1, long.MaxValue)]
    [InlineData(3, 0L)]
    [InlineData(60, long.MaxValue)]
    public void Walks_start_where_they_are_asked_to(int ranges, long hubLoad)
    {
        var graph = new LocalGraph(Truth.Parse(Edges), ranges, hubLoad);
        string Starts(SampleRequest request) =>
            string.Join(' ', graph.Run(request).Walks().CountBy(walk => walk[0]).OrderBy(start => start.Key).Select(start => start.Value));
        Assert.Equal("10 10 10", Starts(Along("APVPA")));
        Assert.Equal("10 4 2", Starts(Along("APVPA") with { PerEdge = 2 }));
        Assert.Equal("3 6", Starts(Along("APVPA") with { PerVertex = 3, Starts = ["1", "0", "1"] }));
        Assert.Equal("2", Starts(Along("APVPA") with { PerEdge = 1, Starts = ["1"] }));
    }

    [Fact]
    public void What_is_left_out_is_noted()
    {
        var types = new Dictionary<string, string>(Types) { ["z"] = "A", ["5"] = "p" };
        Assert.Collection(
            GraphOf(undirected: false).Run(Along("APXA") with { Types = types }).Report.Notes,
            note => Assert.Contains("no type to 1 of the vertices, such as '9'", note),
            note => Assert.Contains("lacks 1 of the labels in --types, such as 'z'", note),
            note => Assert.Contains("'p' differs only in case", note),
            note => Assert.Contains("type 'X' to one of type 'A', so no walk has more than 2", note));
    }

    [Fact]
    public void What_cannot_be_walked_is_refused()
    {
        var (graph, request) = (GraphOf(hubLoad: 8), Along("APA"));
        (SampleRequest Request, string Cause)[] refused =
        [
            (Along("APV"), "must end with its first type, as in A,P,V,P,A"),
            (Along("A"), "from 2 to 256 types"),
            (Along("AQA"), "the type 'Q', which --types gives to no vertex. It has 'A', 'P', 'V', 'X'"),
            (Along("AXA"), "No edge leads from a vertex of type 'A' to one of type 'X'"),
            (Along("AQA") with { Types = new Dictionary<string, string>(Types) { ["z"] = "Q" } }, "of the graph has the type 'Q'"),
            (request with { Metapath = ["A", "", "A"] }, "empty type"),
            (request with { Starts = ["0", "4"] }, "The start '4' is not of the type that --metapath begins with, 'A'"),
            (request with { Starts = ["9"] }, "The start '9'"),
            (request with { Types = null }, "go together"),
            (request with { Metapath = null }, "go together"),
            (request with { Q = 2 }, "--p and --q"),
            (request with { Method = WalkMethod.Balls }, "not walked in balls"),
        ];
        Assert.All(refused, job => Assert.Contains(job.Cause, Assert.Throws<InvalidInputException>(() => graph.Run(job.Request)).Message));
    }

    private static LocalGraph GraphOf(bool undirected = true, bool weighted = true, long? hubLoad = null) => new(
        new Truth(Truth.Parse(Edges).Edges.Select(edge => (edge.A, edge.B, weighted ? edge.Weight : 1)), undirected), hubLoad: hubLoad);

    private static SampleRequest Along(string pattern) =>
        new() { Length = 4, Types = Types, Metapath = [.. pattern.Select(type => $"{type}")] };

    private static double PValue(Truth truth, SampleRequest request, List<int[]> walks)
    {
        bool Fits(int vertex, int step) => Types.GetValueOrDefault($"{vertex}") == request.Metapath![step % (request.Metapath.Count - 1)];
        IEnumerable<(string, double)> From(int[] path, double probability)
        {
            var steps = truth.Step(path[^1]).Where(step => path.Length <= request.Length && Fits(step.Key, path.Length)).ToList();
            return steps.Count == 0
                ? [(Law.Key(request.Endpoints ? [path[0], path[^1]] : path), probability)]
                : steps.SelectMany(step => From([.. path, step.Key], probability * step.Value / steps.Sum(other => other.Value)));
        }

        var starts = Enumerable.Range(0, truth.Vertices).Where(vertex => Fits(vertex, 0)).ToList();
        return Law.PValue(walks.Select(Law.Key), starts.SelectMany(start => From([start], 1.0 / starts.Count)));
    }
}
