using OrleansWalks.Core.Import;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Related;

/// <summary><c>related --error</c>. It pushes where the bounds leave a range room for the whole graph, and iterates elsewhere.</summary>
internal sealed class PromisedJob : Computation
{
    private const string Pushing = "push";
    private const string Power = "power";

    private readonly RelatedRequest _related;
    private readonly PushMethod _push;
    private readonly PowerMethod _power;
    private readonly string? _whyNoPush;

    public PromisedJob(RelatedRequest related, double error, JobInput input)
        : base(related, input)
    {
        var promise = new Promise(related.Top, error, related.Damping, Shape.Vertices);
        int? listed = related.Starts is null ? null : Math.Max(1, input.Listed);
        (_related, _push, _power) = (related, new(Shape, Allowance, promise, listed), new(Shape, Allowance, promise, listed));
        try
        {
            _push.Estimate(new CostModel(Shape, 1, null));
        }
        catch (InvalidInputException refusal)
        {
            _whyNoPush = refusal.Message;
        }
    }

    public override IReadOnlyList<string> Methods => [Pushing, Power];

    public override string? NamedMethod => null;

    public override string Remedy => "Raise --error, lower --top or --damping, or give fewer --starts.";

    /// <summary>The two round differently, so the choice must not depend on the silos.</summary>
    public override bool IsAutomatic(string method) => method == Pushing || _whyNoPush is not null;

    public override bool ReadsCopies(string method) => method == Pushing;

    public override string? Note(string method) => method == Power ? $"Starts are taken one at a time, which is slow. {_whyNoPush}" : null;

    public override Cost Estimate(string method, CostModel model) => method == Power ? _power.Estimate(model) : _push.Estimate(model);

    public override async Task<Outcome> RunAsync(IRounds rounds, string method, ulong seed)
    {
        if (_related.Starts is not null)
        {
            await LoadSeeds.RunAsync(rounds, SeedWeight.One);
        }

        await (method == Power ? _power.RunAsync(rounds) : _push.RunAsync(rounds, _related.Confidence, seed));
        var confidence = method == Pushing && _push.MaySample ? _related.Confidence : 1;
        return new Outcome(new ErrorBound(_related.Error!.Value, Relative: true, confidence));
    }
}
