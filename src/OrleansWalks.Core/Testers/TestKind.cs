using System.Runtime.CompilerServices;
using OrleansWalks.Core.Jobs;
using static System.FormattableString;

namespace OrleansWalks.Core.Testers;

/// <summary>A kind of job whose one result is a verdict. That comes in the report, and the ranges emit nothing.</summary>
internal abstract class TestKind<TRequest> : JobKind<TRequest, TestResult>
    where TRequest : JobRequest<TestResult>
{
    public override ResultForm Form => ResultForm.Text;

    protected override async IAsyncEnumerable<IEnumerable<TestResult>> DecodeAsync(
        TRequest request, IResultSource source, [EnumeratorCancellation] CancellationToken cancellation)
    {
        yield return [(await source.ReportAsync(cancellation).ConfigureAwait(false)).Test!];
    }

    protected override void Write(TestResult test, IResultWriter writer)
    {
        writer.Line($"{(test.Accepted ? "accept" : "reject")}: {test.Explanation}");
        if (test.Witness is { } cycle)
        {
            writer.Line($"cycle: {string.Join(" - ", cycle.Append(cycle[0]))}");
        }

        if (test.Mixing is var (estimate, lower, upper, threshold, worst))
        {
            writer.Line(Invariant($"n·‖P‖²: {estimate:0.000} (99% confidence interval {lower:0.000} to {upper:0.000}); 1 is fully mixed"));
            writer.Line(Invariant($"threshold: {threshold:0.000}"));
            var starts = worst.Select(start => Invariant($"{start.Vertex} ({start.Score:0.0})"));
            writer.Line($"mixing worst: {string.Join(", ", starts.DefaultIfEmpty("none"))}");
        }
    }
}
