using System.CommandLine;
using OrleansWalks.Cli.Options;
using OrleansWalks.Core.Jobs;

namespace OrleansWalks.Cli.Commands;

/// <summary>A request as the command line gives it, with the file that its list of vertices came from.</summary>
internal sealed record Order(JobRequest Request, ListFile? List = null);

/// <summary>A kind of job, as a command to run it and one to plan it both show it.</summary>
internal sealed record JobKind(string Name, string Description, string[] Examples, Option[] Options, Func<ParseResult, Order> Read)
{
    private static readonly Option<ulong?> Seed = Flag.Seed("Fixes the result. By default one is drawn, and reported.");
    private static readonly Option<long?> Memory = Flag.Size(
        "--memory",
        "The job's working memory; a larger job runs in waves. [default: 4GB]");
    private static readonly Option<double?> RoundDelay = Flag.Real(
        "--round-delay",
        "ms",
        "Treat each range as a machine of its own, and add this to each round.");

    public static Argument<string> Graph { get; } =
        new("graph") { Description = "A graph file or folder, - for standard input, or the name of a cluster's graph." };

    public IEnumerable<Symbol> Symbols => [Graph, .. Options, Seed, Memory, RoundDelay];

    /// <summary>The whole request, checked as far as it can be without the graph.</summary>
    public Order OrderOf(ParseResult line)
    {
        var order = Read(line);
        var request = order.Request with
        {
            Seed = line.GetValue(Seed),
            MemoryBytes = line.GetValue(Memory) ?? order.Request.MemoryBytes,
            RoundDelay = line.GetValue(RoundDelay) is { } delay ? TimeSpan.FromMilliseconds(Math.Clamp(delay, -1, int.MaxValue)) : null,
        };
        RequestRules.Validate(request);
        return order with { Request = request };
    }
}

/// <summary>The options of each kind of job. Defaults are the requests' own.</summary>
internal static class Computations
{
    public static readonly Option<string?> Starts = Flag.Text("--starts", "file", "Start only at these labels, one a line.");
    public static readonly Option<string?> Personalize = Flag.Text(
        "--personalize",
        "file",
        "Restart at these labels, one a line with an optional weight.");

    private static readonly Option<double?> Damping = Flag.Real("--damping", "d", "The probability of following an edge. [default: 0.85]");

    public static JobKind[] All() => [Sample(), PageRank(), Related(), Bipartite(), Cycle(), Expansion()];

    private static JobKind Sample()
    {
        var length = Flag.Count("--length", "l", "The steps of a walk.", required: true);
        var perVertex = Flag.Count("--per-vertex", "d", "Walks from each vertex. [default: 10]");
        var perEdge = Flag.Count("--per-edge", "k", "Walks from each vertex for each edge that leaves it.");
        var endpoints = Flag.Switch("--endpoints", "Give only each walk's start and end.");
        var method = Flag.Choice("--method", "How to sample; all give the same law. [default: auto]", Enum.GetValues<WalkMethod>());
        var (p, q) = (
            Flag.Real("--p", "p", "node2vec: a step back weighs 1/p."),
            Flag.Real("--q", "q", "node2vec: a step outward weighs 1/q."));
        var radix = Flag.Count("--radix", "r", "Doubling: how many segments join to one. [default: 4]");
        var slack = Flag.Real("--slack", "z", "Doubling: spare segments, in standard deviations. More saves rounds and costs work.");
        string[] examples =
        [
            "sample edges.txt --undirected --length 80 -o walks.txt",
            "sample edges.txt --undirected --length 1024 --per-vertex 2 --method doubling --report run.html -o walks.npy",
            "sample edges.csv --weight amount --length 40 --p 0.5 --q 2 -o walks.txt.gz",
        ];
        return new(
            "sample",
            "Sample independent random walks.",
            examples,
            [length, perVertex, perEdge, Starts, endpoints, method, p, q, radix, slack],
            line =>
            {
                var starts = ListFile.Read(line, Starts, weighted: false);
                var request = new SampleRequest { Length = line.GetValue(length)!.Value };
                return new Order(
                    request with
                    {
                        PerVertex = line.GetValue(perVertex),
                        PerEdge = line.GetValue(perEdge),
                        Starts = starts?.Labels(),
                        Endpoints = line.GetValue(endpoints),
                        Method = line.GetValue(method) ?? request.Method,
                        P = line.GetValue(p) ?? request.P,
                        Q = line.GetValue(q) ?? request.Q,
                        Radix = line.GetValue(radix) ?? request.Radix,
                        Slack = line.GetValue(slack),
                    },
                    starts);
            });
    }

