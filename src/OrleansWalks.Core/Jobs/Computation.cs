using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Jobs;

/// <summary>What a job found, beside the results that its ranges emitted.</summary>
internal sealed record Outcome(ErrorBound? Error = null, TestResult? Test = null)
{
    public CommunityReport? Community { get; init; }

    /// <summary>As <see cref="Computation.Note"/>, for what only the run could show.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public JobReport AddTo(JobReport report) => report with { Error = Error, Test = Test, Community = Community, Notes = Notes };
}

/// <summary>What a job is given beside its request.</summary>
/// <param name="Shape">The graph.</param>
/// <param name="GrainBytes">The graph's bound on a grain.</param>
/// <param name="Listed">From <see cref="JobKind.CountListed"/>. A list in the request only marks that there is one.</param>
internal sealed record JobInput(GraphShape Shape, long GrainBytes, int Listed);

/// <summary>A valid request on one graph: what each method would cost, and the sequence of phases that carries one out.</summary>
internal abstract class Computation(JobRequest request, JobInput input)
{
    public const string Doubling = "doubling";
    public const string Stepping = "stepping";

    /// <summary>More walks than this are not counted exactly by a double, and would never end.</summary>
    private const double MostWalks = 1e15;

    /// <summary>A job predicted to take longer is taken for a mistake.</summary>
    private const double LongestSeconds = 7 * 86400;

    public JobRequest Request { get; } = request;

    public JobInput Input { get; } = input;

    public GraphShape Shape => Input.Shape;

    public Allowance Allowance { get; } = new(request.MemoryBytes, input.GrainBytes, input.Shape.Ranges);

    /// <summary>The methods there are. If none can run, the first one's refusal is the job's.</summary>
    public abstract IReadOnlyList<string> Methods { get; }

    /// <summary>The method that the request names, if any.</summary>
    public abstract string? NamedMethod { get; }

    /// <summary>What to change in a job that would never end.</summary>
    public abstract string Remedy { get; }

    /// <summary>Whether it steps in the job's own graph, so that a copy of that on every silo keeps walkers from travelling.</summary>
    public virtual bool GainsFromCopies => true;

    /// <summary>Whether the planner may pick a method unasked.</summary>
    public virtual bool IsAutomatic(string method) => true;

    /// <summary>Whether a method gains from a copy of the whole graph on each silo.</summary>
    public virtual bool ReadsCopies(string method) => method == Stepping;

    /// <exception cref="InvalidInputException">The method cannot run this job.</exception>
    public abstract Cost Estimate(string method, CostModel model);

    /// <summary>A method's cost, or why it is refused.</summary>
    public MethodEstimate Predict(string method, CostModel model)
    {
        try
        {
            var cost = Estimate(method, model);
            var endless = $"By {method} this job would take about {Cost.Duration(cost.Seconds)}. {Remedy}";
            return cost.AsEstimate(method) with { Refusal = cost.Seconds > LongestSeconds ? endless : null };
        }
        catch (InvalidInputException refusal)
        {
            return new MethodEstimate { Method = method, Refusal = refusal.Message };
        }
    }

    /// <summary>What a user should know before a method runs.</summary>
    public virtual string? Note(string method) => null;

    /// <summary>The cost with the constants of the paper, if it has this job.</summary>
    public virtual Cost? PaperCost() => null;

    /// <summary>Issues the rounds. Their course may depend on nothing but the arguments and the summaries that come back.</summary>
    public abstract Task<Outcome> RunAsync(IRounds rounds, string method, ulong seed);

    protected static string? NameOf<TMethod>(TMethod method)
        where TMethod : struct, Enum => method.Equals(default(TMethod)) ? null : method.ToString().ToLowerInvariant();

    /// <summary>Walks in the job's graph, or in one derived from it.</summary>
    protected WalkOrder Order(WalkSpec spec, SeedTotals? seeds = null, GraphShape? graph = null)
    {
        var order = new WalkOrder(graph ?? Shape, Allowance, spec, seeds);
        var walks = order.Walks.Sum();
        return
            walks < MostWalks
            && walks * spec.Lengths.Mean < MostWalks
            && (!spec.Lengths.Vary || spec.Lengths.Longest(1e16) <= Limits.WalkLength)
            ? order
            : throw new InvalidInputException($"These walks would never end. {Remedy}");
    }
}
