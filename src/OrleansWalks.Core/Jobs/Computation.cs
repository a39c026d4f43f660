using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Planning;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Jobs;

/// <summary>What a job found, beside the results that its ranges emitted.</summary>
internal sealed record Outcome(ErrorBound? Error = null, TestResult? Test = null);

/// <summary>A valid request on one graph: what each method would cost, and the sequence of phases that carries one out.</summary>
internal abstract class Computation(JobRequest request, GraphShape shape, long grainBytes)
{
    public const string Doubling = "doubling";
    public const string Stepping = "stepping";

    /// <summary>More walks than this are not counted exactly by a double, and would never end.</summary>
    private const double MostWalks = 1e15;

    public JobRequest Request { get; } = request;

    public GraphShape Shape { get; } = shape;

    public Allowance Allowance { get; } = new(request.MemoryBytes, grainBytes, shape.Ranges);

    /// <summary>The methods there are. If none can run, the first one's refusal is the job's.</summary>
    public abstract IReadOnlyList<string> Methods { get; }

    /// <summary>The method that the request names, if any.</summary>
    public abstract string? NamedMethod { get; }

    /// <summary>What to change in a job that would never end.</summary>
    public abstract string Remedy { get; }

    /// <param name="request">The request. A list of vertices in it only marks that one was uploaded.</param>
    /// <param name="shape">The graph.</param>
    /// <param name="grainBytes">The graph's bound on a grain.</param>
    /// <param name="listed">The length of the uploaded list.</param>
    public static Computation For(JobRequest request, GraphShape shape, long grainBytes, int listed)
    {
        RequestRules.Validate(request);
        return request switch
        {
            SampleRequest sample => new SampleJob(sample, shape, grainBytes, listed),
            PageRankRequest rank => new PageRankJob(rank, shape, grainBytes),
            RelatedRequest related => new RelatedJob(related, shape, grainBytes, listed),
            BipartiteRequest test => CycleTest(test.Exact, test.Epsilon, anyCycle: false),
            CycleRequest test => CycleTest(test.Exact, test.Epsilon, anyCycle: true),
            _ => new ExpansionJob((ExpansionRequest)request, shape, grainBytes),
        };

        // A certain answer serves for any ε, and is far cheaper than the walks for a small one.
        Computation CycleTest(bool exact, double epsilon, bool anyCycle) => exact || epsilon < OddCycleJob.SmallestEpsilon
            ? new ExactCycleJob(request, shape, grainBytes, anyCycle)
            : new OddCycleJob(request, shape, grainBytes, epsilon, anyCycle);
    }

    /// <summary>Whether the planner may pick a method unasked.</summary>
    public virtual bool IsAutomatic(string method) => true;

    /// <exception cref="InvalidInputException">The method cannot run this job.</exception>
    public abstract Cost Estimate(string method, CostModel model);

    /// <summary>What a user should know before a method runs.</summary>
    public virtual string? Note(string method) => null;

    public virtual Cost? PaperCost() => null;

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
