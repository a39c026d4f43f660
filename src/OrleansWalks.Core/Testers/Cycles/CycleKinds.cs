using OrleansWalks.Core.Jobs;
using static OrleansWalks.Core.Jobs.Rules;

namespace OrleansWalks.Core.Testers.Cycles;

/// <summary>What the tests for an odd cycle and for any cycle share.</summary>
/// <param name="anyCycle">Whether an even cycle counts too.</param>
internal abstract class CycleKind<TRequest>(bool anyCycle) : TestKind<TRequest>
    where TRequest : JobRequest<TestResult>
{
    public override IReadOnlyList<string> Examples => [$"{Name} edges.txt --exact", $"{Name} edges.txt --epsilon 0.05"];

    public override IReadOnlyList<JobOption> Options =>
    [
        Options<TRequest>.Real(
            "epsilon",
            "e",
            $"Size the test for graphs that are this share of their edges away from {(anyCycle ? "a forest" : "bipartite")}. "
                + "Below 0.02, the exact test runs. [default: 0.1]",
            (test, epsilon) => With(test, epsilon, SettingsOf(test).Exact)),
        Options<TRequest>.Switch("exact", "Check every edge in place of sampling, so that an acceptance is certain too.", test =>
            With(test, SettingsOf(test).Epsilon, exact: true)) with { Excludes = "epsilon" },
    ];

    protected abstract (double Epsilon, bool Exact) SettingsOf(TRequest test);

    protected abstract TRequest With(TRequest test, double epsilon, bool exact);

    protected override void Check(TRequest test)
    {
        var (epsilon, exact) = SettingsOf(test);
        RequireEpsilon(epsilon);
        Require(!exact || epsilon == SettingsOf((TRequest)Blank).Epsilon, $"{JobOption.Clash("exact", "epsilon")}");
    }

    /// <summary>A certain answer serves for any ε, and is far cheaper than the walks for a small one.</summary>
    protected override Computation Create(TRequest test, JobInput input) =>
        SettingsOf(test) is (var epsilon, Exact: false) && epsilon >= OddCycleJob.SmallestEpsilon
            ? new OddCycleJob(test, input, epsilon, anyCycle)
            : new ExactCycleJob(test, input, anyCycle);
}

internal sealed class BipartiteKind() : CycleKind<BipartiteRequest>(anyCycle: false)
{
    public override string Name => "bipartite";

    public override string Description => "Test for bipartiteness. A rejection shows an odd cycle. Direction is ignored.";

    public override JobRequest Blank => new BipartiteRequest();

    protected override (double Epsilon, bool Exact) SettingsOf(BipartiteRequest test) => (test.Epsilon, test.Exact);

    protected override BipartiteRequest With(BipartiteRequest test, double epsilon, bool exact) =>
        test with { Epsilon = epsilon, Exact = exact };
}

internal sealed class ForestKind() : CycleKind<CycleRequest>(anyCycle: true)
{
    public override string Name => "cycle";

    public override string Description => "Test for being a forest. A rejection shows a cycle. Direction is ignored.";

    public override JobRequest Blank => new CycleRequest();

    protected override (double Epsilon, bool Exact) SettingsOf(CycleRequest test) => (test.Epsilon, test.Exact);

    protected override CycleRequest With(CycleRequest test, double epsilon, bool exact) => test with { Epsilon = epsilon, Exact = exact };
}
