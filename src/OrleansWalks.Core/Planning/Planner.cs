using OrleansWalks.Core.Jobs;
using static System.FormattableString;

namespace OrleansWalks.Core.Planning;

/// <summary>Prices each method of a job, and picks the one asked for or else the cheapest that keeps the promise.</summary>
internal static class Planner
{
    /// <summary>A job predicted to take longer is taken for a mistake.</summary>
    private const double LongestSeconds = 7 * 86400;

    /// <summary>A plan, whose method may have a refusal.</summary>
    public static JobPlan Plan(Computation job, int silos)
    {
        var model = new CostModel(job.Shape, silos, job.Request.RoundDelay);
        var estimates = job.Methods.Select(method => Estimate(job, method, model)).ToList();
        var ranked = estimates
            .Where(estimate => estimate.Refusal is null && job.IsAutomatic(estimate.Method))
            .OrderBy(estimate => estimate.Seconds)
            .ToList();
        var chosen = job.NamedMethod ?? ranked.FirstOrDefault(estimates[0]).Method;
        var reason =
            job.NamedMethod is not null ? "it was asked for"
            : ranked.Count < 2 ? "no other method can run this job"
            : Invariant($"predicted {Describe(ranked[0])}, against {Describe(ranked[1])} for {ranked[1].Method}");
        return new JobPlan
        {
            Method = chosen,
            Reason = reason,
            Note = estimates.Single(estimate => estimate.Method == chosen).Refusal is null ? job.Note(chosen) : null,
            Estimates = estimates,
            Paper = job.PaperCost() is { } paper ? Of("paper", paper) : null,
        };
    }

    /// <summary>The estimate of the plan's method, if it can run.</summary>
    public static MethodEstimate Admit(JobPlan plan)
    {
        var chosen = plan.Estimates.Single(estimate => estimate.Method == plan.Method);
        return chosen.Refusal is null ? chosen : throw new InvalidInputException(chosen.Refusal);
    }

    public static string Duration(double seconds) =>
        seconds switch
        {
            < 1 => Invariant($"{seconds * 1000:0} ms"),
            < 120 => Invariant($"{seconds:0.#} s"),
            < 7200 => Invariant($"{seconds / 60:0} minutes"),
            < 2 * 86400 => Invariant($"{seconds / 3600:0} hours"),
            < 730 * 86400 => Invariant($"{seconds / 86400:0} days"),
            _ => Invariant($"{seconds / (365 * 86400):G2} years"),
        };

    public static MethodEstimate Estimate(Computation job, string method, CostModel model)
    {
        try
        {
            var cost = job.Estimate(method, model);
            var endless = $"By {method} this job would take about {Duration(cost.Seconds)}. {job.Remedy}";
            return Of(method, cost) with { Refusal = cost.Seconds > LongestSeconds ? endless : null };
        }
        catch (InvalidInputException refusal)
        {
            return new MethodEstimate { Method = method, Refusal = refusal.Message };
        }
    }

    private static MethodEstimate Of(string method, Cost cost) =>
        new()
        {
            Method = method,
            Rounds = Math.Ceiling(cost.Rounds),
            Work = cost.Work,
            MemoryBytes = cost.MemoryBytes,
            Seconds = cost.Seconds,
        };

    private static string Describe(MethodEstimate estimate) => Invariant($"{Duration(estimate.Seconds)} in {estimate.Rounds:0} rounds");
}
