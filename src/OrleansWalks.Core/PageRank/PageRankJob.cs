using OrleansWalks.Core.Import;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Products;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;
using OrleansWalks.Core.Walks.Doubling;
using OrleansWalks.Core.Walks.Stepping;
using static System.FormattableString;

namespace OrleansWalks.Core.PageRank;

internal sealed class PageRankJob(PageRankRequest rank, JobInput input) : Computation(rank, input)
{
    private const string Power = "power";
    private const string ContinuationMethod = "continuation";

    /// <summary>A stage that only makes a budget takes this share of the last stage's walks.</summary>
    private const double CoarseShare = 1.0 / 16;

    public override IReadOnlyList<string> Methods => [Power, Stepping, Doubling, ContinuationMethod];

    public override string? NamedMethod => rank.Iterations is null ? NameOf(rank.Method) : Power;

    public override string Remedy =>
        rank.Iterations is null ? "Raise --error, lower --damping, or use another --method." : "Lower --iterations.";

    private double Error => rank.Error ?? (NamedMethod is null or Power ? 1e-6 : 0.1);

    private double WalksPerVertex => SampleSize.PerVertex(Shape.Vertices, rank.Damping, Shape.DeadEnds > 0, Error, rank.Confidence);

    /// <summary>Whether walks soon stand in proportion to degree, so that no budget has to be learned.</summary>
    private bool HasKnownProfile => !Shape.Directed && rank.Personalization is null;

    public override Cost Estimate(string method, CostModel model)
    {
        // Every method ends with a product.
        var room = new ProductRoom(Shape, Allowance);
        var finish = room.Estimate(model, 1) + model.Rounds(1, 0);
        Allowance.Require("Listing the scores", EmitScores.Bytes(Shape), Shape.ResidentBytes);
        if (method == Power)
        {
            if (rank.Iterations is null && PowerIteration.SmallestError(Shape, rank.Damping) is var smallest && Error < smallest)
            {
                throw new InvalidInputException(
                    Invariant($"At this damping, double precision proves no error below {smallest:G2}. Raise --error."));
            }

            var iterations = rank.Iterations ?? PowerIteration.TypicalIterations(Shape, rank.Damping, Error);
            var historyBytes = rank.Iterations is null ? Extrapolation.BestDepth * sizeof(double) : 0;
            return room.Estimate(model, Math.Ceiling(iterations), historyBytes) + model.Rounds(1, 0);
        }

        if (rank.Iterations is not null)
        {
            throw new InvalidInputException("--iterations needs --method power.");
        }

        var order = Order(0, rank.Personalization is null ? null : SeedTotals.Guess(Shape, 1));
        return finish
            + order.Visiting(model)
            + method switch
            {
                Stepping => new Stepper().Estimate(order, model),
                Doubling when HasKnownProfile => new Doubler().Estimate(order, model),
                Doubling => BudgetStages(order)
                    .Aggregate(Doubler.EstimateProfiled(
                        order, model), (sum, stage) => sum + Doubler.EstimateProfiled(stage, model) + stage.Visiting(model)),
                _ => EstimateContinuation(model, order),
            };
    }

    public override string? Note(string method) =>
        method == Power && rank.Iterations is null or > 1 ? new ProductRoom(Shape, Allowance).Advice : null;

    public override Cost? PaperCost() =>
        Shape.Directed
            ? Paper.Directed(Shape, 1 - rank.Damping, Error)
            : Paper.UndirectedPageRank(Shape, 1 - rank.Damping, Error);

    public override async Task<Outcome> RunAsync(IRounds rounds, string method, ulong seed)
    {
        var seeds = rank.Personalization is null ? null : await LoadSeeds.RunAsync(rounds, SeedWeight.Listed);
        var (total, bound) =
            method == Power
                ? await new PowerIteration(Shape, Allowance, rank.Damping, rank.Dangling, seeds).RunAsync(rounds, Error, rank.Iterations)
                : (await SampleAsync(rounds, method, Order(Draw.Key(seed, "pagerank"), seeds)), Error);
        var clip = method == Power && seeds is not null;
        await rounds.RunAsync("scores", new EmitScores(total, rank.Top, Allowance.ChunkBytes(), clip));
        return new Outcome(bound < 1 ? new ErrorBound(bound, Relative: seeds is null, method == Power ? 1 : rank.Confidence) : null);
    }

