using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Rounds;
using static System.FormattableString;

namespace OrleansWalks.Core.Catalogue;

/// <summary>Prices each method of a job, and picks the one asked for or else the cheapest that keeps the promise.</summary>
internal static class Planner
{
    /// <summary>A plan, whose method may have a refusal.</summary>
    public static JobPlan Plan(Computation job, int silos, bool copies = false)
    {
        var model = new CostModel(job.Shape, silos, job.Request.RoundDelay, copies);
        var estimates = job.Methods.Select(method => job.Predict(method, model)).ToList();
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
            Paper = job.PaperCost()?.AsEstimate("paper"),
        };
    }

    /// <summary>The estimate of the plan's method, if it can run.</summary>
    public static MethodEstimate Admit(JobPlan plan)
    {
        var chosen = plan.Estimates.Single(estimate => estimate.Method == plan.Method);
        return chosen.Refusal is null ? chosen : throw new InvalidInputException(chosen.Refusal);
    }

    private static string Describe(MethodEstimate estimate) =>
        Invariant($"{Cost.Duration(estimate.Seconds)} in {estimate.Rounds:0} rounds");
}