    private static JobKind PageRank()
    {
        var error = Flag.Real("--error", "a", "The bound on every score's relative error. [default: 1e-6, or 0.1 for a sampling method]");
        var confidence = Flag.Real("--confidence", "c", "The probability with which a sampling method keeps the bound. [default: 0.99]");
        var iterations = Flag.Count("--iterations", "n", "Run exactly so many iterations from the uniform vector.");
        var top = Flag.Count("--top", "k", "Give only the best k vertices.");
        var method = Flag.Choice("--method", "How to compute. [default: auto]", Enum.GetValues<PageRankMethod>());
        var dangling = Flag.Choice(
            "--dangling",
            "What happens at a dead end. [default: restart]",
            ("restart", DanglingRule.Restart),
            ("self-loop", DanglingRule.SelfLoop));
        string[] examples =
        [
            "pagerank edges.txt --top 10",
            "pagerank edges.txt --method doubling --error 0.2 -o ranks.tsv",
            "pagerank edges.txt --personalize seeds.txt",
        ];
        return new(
            "pagerank",
            "Rank vertices, with an error bound on every one.",
            examples,
            [Damping, error, confidence, iterations, top, method, Personalize, dangling],
            line =>
            {
                var (seeds, request) = (ListFile.Read(line, Personalize, weighted: true), new PageRankRequest());
                return new Order(
                    request with
                    {
                        Damping = line.GetValue(Damping) ?? request.Damping,
                        Error = line.GetValue(error),
                        Confidence = line.GetValue(confidence) ?? request.Confidence,
                        Iterations = line.GetValue(iterations),
                        Top = line.GetValue(top),
                        Method = line.GetValue(method) ?? request.Method,
                        Personalization = seeds?.Lines.Select(entry => new VertexScore(entry.Label, entry.Weight)).ToList(),
                        Dangling = line.GetValue(dangling) ?? request.Dangling,
                    },
                    seeds);
            });
    }

    private static JobKind Related()
    {
        var top = Flag.Count("--top", "k", "How many vertices to give for each start.", required: true);
        var perVertex = Flag.Count("--per-vertex", "d", "Walks from each start. [default: 2000]");
        var method = Flag.Choice(
            "--method",
            "How to sample the walks. [default: auto]",
            WalkMethod.Auto,
            WalkMethod.Doubling,
            WalkMethod.Stepping);
        string[] examples =
        [
            "related edges.txt --undirected --top 10 -o related.tsv",
            "related edges.txt --top 5 --starts users.txt --per-vertex 100000",
        ];
        return new(
            "related",
            "For each vertex, find those with the greatest personalized PageRank.",
            examples,
            [top, Starts, perVertex, Damping, method],
            line =>
            {
                var (starts, request) = (
                    ListFile.Read(line, Starts, weighted: false),
                    new RelatedRequest { Top = line.GetValue(top)!.Value });
                return new Order(
                    request with
                    {
                        Starts = starts?.Labels(),
                        PerVertex = line.GetValue(perVertex) ?? request.PerVertex,
                        Damping = line.GetValue(Damping) ?? request.Damping,
                        Method = line.GetValue(method) ?? request.Method,
                    },
                    starts);
            });
    }

    private static JobKind Bipartite() =>
        CycleTest("bipartite", "Test for bipartiteness. A rejection shows an odd cycle.", "bipartite", (epsilon, exact) =>
            epsilon is { } given ? new BipartiteRequest { Epsilon = given } : new BipartiteRequest { Exact = exact });

    private static JobKind Cycle() =>
        CycleTest("cycle", "Test for being a forest. A rejection shows a cycle.", "a forest", (epsilon, exact) =>
            epsilon is { } given ? new CycleRequest { Epsilon = given } : new CycleRequest { Exact = exact });

    private static JobKind CycleTest(string name, string description, string property, Func<double?, bool, JobRequest> request)
    {
        var epsilon = Flag.Real(
            "--epsilon",
            "e",
            $"Size the test for graphs that are this share of their edges away from {property}. "
                + "Below 0.02, the exact test runs. [default: 0.1]");
        var exact = Flag.Switch("--exact", "Check every edge in place of sampling, so that an acceptance is certain too.");
        return new(
            name,
            $"{description} Direction is ignored.",
            [$"{name} edges.txt --exact", $"{name} edges.txt --epsilon 0.05"],
            [epsilon, exact],
            line => line.GetValue(exact) && line.GetValue(epsilon) is not null
                ? throw new InvalidInputException(RequestRules.ExactHasNoEpsilon)
                : new Order(request(line.GetValue(epsilon), line.GetValue(exact))));
    }

    private static JobKind Expansion()
    {
        var alpha = Flag.Real("--alpha", "a", "The vertex expansion to accept.", required: true);
        var epsilon = Flag.Real("--epsilon", "e", "The excess of collisions that the test is to resolve. [default: 0.1]");
        var length = Flag.Count("--length", "l", "The steps of a walk. [default: the paper's]");
        var perVertex = Flag.Count("--per-vertex", "d", "Walks from each vertex. [default: what epsilon needs]");
        return new(
            "expansion",
            "Test for expansion, by how well walks mix.",
            ["expansion edges.txt --alpha 0.3 --length 256"],
            [alpha, epsilon, length, perVertex],
            line =>
            {
                var request = new ExpansionRequest
                {
                    Alpha = line.GetValue(alpha)!.Value,
                    Length = line.GetValue(length),
                    PerVertex = line.GetValue(perVertex),
                };
                return new Order(request with { Epsilon = line.GetValue(epsilon) ?? request.Epsilon });
            });
    }
}