    /// <summary>The stages in which a budget is learned on the graph itself: few walks each, four times as long as the last.</summary>
    private static List<WalkOrder> BudgetStages(WalkOrder order)
    {
        var stages = new List<WalkOrder>();
        for (var jump = 1 - order.Spec.Lengths.Damping!.Value; stages.Count == 0 || jump < 0.8; jump *= 4)
        {
            var starts = order.Spec.Starts with { Each = order.Spec.Starts.Each * CoarseShare };
            var spec = new WalkSpec
            {
                Starts = starts,
                Lengths = Lengths.Geometric(1 - jump),
                Key = Draw.At(order.Spec.Key, (ulong)stages.Count),
            };
            stages.Insert(0, order with { Spec = spec });
        }

        return stages;
    }

    private async Task<double> SampleAsync(IRounds rounds, string method, WalkOrder order)
    {
        var (visits, each) =
            method == ContinuationMethod
                ? await new Continuation(Shape, Allowance, rank.Damping, WalksPerVertex, order.Spec.Key).RunAsync(rounds)
                : (
                    await Visits.CountAsync(
                        rounds,
                        "walks",
                        order,
                        method == Stepping ? new Stepper() : await BudgetAsync(rounds, order),
                        new Counting(Delivers: true),
                        rounds.Advance),
                    order.Spec.Starts.Each);
        var product = new ProductRoom(Shape, Allowance).InPieces();
        return await VisitScores.RunAsync(rounds, product, visits, new Restart(each, order.Seeds?.Hubs), rank.Damping, rank.Dangling);
    }

    private async Task<IWalkMethod> BudgetAsync(IRounds rounds, WalkOrder order)
    {
        if (HasKnownProfile)
        {
            return new Doubler();
        }

        Occupancy? occupancy = null;
        foreach (var stage in BudgetStages(order))
        {
            // The first stage's walks are a step or two long, and there is no profile yet to pool anything by.
            var name = Invariant($"budget at damping {stage.Spec.Lengths.Damping:0.######}");
            var visits = await Visits.CountAsync(rounds, name, stage, new Doubler(occupancy ?? Occupancy.Unknown), new Counting());
            occupancy = await visits.ToProfileAsync(rounds, name, Shape, blend: occupancy is not null);
        }

        return new Doubler(occupancy!);
    }

    private Cost EstimateContinuation(CostModel model, WalkOrder order)
    {
        if (rank.Personalization is not null)
        {
            throw new InvalidInputException("--method continuation has no personalized form. Use power, doubling or stepping.");
        }

        // The greatest inflow is not known yet; a quarter of the greatest degree is typical.
        var pathLength = BalancedGraph.PathLengthFor(Math.Max(2, Shape.MaxDegree / 4));
        var graphBytes = BalancedGraph.Bytes(Shape, pathLength);
        Allowance.Require("The balanced graph", BalancedGraph.Bytes(Shape, 1), Shape.ResidentBytes);
        var last = Doubler.EstimateProfiled(Order(order.Spec with { Lengths = Lengths.Geometric(rank.Damping, pathLength) }), model);
        var stages = Continuation.SigmaStages + Continuation.Jumps(rank.Damping, pathLength).Count;
        return last + model.Rounds(stages * 25) + new Cost(0, last.Work / 2, graphBytes.Sum(), last.Seconds / 2);
    }

    private WalkOrder Order(ulong key, SeedTotals? seeds)
    {
        var starts = seeds is null
            ? new Starts(StartKind.PerVertex, WalksPerVertex)
            : new Starts(
                StartKind.Seeds,
                SampleSize.Personalized(Shape.Vertices, rank.Damping, Shape.DeadEnds > 0, Error, rank.Confidence) / seeds.Total);
        return Order(
            new WalkSpec
            {
                Starts = starts,
                Lengths = Lengths.Geometric(rank.Damping),
                Key = key,
            },
            seeds);
    }
}
