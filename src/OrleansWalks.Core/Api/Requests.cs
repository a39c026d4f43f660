using System.Text.Json.Serialization;

namespace OrleansWalks;

/// <summary>A way to sample walks. All give the same law.</summary>
public enum WalkMethod
{
    /// <summary>The planner picks the cheaper of doubling and stepping.</summary>
    Auto,

    /// <summary>About log l rounds, for a few times the work.</summary>
    Doubling,

    /// <summary>A round for each step that crosses to another machine.</summary>
    Stepping,

    /// <summary>Several steps a round, in graphs of small out-degree.</summary>
    Balls,
}

/// <summary>A way to compute PageRank.</summary>
public enum PageRankMethod
{
    /// <summary>The planner picks the cheapest that keeps the error bound.</summary>
    Auto,

    /// <summary>Monte Carlo on doubled walks.</summary>
    Doubling,

    /// <summary>The paper's directed algorithm, from the undirected closure by translated walks.</summary>
    Continuation,

    /// <summary>Monte Carlo on stepped walks.</summary>
    Stepping,

    /// <summary>Iteration until every vertex has a certificate.</summary>
    Power,
}

/// <summary>What PageRank does at a vertex that no edge leaves.</summary>
public enum DanglingRule
{
    /// <summary>Its rank follows the restart vector.</summary>
    Restart,

    /// <summary>It gets an edge to itself.</summary>
    SelfLoop,
}

// The attributes are for programs that serialize requests themselves. Messages and stored jobs take their kinds from the catalogue.

/// <summary>What every job has. Equal graph, request, seed and method give equal results.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "Kind")]
[JsonDerivedType(typeof(SampleRequest), "sample")]
[JsonDerivedType(typeof(PageRankRequest), "pagerank")]
[JsonDerivedType(typeof(RelatedRequest), "related")]
[JsonDerivedType(typeof(CommunityRequest), "community")]
[JsonDerivedType(typeof(BipartiteRequest), "bipartite")]
[JsonDerivedType(typeof(CycleRequest), "cycle")]
[JsonDerivedType(typeof(ExpansionRequest), "expansion")]
public abstract record JobRequest
{
    private protected JobRequest()
    {
    }

    /// <summary>Fixes all randomness. If null, one is drawn and reported.</summary>
    public ulong? Seed { get; init; }

    /// <summary>The working memory over all ranges. A larger job runs in waves.</summary>
    public long MemoryBytes { get; init; } = 4L << 30;

    /// <summary>If set, every range is treated as a machine of its own, and each round takes this much longer.</summary>
    public TimeSpan? RoundDelay { get; init; }
}

/// <summary>A job whose results are of type <typeparamref name="TResult"/>.</summary>
/// <typeparam name="TResult">One item of the results.</typeparam>
public abstract record JobRequest<TResult> : JobRequest
{
    private protected JobRequest()
    {
    }
}

/// <summary>Independent random walks.</summary>
public sealed record SampleRequest : JobRequest<Walk>
{
    /// <summary>The steps of a walk, which has one label more.</summary>
    public required int Length { get; init; }

    /// <summary>Walks from each start; 10 if neither this nor <see cref="PerEdge"/> is set.</summary>
    public int? PerVertex { get; init; }

    /// <summary>Walks from each start for each edge that leaves it.</summary>
    public int? PerEdge { get; init; }

    /// <summary>The labels to start from; every vertex if null. One that is listed twice gets twice the walks.</summary>
    public IReadOnlyList<string>? Starts { get; init; }

    /// <summary>Keeps only each walk's start and end.</summary>
    public bool Endpoints { get; init; }

    /// <summary>How to sample.</summary>
    public WalkMethod Method { get; init; }

    /// <summary>node2vec's return parameter: a step back weighs 1/P.</summary>
    public double P { get; init; } = 1;

    /// <summary>node2vec's in-out parameter: a step away from the previous vertex's neighbours weighs 1/Q.</summary>
    public double Q { get; init; } = 1;

    /// <summary>By label, the vertices' types, for <see cref="Metapath"/>. A vertex that has none is never visited.</summary>
    public IReadOnlyDictionary<string, string>? Types { get; init; }

    /// <summary>The types that a walk's vertices have in turn. It ends with its first type, and repeats.</summary>
    public IReadOnlyList<string>? Metapath { get; init; }

    /// <summary>For doubling, how many segments join to one. The paper's is 2.</summary>
    public int Radix { get; init; } = 4;

    /// <summary>For doubling, the standard deviations of supply beyond the expected demand. More saves rounds and costs work.</summary>
    public double? Slack { get; init; }

