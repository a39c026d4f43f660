namespace OrleansWalks.Core.Rounds;

/// <summary>
/// Folds the costs of a job's rounds into its report, in space that does not grow with their number. It is saved in checkpoints.
/// </summary>
internal sealed class ReportBuilder
{
    private const int MostSpans = 256;

    public List<StageTotals> Stages { get; init; } = [];

    public List<RoundSpan> Timeline { get; set; } = [];

    /// <summary>The rounds that a span of the timeline takes before the next begins.</summary>
    public long SpanRounds { get; set; } = 1;

    public long PeakGrainBytes { get; set; }

    public long PeakMemoryBytes { get; set; }

    public double StorageSeconds { get; set; }

    /// <summary>Adds a round, and returns its own figures.</summary>
    public RoundSpan Add(string stage, IReadOnlyList<RangeCost> ranges, double seconds)
    {
        if (Stages.FindLast(totals => totals.Name == stage) is not { } totals)
        {
            Stages.Add(totals = new StageTotals { Name = stage });
        }

        totals.Rounds++;
        foreach (var range in ranges)
        {
            totals.Meter.Add(range.Meter);
        }

        PeakGrainBytes = Math.Max(PeakGrainBytes, ranges.Max(range => range.PeakBytes));
        PeakMemoryBytes = Math.Max(PeakMemoryBytes, ranges.Sum(range => range.WorkingBytes));
        var round = new RoundSpan(stage, 1, seconds, ranges.Sum(range => range.SentBytes), ranges.Sum(range => range.Meter.StarvedClaims));
        if (Timeline.Count > 0 && Timeline[^1].Rounds < SpanRounds)
        {
            Timeline[^1] = Merge(Timeline[^1], round);
            return round;
        }

        Timeline.Add(round);
        if (Timeline.Count > MostSpans)
        {
            (Timeline, SpanRounds) = ([.. Timeline.Chunk(2).Select(pair => pair.Aggregate(Merge))], 2 * SpanRounds);
        }

        return round;
    }

    /// <summary>Fills in the measured fields of a report.</summary>
    public JobReport Complete(JobReport report) => report with
    {
        Rounds = Stages.Sum(stage => stage.Rounds),
        Stages = [.. Stages.Select(stage => new StageReport
        {
            Name = stage.Name,
            Rounds = stage.Rounds,
            PooledSegments = stage.Meter.PooledSegments,
            UsedSegments = stage.Meter.UsedSegments,
            Starvation = (double)stage.Meter.StarvedClaims / Math.Max(1, stage.Meter.Claims),
            Acceptance = stage.Meter.TranslatedWalks == 0 ? null : (double)stage.Meter.AcceptedWalks / stage.Meter.TranslatedWalks,
        })],
        Timeline = [.. Timeline],
        Steps = Stages.Sum(stage => stage.Meter.DeliveredSteps),
        SampledSteps = Stages.Sum(stage => stage.Meter.DrawnSteps),
        BytesExchanged = Timeline.Sum(span => span.Bytes),
        PeakGrainBytes = PeakGrainBytes,
        PeakMemoryBytes = PeakMemoryBytes,
        ComputeSeconds = Timeline.Sum(span => span.Seconds),
        StorageSeconds = StorageSeconds,
    };

    private static RoundSpan Merge(RoundSpan a, RoundSpan b) =>
        new(a.Stage, a.Rounds + b.Rounds, a.Seconds + b.Seconds, a.Bytes + b.Bytes, a.Starved + b.Starved);

    internal sealed class StageTotals
    {
        public required string Name { get; init; }

        public long Rounds { get; set; }

        public Meter Meter { get; init; } = new();
    }
}
