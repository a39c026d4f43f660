using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Doubling;

/// <summary>The orchestrator's part in doubling an order by a scheme: the sequence of rounds, and how far along it is.</summary>
/// <param name="rounds">The barrier.</param>
/// <param name="name">The name of all its stages in the report; null for names of their own.</param>
/// <param name="scheme">The scheme.</param>
/// <param name="room">The job's bounds.</param>
/// <param name="patience">How many times as long as restocking the rest of a stage must look, for it to be restocked.</param>
/// <param name="progress">Told the share that is done.</param>
internal sealed class DoublingRun(IRounds rounds, string? name, Scheme scheme, Room room, double patience, Action<double>? progress)
{
    /// <summary>For each step delivered, the steps that the plan and the last stage's restocking may draw together.</summary>
    private const double MostWork = 6.7;

    /// <summary>What the last stage's restocking may draw in any case, and all lower stages' together.</summary>
    private const double LeastRestockWork = 1;

    private readonly Ladder _ladder = scheme.Ladder;

    /// <summary>Segments are numbered first, and the walks after them.</summary>
    private readonly long _firstWalk = scheme.Budget.Stocks.Where(stock => stock.Level == 0).Sum(stock => stock.Most);

    private double _done;

    public async Task RunAsync(WalkSpec spec, Func<Wave, Task> consume, Func<bool>? enough)
    {
        for (var index = 0; index < scheme.Waves && enough?.Invoke() != true; index++)
        {
            var wave = new Wave(spec, index);
            var rowCells = 0;
            if (_ladder.LastStage > 0)
            {
                var first = new OpenWave(StageOf(wave, 0), _ladder.Levels[0], scheme.Budget, _firstWalk);
                rowCells = await RunAsync(name ?? $"level {first.Steps}", first, scheme.Stages[0]);
            }

            var rows = scheme.Replay is null ? 0 : rowCells / new Ledger(spec.Lengths.Steps, _ladder.Levels[0]).RowCells;
            for (var number = Math.Min(1, _ladder.LastStage); number <= _ladder.LastStage; number++)
            {
                await JoinAsync(StageOf(wave, number), _firstWalk + rows);
            }

            if (scheme.Replay is not { } replay)
            {
                await UseAsync(consume, wave);
                continue;
            }

            for (var row = 0L; row < Math.Max(1, rows) && enough?.Invoke() != true; row += scheme.PartRows)
            {
                var part = wave with { FirstRow = (int)row, Rows = scheme.PartRows };
                var stage = new Stage(part, _ladder, _ladder.LastStage, room.QuotaFor(replay.Load));
                await RunAsync(name ?? "replay", new OpenReplay(stage, _firstWalk, row + scheme.PartRows >= rows), replay);
                await UseAsync(consume, part);
            }
        }
    }

    private Stage StageOf(Wave wave, int number) => new(wave, _ladder, number, room.QuotaFor(scheme.Stages[number].Load));

    /// <summary>Runs until no runner is left, and returns the most cells that a range's walks have.</summary>
    private async Task<int> RunAsync(string stage, RunRound first, StagePlan plan)
    {
        var ranges = await rounds.RunAsync(stage, first);
        for (var round = 1; ranges.Sum(range => range.Active) is > 0 and var active; round++)
        {
            Report(plan.Price * Math.Min(1, round / plan.Rounds));
            ranges = await rounds.RunAsync(stage, new RunRound(first.Stage.After(active), first.Steps));
        }

        Finish(plan.Price);
        return ranges.Max(range => range.RowCells);
    }

    /// <summary>Joins until every walker has reached the goal: which segments finish early depends on their contents.</summary>
    private async Task JoinAsync(Stage stage, long firstOrdinal)
    {
        var (plan, stocks) = (scheme.Stages[stage.Number], scheme.Budget.Stocks.Where(stock => stock.Stage == stage.Number).ToArray());
        var title = name ?? $"level {Math.Min(_ladder.Goal(stage.Number), stage.Wave.Spec.Lengths.Longest(1e9))}";
        var left = Joining.Fold(await rounds.RunAsync(title, new OpenStage(stage, stocks, scheme.Budget)));
        var (round, lacking) = (new JoinRound(stage, stocks), (double)left.Lacking);
        var mostDraws = stage.Number < _ladder.LastStage
            ? LeastRestockWork * scheme.Steps / (_ladder.LastStage - 1)
            : Math.Max(LeastRestockWork, MostWork - scheme.Work) * scheme.Steps;
        var restocking = new Restocking(stage, plan.Load, room, mostDraws, firstOrdinal);
        var pace = new Pace(left, stocks.FirstOrDefault()?.Steps, patience);
        for (var count = 1; left.Active > 0; count++)
        {
            Report(plan.Price * (1 - (left.Lacking / lacking) + (count / (count + (plan.Rounds / 4)))) / 2);
            if (restocking.Rounds(left) is { } cost && pace.IsSlowerThan(cost))
            {
                var resume = await restocking.RunAsync(rounds, name ?? "restock", left, stocks);
                (left, round) = (Joining.Fold(await rounds.RunAsync(title, resume)), new JoinRound(resume.Stage, resume.Stocks));
                pace.Restart(left, resume.Stocks.FirstOrDefault(stock => stock.Level == Stock.Restocked)?.Steps, cost);
            }
            else
            {
                pace.Add(left = Joining.Fold(await rounds.RunAsync(title, round with { Stage = round.Stage.After(left.Active) })));
            }
        }

        Finish(plan.Price);
    }

    private async Task UseAsync(Func<Wave, Task> consume, Wave wave)
    {
        await consume(wave);
        Finish(1);
    }

    private void Finish(double price)
    {
        _done += price;
        Report(0);
    }

    private void Report(double price) => progress?.Invoke(Math.Min(1, (_done + price) / scheme.Price));
}
