using OrleansWalks.Core.Jobs;
using static OrleansWalks.Core.Jobs.Options<OrleansWalks.ExpansionRequest>;
using static OrleansWalks.Core.Jobs.Rules;

namespace OrleansWalks.Core.Testers.Expansion;

internal sealed class ExpansionKind : TestKind<ExpansionRequest>
{
    public override string Name => "expansion";

    public override string Description => "Test for expansion, by how well walks mix.";

    public override IReadOnlyList<string> Examples => ["expansion edges.txt --alpha 0.3 --length 256"];

    public override IReadOnlyList<JobOption> Options =>
    [
        Real("alpha", "a", "The vertex expansion to accept.", (test, alpha) => test with { Alpha = alpha }) with { IsRequired = true },
        Real("epsilon", "e", "The excess of collisions that the test is to resolve. [default: 0.1]", (test, excess) =>
            test with { Epsilon = excess }),
        Count("length", "l", "The steps of a walk. [default: the paper's]", (test, steps) => test with { Length = steps }),
        Count("per-vertex", "d", "Walks from each vertex. [default: what epsilon needs]", (test, walks) => test with { PerVertex = walks }),
    ];

    public override JobRequest Blank => new ExpansionRequest { Alpha = 0 };

    protected override void Check(ExpansionRequest test)
    {
        RequireEpsilon(test.Epsilon);
        Require(test.Alpha is > 0 and <= 1, $"--alpha must be above 0 and at most 1, not {test.Alpha}.");
        Require(
            test.Length is null or (>= 1 and <= Limits.WalkLength),
            $"--length must be from 1 to {Limits.WalkLength}, not {test.Length}.");
        Require(test.PerVertex is null or >= 2, $"--per-vertex must be at least 2, for walks to collide.");
    }

    protected override Computation Create(ExpansionRequest test, JobInput input) => new ExpansionJob(test, input);
}
