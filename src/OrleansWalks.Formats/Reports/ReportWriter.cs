using System.Text;
using OrleansWalks.Formats.Reports;

namespace OrleansWalks.Formats;

/// <summary>A job's report, with what only the command knows.</summary>
/// <param name="Job">What the engine measured.</param>
/// <param name="Command">The command that ran it.</param>
/// <param name="LoadSeconds">Time spent reading and importing the graph.</param>
/// <param name="WriteSeconds">Time spent writing the result.</param>
/// <param name="Top">The best scores, if the job has any.</param>
internal sealed record RunReport(JobReport Job, string Command, double LoadSeconds, double WriteSeconds, IReadOnlyList<VertexScore> Top)
{
    /// <summary>Time from the start of the process until now, if the job ran within it.</summary>
    public double? RunSeconds { get; init; }

    /// <summary>
    /// Parts that do not overlap, and add up to the run. On a cluster the command writes while the silos compute, and only the writing
    /// that is left over counts. The last part is the rest: starting, submitting, and waiting for results to arrive.
    /// </summary>
    public IEnumerable<(string Name, double Seconds)> Parts()
    {
        var left = RunSeconds - LoadSeconds - Job.WaitSeconds - Job.ComputeSeconds - Job.StorageSeconds;
        var write = Math.Clamp(left ?? WriteSeconds, 0, WriteSeconds);
        return
        [
            ("load", LoadSeconds), ("compute", Job.ComputeSeconds), ("write", write), ("storage", Job.StorageSeconds),
            ("wait", Job.WaitSeconds), ("other", Math.Max(0, left - write ?? 0)),
        ];
    }
}

/// <summary>Writes a run's report, and leaves the stream open.</summary>
internal static class ReportWriter
{
    public static void WriteJson(Stream stream, RunReport report) => JsonReport.Write(stream, report);

    public static void WriteHtml(Stream stream, RunReport report) => stream.Write(Encoding.UTF8.GetBytes(HtmlReport.Render(report)));
}
