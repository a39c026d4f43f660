namespace OrleansWalks.Formats.Reports;

/// <summary>The conductance of a sweep's prefixes against their size, which is on a logarithmic scale.</summary>
internal static class SweepChart
{
    private const string Title = "Conductance of each prefix";
    private const double Left = 76;
    private const double Width = 800;
    private const double Top = 8;
    private const double Height = 200;

    public static void Draw(Markup page, CommunityReport community)
    {
        var longest = Math.Max(10, community.Sweep.Select(point => point.Size).DefaultIfEmpty().Max());
        double X(double size) => Left + (Width * Math.Log(size, longest));
        static double Y(double conductance) => Top + (Height * (1 - conductance));
        page.Add($"<h3>{Title}</h3><svg viewBox=\"0 0 912 232\" role=\"img\" aria-label=\"{Title}\">");
        foreach (var share in (double[])[0, 0.25, 0.5, 0.75, 1])
        {
            page.Add($"<path d=\"M{Left} {Y(share)}h{Width}\"/>");
            page.Add($"<text x=\"{Left - 8}\" y=\"{Y(share) + 4}\" text-anchor=\"end\">{share}</text>");
        }

        page.Add($"<text x=\"{Left - 16}\" y=\"226\" text-anchor=\"end\">vertices</text>");
        var sizes = Enumerable.Range(0, 7).SelectMany(power => new[] { Math.Pow(10, power), 3 * Math.Pow(10, power) });
        foreach (var size in sizes.Where(size => size <= longest))
        {
            page.Add($"<text x=\"{X(size):F1}\" y=\"226\" text-anchor=\"middle\">{Figures.Count(size)}</text>");
        }

        var points = community.Sweep.Select(point => FormattableString.Invariant($"{X(point.Size):F1},{Y(point.Conductance):F1}"));
        page.Add($"""
            <polyline class="c0" points="{string.Join(' ', points)}"/>
            <circle class="c3" cx="{X(community.Size):F1}" cy="{Y(community.Conductance):F1}" r="5">
            <title>The community: {Figures.Count(community.Size)} vertices, {Figures.Short(community.Conductance)}</title></circle></svg>
            """);
    }
}
