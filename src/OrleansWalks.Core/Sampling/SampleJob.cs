using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Sampling.Metapaths;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Balls;
using OrleansWalks.Core.Walks.Doubling;
using OrleansWalks.Core.Walks.Node2Vec;
using OrleansWalks.Core.Walks.Stepping;
using static System.FormattableString;

namespace OrleansWalks.Core.Sampling;

internal sealed class SampleJob(SampleRequest sample, JobInput input) : Computation(sample, input)
{
    public const string SecondOrderRefusal =
        "A node2vec step depends on the step before it, so it cannot be taken from segments or "
        + "balls prepared ahead. With --p or --q, use --method stepping.";

    public const string NoBalls = "A metapath is not walked in balls. Use --method stepping or doubling.";

    private const string BallsMethod = "balls";
    private const int DefaultPerVertex = 10;
    private const int FewestPartRows = 256;

    private readonly PairGraph? _pairs = sample.Metapath is { } pattern ? new PairGraph(new Pattern(pattern), input.Shape) : null;

    public override IReadOnlyList<string> Methods => _pairs is null ? [Stepping, Doubling, BallsMethod] : [Stepping, Doubling];

    public override bool GainsFromCopies => _pairs is null;

    public override string? NamedMethod => NameOf(sample.Method);

    public override string Remedy => "Lower --length or the number of walks, or raise --memory.";

    private int Each => sample.PerEdge ?? sample.PerVertex ?? DefaultPerVertex;

    private Bias? Bias =>
        sample is { P: 1, Q: 1 } ? null : new Bias(sample.P, sample.Q, Shape.Directed, Shape is { Weighted: false, RepeatedArcs: 0 });

    private Stepper Stepper => Bias is { } bias ? new BiasedStepper(bias) : new Stepper();

    /// <summary>Its cost hangs on how fast balls grow, of which the greatest degree says little.</summary>
    public override bool IsAutomatic(string method) => method != BallsMethod;

    public override Cost Estimate(string method, CostModel model)
    {
        var meanDegree = sample.PerEdge is null ? 1 : Math.Max(1, (double)Shape.TotalArcs / Shape.Vertices);
        var listed = Math.Max(1, Input.Listed);
        var seeds = sample.Starts is null && _pairs is null ? null : SeedTotals.Guess(Shape, listed * meanDegree, listed);
        var (building, order) = (_pairs?.Estimate(Allowance, model) ?? default, Order(0, seeds, _pairs?.Guess()));
        if (method == Stepping)
        {
            return building + Stepper.Estimate(order, model);
        }

        if (Bias is not null)
        {
            throw new InvalidInputException(SecondOrderRefusal);
        }

        if (method == Doubling)
        {
            return building + new Doubler(null, sample.Radix, sample.Slack).Estimate(order, model);
        }

        var (radius, withBalls) = BallGrowth.Choose(Shape, Allowance, sample.Length);
        return model.Rounds((2 * Math.Log2(radius)) + 1) + new BallStepper(radius).Estimate(order with { Shape = withBalls }, model);
    }

    /// <summary>Doubling is for rounds between machines, so that is where the two are compared.</summary>
    public override string? Note(string method)
    {
        if (method != Doubling || sample.Length < SchemeSearch.LongWalk)
        {
            return null;
        }

        var apart = new CostModel(Shape, Shape.Ranges, TimeSpan.Zero);
        var (doubled, stepped) = (Predict(Doubling, apart), Predict(Stepping, apart));
        var cause = Shape.Ranges == 1 ? "In one range, stepping needs no round between steps."
            : sample.Slack is not null ? "Leave --slack out, or raise --memory."
            : "Pools help only where many walks meet: raise --memory or --grain-memory, or ask for more or longer walks.";
        return stepped.Refusal is null && doubled.Rounds > 0.7 * stepped.Rounds
            ? Invariant($"doubling will save few rounds, if any: about {doubled.Rounds:0}, against {stepped.Rounds:0} by stepping. {cause}")
            : null;
    }

    public override Cost? PaperCost() =>
        _pairs is not null ? null
        : Shape.Directed ? Paper.Directed(Shape, 1.0 / (4.0 * sample.Length), 0.25)
        : Paper.Walks(Shape, sample.Length, Each);

    public override async Task<Outcome> RunAsync(IRounds rounds, string method, ulong seed)
    {
        var (weight, notes) = (sample.PerEdge is null ? SeedWeight.Listed : SeedWeight.TimesDegree, new List<string>());
        var (graph, seeds) = (Shape, sample.Starts is null ? null : await LoadSeeds.RunAsync(rounds, weight));
        if (_pairs is not null)
        {
            (graph, seeds) = await _pairs.BuildAsync(rounds, seeds is not null, sample.PerEdge is not null, notes);
        }

        var order = Order(Draw.Key(seed, "sample"), seeds, graph);
        if (order.Seeds?.PerRange.Any(total => total % 1 != 0) == true)
        {
            throw new InvalidInputException("A list of starts has no weights.");
        }

        rounds.Announce((long)order.Walks.Sum());
        IWalkMethod sampler = method == Doubling ? new Doubler(null, sample.Radix, sample.Slack) : Stepper;
        if (method == BallsMethod)
        {
            var (radius, withBalls) = BallGrowth.Choose(Shape, Allowance, sample.Length);
            await BallGrowth.GrowAsync(rounds, radius);
            (sampler, order) = (new BallStepper(radius), order with { Shape = withBalls });
        }

        // A part with too few walks would leave the kernel's lanes idle.
        var chunkRows = Math.Max(1, Allowance.ChunkBytes() / (4 * sample.Width));
        order =
            method != Stepping
                ? order
                : order with
                {
                    PartRows = chunkRows >= FewestPartRows ? chunkRows : null,
                    Spec = order.Spec with { RecordsVertices = Bias is null && _pairs is null && !sample.Endpoints },
                };
        Task EmitAsync(Wave wave) => rounds.RunAsync("assemble", new EmitWalks(wave, chunkRows) { CopyBits = _pairs?.CopyBits ?? 0 });
        await sampler.RunAsync(rounds, null, order, EmitAsync, rounds.Advance);
        return new Outcome { Notes = notes };
    }

    private WalkOrder Order(ulong key, SeedTotals? seeds, GraphShape? graph)
    {
        var kind =
            seeds is not null ? StartKind.Seeds
            : sample.PerEdge is null ? StartKind.PerVertex
            : StartKind.PerEdge;
        if (kind == StartKind.PerEdge && Shape.TotalArcs == 0)
        {
            throw new InvalidInputException("The graph has no edges, so --per-edge starts no walk.");
        }

        return Order(
            new WalkSpec
            {
                Starts = new Starts(kind, Each),
                Lengths = new Lengths(sample.Length),
                Endpoints = sample.Endpoints,
                Key = key,
            },
            seeds,
            graph) with
        {
            Period = sample.Metapath?.Count - 1 ?? 1,
            RangeBytes = Bias is null ? 0 : Shape.Arcs.Max(),
        };
    }
}