    /// <summary>The cells of a row of the result.</summary>
    internal int Width => Endpoints ? 2 : Length + 1;
}

/// <summary>PageRank with an error bound on every vertex. Results come best first, and sum to 1.</summary>
public sealed record PageRankRequest : JobRequest<VertexScore>
{
    /// <summary>The probability of following an edge, in [0, 1).</summary>
    public double Damping { get; init; } = 0.85;

    /// <summary>
    /// The bound on every score's error: relative, or additive if personalized. By default 1e-6, or 0.1 if a sampling method is named.
    /// </summary>
    public double? Error { get; init; }

    /// <summary>The probability with which a sampling method keeps the bound.</summary>
    public double Confidence { get; init; } = 0.99;

    /// <summary>Runs exactly so many synchronous iterations from the uniform vector, in place of an error bound.</summary>
    public int? Iterations { get; init; }

    /// <summary>Returns only so many of the best vertices.</summary>
    public int? Top { get; init; }

    /// <summary>How to compute.</summary>
    public PageRankMethod Method { get; init; }

    /// <summary>The vertices to restart at, with weights; all vertices alike if null.</summary>
    public IReadOnlyList<VertexScore>? Personalization { get; init; }

    /// <summary>What happens at dead ends.</summary>
    public DanglingRule Dangling { get; init; }
}

/// <summary>For each start, the other vertices with the greatest personalized PageRank.</summary>
public sealed record RelatedRequest : JobRequest<RelatedVertices>
{
    private const int DefaultWalks = 2000;

    /// <summary>The most vertices to return for a start.</summary>
    public int Top { get; init; } = 10;

    /// <summary>
    /// If set, each score is within this share of its true value, or of 1/n if that is greater. The i-th vertex listed then has at least
    /// 1 - Error of the true i-th best score, where that is 1/n or more. Leave <see cref="PerVertex"/> and <see cref="Method"/> unset.
    /// </summary>
    public double? Error { get; init; }

    /// <summary>The probability that all promises of <see cref="Error"/> hold together.</summary>
    public double Confidence { get; init; } = 0.99;

    /// <summary>The labels to start from; every vertex if null.</summary>
    public IReadOnlyList<string>? Starts { get; init; }

    /// <summary>Walks from each start, for an estimate without a promise.</summary>
    public int PerVertex { get; init; } = DefaultWalks;

    /// <summary>The probability of following an edge, in [0, 1).</summary>
    public double Damping { get; init; } = 0.85;

    /// <summary>How to sample the walks.</summary>
    public WalkMethod Method { get; init; }

    internal bool AsksForWalks => PerVertex != DefaultWalks || Method != WalkMethod.Auto;
}

/// <summary>Looks for an odd cycle, ignoring direction and self-loops. A bipartite graph is never rejected.</summary>
public sealed record BipartiteRequest : JobRequest<TestResult>
{
    /// <summary>
    /// The test is sized for graphs from which this share of the edges must go to make them bipartite. Below 0.02, the exact test runs.
    /// </summary>
    public double Epsilon { get; init; } = 0.1;

    /// <summary>Checks every edge in place of sampling, so that an acceptance is certain too. Leave <see cref="Epsilon"/> unset.</summary>
    public bool Exact { get; init; }
}

/// <summary>Looks for a cycle, ignoring direction, self-loops and repeated edges. A forest is never rejected.</summary>
public sealed record CycleRequest : JobRequest<TestResult>
{
    /// <summary>
    /// The test is sized for graphs from which this share of the edges must go to make them forests. Below 0.02, the exact test runs.
    /// </summary>
    public double Epsilon { get; init; } = 0.1;

    /// <summary>Checks every edge in place of sampling, so that an acceptance is certain too. Leave <see cref="Epsilon"/> unset.</summary>
    public bool Exact { get; init; }
}

/// <summary>Tests vertex expansion by counting collisions among the ends of lazy walks.</summary>
public sealed record ExpansionRequest : JobRequest<TestResult>
{
    /// <summary>The vertex expansion that is to be accepted, in (0, 1].</summary>
    public required double Alpha { get; init; }

    /// <summary>The excess of collisions, over those of fully mixed walks, that the test is to resolve.</summary>
    public double Epsilon { get; init; } = 0.1;

    /// <summary>The steps of a walk. By default the paper's 32·d²·ln(n/ε)/α².</summary>
    public int? Length { get; init; }

    /// <summary>Walks from each vertex. By default, as many as <see cref="Epsilon"/> needs.</summary>
    public int? PerVertex { get; init; }
}
