using System.Globalization;
using System.Text;
using System.Text.Json;

namespace OrleansWalks.Formats.Tests;

public sealed class ReportTests
{
    private const string Hostile = "<script>\"x\"</script>";

    private static readonly JobReport Bare =
        new() { Method = "doubling", Graph = new GraphInfo { Name = "g", Vertices = 1234, Edges = 5 } };

    private static readonly JobReport Full = Bare with
    {
        Reason = Hostile,
        Seed = ulong.MaxValue,
        Graph = Bare.Graph with { Name = Hostile, Format = Hostile, Notes = [Hostile] },
        Rounds = 4,
        Stages = [new StageReport { Name = Hostile, Rounds = 4, PooledSegments = 8, UsedSegments = 5, Starvation = double.NaN }],
        Timeline = [new RoundSpan(Hostile, 1, 0.5, 2048, 0), new RoundSpan(Hostile, 3, 0.75, 0, 0)],
        Steps = 6,
        SampledSteps = 7,
        BytesExchanged = 8,
        PeakGrainBytes = 9,
        Recoveries = 1,
        ComputeSeconds = 1.25,
        StorageSeconds = 0.125,
        Error = new ErrorBound(0.2, Relative: true, 0.99),
        Test = new TestResult { Explanation = Hostile, Witness = ["a", Hostile], Mixing = new(2, 1, 3, 1.5, [new(Hostile, 4)]) },
        Community = new CommunityReport { Size = 10, Conductance = 0.25, Cut = 2, Volume = 8, Sweep = [new(1, 1), new(10, 0.25)] },
        Notes = [Hostile],
    };

    [Theory]
    [InlineData("method", "\"doubling\"")]
    [InlineData("seed", "18446744073709551615")]
    [InlineData("vertices", "1234")]
    [InlineData("edges", "5")]
    [InlineData("rounds", "4")]
    [InlineData("steps", "6")]
    [InlineData("sampledSteps", "7")]
    [InlineData("bytesExchanged", "8")]
    [InlineData("peakGrainBytes", "9")]
    [InlineData("recoveries", "1")]
    [InlineData("seconds", """{"load":0.5,"compute":1.25,"write":2,"storage":0.125,"wait":0,"other":0}""")]
    [InlineData("conductance", "0.25")]
    [InlineData("verdict", "\"reject\"")]
    public void Json_has_the_fields_that_scripts_depend_on(string field, string value) =>
        Assert.Equal(value, JsonSerializer.Serialize(Json(Full).GetProperty(field)));

    [Theory, InlineData(10, 4, 2), InlineData(5, 1, 0)]
    public void The_seconds_add_up_to_the_run_even_where_writing_overlapped_computing(double run, double write, double other)
    {
        var job = new JobReport { Method = "", Graph = new() { Name = "" }, ComputeSeconds = 2, StorageSeconds = 0.5, WaitSeconds = 0.5 };
        var parts = new RunReport(job, "", LoadSeconds: 1, WriteSeconds: 4, []) { RunSeconds = run }.Parts().ToDictionary();
        Assert.Equal((run, write, other), (parts.Values.Sum(), parts["write"], parts["other"]));
    }

    [Fact]
    public void Json_keeps_labels_and_has_null_for_what_is_absent()
    {
        var (full, stage) = (Json(Full), Json(Full).GetProperty("stages")[0]);
        Assert.Equal(["a", Hostile], full.GetProperty("witness").EnumerateArray().Select(label => label.GetString()));
        Assert.Equal((Hostile, 4), (stage.GetProperty("name").GetString(), stage.GetProperty("rounds").GetInt32()));
        Assert.Equal(JsonValueKind.Null, stage.GetProperty("starvation").ValueKind);
        Assert.Equal(JsonValueKind.Null, Json(Bare).GetProperty("verdict").ValueKind);
    }

    [Fact]
    public void The_page_shows_the_figures_in_any_locale()
    {
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");
        var page = Write(ReportWriter.WriteHtml, Full);
        string[] parts = ["<dd>1,234</dd>", "Verdict: reject", "within 20% of its true value, with 99%", "<td>0.4<td>&#177; 0.1", "62.5%"];
        Assert.All(parts, part => Assert.Contains(part, page));
        Assert.Contains("x=\"281.00\" y=\"56.00\"", page);
        Assert.Contains("points=\"76.0,8.0 876.0,158.0\"", page);
        Assert.Contains("rounds 2 to 4: 250 ms", page);
    }

    [Fact]
    public void The_page_keeps_labels_as_text_and_fetches_nothing()
    {
        var page = Write(ReportWriter.WriteHtml, Full);
        Assert.Contains("&lt;script&gt;&quot;x&quot;", page);
        Assert.DoesNotMatch("<script|<link|<img|src=|href=|url\\(|@import", page);
    }

    [Fact]
    public void A_job_without_rounds_has_a_page_without_charts() => Assert.DoesNotMatch("<svg|NaN", Write(ReportWriter.WriteHtml, Bare));

    private static JsonElement Json(JobReport job) => JsonElement.Parse(Write(ReportWriter.WriteJson, job));

    private static string Write(Action<Stream, RunReport> write, JobReport job)
    {
        var stream = new MemoryStream();
        write(stream, new RunReport(job, Hostile, LoadSeconds: 0.5, WriteSeconds: 2, [new VertexScore(Hostile, 0.4)]));
        return Encoding.UTF8.GetString(stream.ToArray());
    }
}
