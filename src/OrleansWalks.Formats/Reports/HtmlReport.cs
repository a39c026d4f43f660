using static OrleansWalks.Formats.Reports.Figures;

namespace OrleansWalks.Formats.Reports;

/// <summary>The report for people: one page that needs no script and fetches nothing.</summary>
internal sealed class HtmlReport
{
    private const int MostWitnessLabels = 200;

    private readonly Markup _page = new();
    private readonly RunReport _report;
    private readonly JobReport _job;
    private readonly TimelineChart _chart;

    private HtmlReport(RunReport report) => (_report, _job, _chart) = (report, report.Job, new TimelineChart(report.Job));

    public static string Render(RunReport report)
    {
        var html = new HtmlReport(report);
        html.AddTop();
        html.AddVerdict();
        html.AddCommunity();
        html.AddResults();
        html.AddGraphAndCost();
        html.AddTimeline();
        html.AddStages();
        return html._page.Add($"</main></body></html>").ToString();
    }

    private void AddTop()
    {
        using var style = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream("report.css")!);
        _page
            .Add(
                $"""
                <!DOCTYPE html>
                <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
                <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
                <title>{_job.Method} on {_job.Graph.Name} - OrleansWalks</title><style>
                """
            )
            .Trusted(style.ReadToEnd())
            .Add(
                $"""
                </style></head><body><main>
                <header><p class="quiet">OrleansWalks</p><h1>{_job.Method} on {_job.Graph.Name}</h1>
                <code>{_report.Command}</code><p class="quiet">{_job.Reason}</p></header>
                """
            );
        AddFacts(
            "tiles",
            ("Rounds", Count(_job.Rounds)),
            ("Steps delivered", Count(_job.Steps)),
            ("Compute time", Seconds(_job.ComputeSeconds)),
            ("Traffic", Bytes(_job.BytesExchanged)));
    }

    private void AddVerdict()
    {
        if (_job.Test is not { } test)
        {
            return;
        }

        var verdict = test.Accepted ? "accept" : "reject";
        _page.Add($"<section class=\"{verdict}\"><h2>Verdict: {verdict}</h2><p>{test.Explanation}</p>");
        if (test.Witness is { Count: > 0 } cycle)
        {
            _page.Add($"<h3>Witness: a cycle of {Count(cycle.Count)} vertices</h3><p class=\"cycle\">");
            foreach (var label in cycle.Take(MostWitnessLabels))
            {
                _page.Add($"<code>{label}</code> &rarr;");
            }

            _page.Add($"{(cycle.Count > MostWitnessLabels ? "(the rest is in the JSON report)" : "")} <code>{cycle[0]}</code></p>");
        }

        if (test.Mixing is { } mixing)
        {
            AddFacts(
                "facts",
                ("Collision estimate (1 is fully mixed)", Short(mixing.Estimate)),
                ("99% confidence interval", $"{Short(mixing.Lower)} to {Short(mixing.Upper)}"),
                ("Rejects above", Short(mixing.Threshold)));
            _page.Add($"<h3>Vertices whose walks collided most</h3>");
            AddScores(mixing.Worst, "Estimate", null);
        }

        _page.Add($"</section>");
    }

    private void AddCommunity()
    {
        if (_job.Community is not { } community)
        {
            return;
        }

        _page.Add($"<section><h2>Community</h2>");
        AddFacts(
            "facts",
            ("Vertices", Count(community.Size)),
            ("Conductance", Short(community.Conductance)),
            ("Weight of the cut", Short(community.Cut)),
            ("Volume", Short(community.Volume)));
        SweepChart.Draw(_page, community);
        _page.Add($"</section>");
    }

    private void AddResults()
    {
        if (_report.Top.Count == 0)
        {
            return;
        }

        _page.Add($"<section><h2>Top results</h2>");
        if (_job.Error is { } error)
        {
            var bound = error.Relative ? Percent(error.Bound) : $"an additive {Short(error.Bound)}";
            var surety =
                error.Confidence < 1 ? FormattableString.Invariant($"with {100 * error.Confidence:G10}% confidence") : "for certain";
            _page.Add($"<p class=\"quiet\">Every score is within {bound} of its true value, {surety}.</p>");
        }

        AddScores(_report.Top, "Score", _job.Error);
        _page.Add($"</section>");
    }

    private void AddScores(IReadOnlyList<VertexScore> scores, string heading, ErrorBound? error)
    {
        var best = scores.Select(score => score.Score).DefaultIfEmpty().Max();
        _page.Add($"<table><tr><th>#<th class=\"text\">Vertex<th>{heading}<th>{(error is null ? "" : "Error at most")}<th>");
        foreach (var (index, (vertex, score)) in scores.Index())
        {
            // A relative bound is a share of the truth, which may be as large as score / (1 - bound), and is at most 1.
            var margin = error is null
                ? ""
                : "± " + Short(error.Relative ? error.Bound * (error.Bound < 1 ? Math.Min(1, score / (1 - error.Bound)) : 1) : error.Bound);
            _page.Add($"<tr><td>{index + 1}<td class=\"text\">{vertex}<td>{score:G6}<td>{margin}");
            AddBar(score / best, 0);
        }

        _page.Add($"</table>");
    }

    private void AddGraphAndCost()
    {
        var graph = _job.Graph;
        _page.Add($"<div class=\"pair\"><section><h2>Graph</h2>");
        AddFacts(
            "facts",
            ("Format", graph.Format),
            ("Vertices", Count(graph.Vertices)),
            ("Edges", Count(graph.Edges)),
            ("Kind", graph.Kind),
            ("Dead ends", Count(graph.DeadEnds)),
            ("Ranges", Count(graph.Ranges)));
        foreach (var note in graph.Notes.Concat(_job.Notes))
        {
            _page.Add($"<p class=\"quiet\">{note}</p>");
        }

        var perStep = _job.Steps > 0 ? $" ({Short((double)_job.SampledSteps / _job.Steps)} per step delivered)" : "";
        _page.Add($"</section><section><h2>Run</h2>");
        AddFacts(
            "facts",
            ("Seed", $"{_job.Seed}"),
            ("Load, compute, write", $"{Seconds(_report.LoadSeconds)}, {Seconds(_job.ComputeSeconds)}, {Seconds(_report.WriteSeconds)}"),
            ("Storage time", Seconds(_job.StorageSeconds)),
            ("Steps drawn", Count(_job.SampledSteps) + perStep),
            ("Peak of one grain", Bytes(_job.PeakGrainBytes)),
            ("Peak working memory", Bytes(_job.PeakMemoryBytes)),
            ("Recoveries", Count(_job.Recoveries)));
        _page.Add($"</section></div>");
    }

    private void AddTimeline()
    {
        if (_job.Timeline.Count == 0)
        {
            return;
        }

        _page.Add($"<section><h2>Timeline</h2><p class=\"legend\">");
        _chart.Stages.ForEach(stage => _page.Add($"<span><i class=\"c{_chart.Colour(stage)}\"></i>{stage}</span>"));
        _page.Add($"</p>");
        _chart.Draw(_page, "Time per round", span => span.Seconds, Seconds);
        _chart.Draw(_page, "Traffic between ranges per round", span => span.Bytes, Bytes);
        _chart.Draw(_page, "Starved claims per round", span => span.Starved, Short);
        _page.Add($"</section>");
    }

    private void AddStages()
    {
        if (_job.Stages.Count == 0)
        {
            return;
        }

        _page.Add(
            $"""
            <section><h2>Stages and pools</h2>
            <p class="quiet">A claim starves when the pool it wants is empty. It is then repaired, which costs rounds but not exactness.</p>
            <table><tr><th class="text">Stage<th>Rounds<th>Starved<th>Accepted<th>Pooled<th>Used<th>Pool use<th>
            """
        );
        foreach (var stage in _job.Stages)
        {
            var (colour, use) = (_chart.Colour(stage.Name), (double)stage.UsedSegments / stage.PooledSegments);
            string IfPooled(string figure) => stage.PooledSegments > 0 ? figure : "";
            _page.Add(
                $"""
                <tr><td class="text"><i class="c{colour}"></i>{stage.Name}<td>{Count(stage.Rounds)}<td>{IfPooled(Percent(stage.Starvation))}
                <td>{(stage.Acceptance is { } share ? Percent(share) : "")}<td>{IfPooled(Count(stage.PooledSegments))}
                <td>{IfPooled(Count(stage.UsedSegments))}<td>{IfPooled(Percent(use))}
                """
            );
            AddBar(use, colour);
        }

        _page.Add($"</table></section>");
    }

    private void AddBar(double share, int colour) =>
        _ = double.IsFinite(share)
            ? _page.Add($"<td class=\"bar\"><div><div class=\"c{colour}\" style=\"width:{100 * Math.Clamp(share, 0, 1):F1}%\"></div></div>")
            : _page.Add($"<td>");

    private void AddFacts(string style, params (string Name, string Value)[] facts)
    {
        _page.Add($"<dl class=\"{style}\">");
        foreach (var (name, value) in facts)
        {
            _page.Add($"<div><dt>{name}</dt><dd>{value}</dd></div>");
        }

        _page.Add($"</dl>");
    }
}
