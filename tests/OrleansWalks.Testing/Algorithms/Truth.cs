using System.Globalization;
using MathNet.Numerics.LinearAlgebra;

namespace OrleansWalks.Testing.Algorithms;

/// <summary>A graph on the numbers from 0, with exact answers that share no code with the engine.</summary>
internal sealed class Truth
{
    private readonly Dictionary<int, double>[] _steps;

    public Truth(IEnumerable<(int A, int B, double Weight)> edges, bool undirected, int vertices = 0)
    {
        (Edges, Undirected) = ([.. edges], undirected);
        Vertices = Edges.Select(edge => Math.Max(edge.A, edge.B) + 1).Append(vertices).Max();
        _steps = [.. Enumerable.Range(0, Vertices).Select(_ => new Dictionary<int, double>())];
        var totals = new double[Vertices];
        var arcs = Arcs().ToList();
        arcs.ForEach(arc => totals[arc.A] += arc.Weight);
        arcs.ForEach(arc => _steps[arc.A][arc.B] = _steps[arc.A].GetValueOrDefault(arc.B) + (arc.Weight / totals[arc.A]));
    }

    public List<(int A, int B, double Weight)> Edges { get; }

    public bool Undirected { get; }

    public int Vertices { get; }

    public bool Weighted => Edges.Any(edge => edge.Weight != 1);

    /// <summary>From text such as "0 1, 1 2 0.5".</summary>
    public static Truth Parse(string edges, bool undirected = false) =>
        new(
            edges
                .Split(',')
                .Select(edge =>
                    edge.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                        .Select(x => double.Parse(x, CultureInfo.InvariantCulture))
                        .ToList())
                .Select(fields => ((int)fields[0], (int)fields[1], fields.Count > 2 ? fields[2] : 1)),
            undirected);

    public static Truth Of(IEnumerable<(long A, long B)> edges, bool undirected = true, int vertices = 0) =>
        new(edges.Select(edge => ((int)edge.A, (int)edge.B, 1.0)), undirected, vertices);

    /// <summary>Disjoint copies: vertex v of copy c is c·n + v.</summary>
    public Truth Copies(int count) =>
        new(
            Enumerable
                .Range(0, count)
                .SelectMany(copy => Edges.Select(edge => (edge.A + (copy * Vertices), edge.B + (copy * Vertices), edge.Weight))),
            Undirected);

    public IEnumerable<int> Isolated() => Enumerable.Range(0, Vertices).Except(Edges.SelectMany(edge => new[] { edge.A, edge.B }));

    public IEnumerable<(int A, int B, double Weight)> Arcs() =>
        Edges
            .Concat(Edges.Where(edge => Undirected && edge.A != edge.B).Select(edge => (A: edge.B, B: edge.A, edge.Weight)))
            .Where(arc => arc.Weight > 0);

    /// <summary>The law of one step; empty at a dead end.</summary>
    public IReadOnlyDictionary<int, double> Step(int from) => _steps[from];

    /// <summary>Every walk from a start, with its probability under node2vec's bias.</summary>
    public List<(int[] Path, double Probability)> Paths(int start, int length, double p = 1, double q = 1)
    {
        List<(int[] Path, double Probability)> paths = [([start], 1)];
        for (var step = 0; step < length; step++)
        {
            paths =
            [
                .. paths.SelectMany(walk =>
                {
                    double Bias(int next) =>
                        walk.Path.Length < 2 ? 1
                        : next == walk.Path[^2] ? 1 / p
                        : Step(walk.Path[^2]).ContainsKey(next) ? 1
                        : 1 / q;
                    var total = Step(walk.Path[^1]).Sum(arc => arc.Value * Bias(arc.Key));
                    return Step(walk.Path[^1])
                        .Select(arc => ((int[])[.. walk.Path, arc.Key], walk.Probability * arc.Value * Bias(arc.Key) / total))
                        .DefaultIfEmpty(walk);
                }),
            ];
        }

        return paths;
    }

    /// <summary>The transition matrix, with a loop at each dead end if asked.</summary>
    public Matrix<double> Transitions(bool loops) =>
        Matrix<double>.Build.Dense(Vertices, Vertices, (from, to) =>
            loops && from == to && Step(from).Count == 0 ? 1 : Step(from).GetValueOrDefault(to));

    /// <summary>By a linear solve of (I - d·Pᵀ)x = s.</summary>
    public double[] PageRank(double damping = 0.85, DanglingRule dangling = DanglingRule.Restart, IReadOnlyList<VertexScore>? seeds = null)
    {
        var restart = Vector<double>.Build.Dense(Vertices, vertex =>
            seeds?.Where(seed => LocalGraph.Number(seed.Vertex) == vertex).Sum(seed => seed.Score) ?? 1);
        var system = Matrix<double>.Build.DenseIdentity(Vertices) - (damping * Transitions(dangling == DanglingRule.SelfLoop).Transpose());
        return [.. system.Solve(restart).Normalize(1)];
    }

    /// <summary>Gives one start's personalized PageRank: by a linear solve, or in a large graph by plain iteration.</summary>
    public Func<int, double[]> Personalized(double damping)
    {
        if (Vertices <= 1000)
        {
            var inverse = (Matrix<double>.Build.DenseIdentity(Vertices) - (damping * Transitions(loops: false))).Inverse();
            return start => [.. inverse.Row(start).Normalize(1)];
        }

        var arcs = _steps.SelectMany((step, from) => step.Select(arc => (From: from, To: arc.Key, Share: damping * arc.Value))).ToArray();
        return start =>
        {
            var scores = new double[Vertices];
            for (var left = 1.0; left > 1e-9; left *= damping)
            {
                var next = new double[Vertices];
                next[start] = 1;
                foreach (var (from, to, share) in arcs)
                {
                    next[to] += scores[from] * share;
                }

                scores = next;
            }

            return [.. Vector<double>.Build.Dense(scores).Normalize(1)];
        };
    }

    /// <summary>Whether labels are a simple cycle of the graph, direction aside.</summary>
    public bool HasCycle(IReadOnlyList<string> witness)
    {
        var cycle = witness.Select(LocalGraph.Number).ToList();
        return cycle.Count >= 3
            && cycle.Distinct().Count() == cycle.Count
            && cycle
                .Zip(cycle.Skip(1).Append(cycle[0]))
                .All(edge => Step(edge.First).ContainsKey(edge.Second) || Step(edge.Second).ContainsKey(edge.First));
    }
}
