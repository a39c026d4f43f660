using System.Numerics;

namespace OrleansWalks.Core.Tests;

/// <summary>PageRank without any rounding. Every double is a whole number times 2^-1074, so the system can be solved in integers.</summary>
internal sealed class RationalRanks
{
    private const int Scale = 1074;

    private readonly BigInteger[] _scores;
    private readonly BigInteger _total;

    /// <summary>With S the strengths and y = x/S, solves (S - d·Wᵀ)y = s. A dead end counts as having strength 1.</summary>
    public RationalRanks(Truth truth, PageRankRequest request)
    {
        var (count, vertices) = (truth.Vertices, Enumerable.Range(0, truth.Vertices).ToList());
        var damping = Reduced([Whole(request.Damping), Whole(1)]);
        var rows = vertices.Select(_ => new BigInteger[count + 1]).ToArray();
        var strengths = new BigInteger[count];
        foreach (var from in vertices)
        {
            var arcs = truth.Arcs().Where(arc => arc.A == from).ToList();
            arcs.AddRange(arcs.Count == 0 && request.Dangling == DanglingRule.SelfLoop ? [(from, from, 1)] : []);
            var weights = Reduced([.. arcs.Select(arc => Whole(arc.Weight))]);
            strengths[from] = arcs.Count == 0 ? 1 : weights.Aggregate(BigInteger.Add);
            rows[from][from] += damping[1] * strengths[from];
            foreach (var (arc, weight) in arcs.Zip(weights))
            {
                rows[arc.B][from] -= damping[0] * weight;
            }
        }

        var seeds = request.Personalization ?? [.. vertices.Select(vertex => new VertexScore(LocalGraph.Label(vertex), 1))];
        foreach (var (seed, weight) in seeds.Zip(Reduced([.. seeds.Select(seed => Whole(seed.Score))])))
        {
            rows[LocalGraph.Number(seed.Vertex)][count] += weight;
        }

        Eliminate(rows);
        _scores = [.. vertices.Select(vertex => rows[vertex][count] * strengths[vertex])];
        _total = _scores.Aggregate(BigInteger.Add);
    }

    /// <summary>Whether every score is within the bound, as a share of the true score or, if it is not relative, of 1.</summary>
    public bool Keep(double[] scores, ErrorBound bound) =>
        scores.Length == _scores.Length
        && scores.All(double.IsFinite)
        && scores.Zip(_scores).All(pair =>
            BigInteger.Abs((Whole(pair.First) * _total) - (pair.Second << Scale))
            <= Whole(bound.Bound) * (bound.Relative ? pair.Second : _total));

    /// <summary>
    /// Bareiss's elimination, whose divisions are exact. It leaves the solution times the determinant in the last column.
    /// The columns are diagonally dominant, so no pivot is zero.
    /// </summary>
    private static void Eliminate(BigInteger[][] rows)
    {
        var previous = BigInteger.One;
        for (var pivot = 0; pivot < rows.Length; previous = rows[pivot][pivot], pivot++)
        {
            foreach (var row in rows.Where(row => row != rows[pivot]))
            {
                for (var column = pivot + 1; column < row.Length; column++)
                {
                    row[column] = ((row[column] * rows[pivot][pivot]) - (row[pivot] * rows[pivot][column])) / previous;
                }
            }
        }
    }

    private static BigInteger Whole(double value)
    {
        var exponent = value == 0 ? 0 : Math.ILogB(value) - 52;
        return new BigInteger(Math.ScaleB(value, -exponent)) << (exponent + Scale);
    }

    /// <summary>The same proportions, in smaller numbers.</summary>
    private static BigInteger[] Reduced(BigInteger[] values)
    {
        var divisor = values.Aggregate(BigInteger.Zero, BigInteger.GreatestCommonDivisor);
        return [.. values.Select(value => value / divisor)];
    }
}
