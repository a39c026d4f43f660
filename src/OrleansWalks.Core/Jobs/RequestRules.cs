using static System.FormattableString;

namespace OrleansWalks.Core.Jobs;

/// <summary>
/// What a request must meet on any graph. Clients check it before they import, and silos again. Messages name the command's options.
/// </summary>
internal static class RequestRules
{
    public const string ExactHasNoEpsilon = "--exact and --epsilon exclude each other. Give one.";

    /// <summary>A walk is one message, and a message holds 100 MiB.</summary>
    private const int LongestPath = 16_000_000;

    private const long LeastMemoryBytes = 1 << 20;
    private const int MostTop = 1_000_000;

    public static void Validate(JobRequest request)
    {
        Require(request.MemoryBytes >= LeastMemoryBytes, $"--memory must be at least 1MB.");
        Require(
            request.RoundDelay?.TotalMilliseconds is null or (>= 0 and <= 60_000),
            $"--round-delay must be from 0 to 60000 milliseconds.");
        switch (request)
        {
            case SampleRequest sample:
                Validate(sample);
                break;
            case PageRankRequest rank:
                Validate(rank);
                break;
            case RelatedRequest related:
                RequireDamping(related.Damping);
                Require(related.Top is >= 1 and <= MostTop, $"--top must be from 1 to {MostTop}, not {related.Top}.");
                Require(related.PerVertex >= 1, $"--per-vertex must be at least 1, not {related.PerVertex}.");
                Require(
                    related.Method is WalkMethod.Auto or WalkMethod.Doubling or WalkMethod.Stepping,
                    $"--method must be auto, doubling or stepping.");
                break;
            case BipartiteRequest test:
                Require(!test.Exact || test.Epsilon == new BipartiteRequest().Epsilon, $"{ExactHasNoEpsilon}");
                RequireEpsilon(test.Epsilon);
                break;
            case CycleRequest test:
                Require(!test.Exact || test.Epsilon == new CycleRequest().Epsilon, $"{ExactHasNoEpsilon}");
                RequireEpsilon(test.Epsilon);
                break;
            case ExpansionRequest test:
                RequireEpsilon(test.Epsilon);
                Require(test.Alpha is > 0 and <= 1, $"--alpha must be above 0 and at most 1, not {test.Alpha}.");
                Require(
                    test.Length is null or (>= 1 and <= Limits.WalkLength),
                    $"--length must be from 1 to {Limits.WalkLength}, not {test.Length}.");
                Require(test.PerVertex is null or >= 2, $"--per-vertex must be at least 2, for walks to collide.");
                break;
            default:
                throw new InvalidInputException("The request is of no known kind.");
        }
    }

    private static void Validate(SampleRequest sample)
    {
        var longest = sample.Endpoints ? Limits.WalkLength : LongestPath;
        Require(sample.Length >= 1 && sample.Length <= longest, $"--length must be from 1 to {longest}, not {sample.Length}.");
        Require(sample.PerVertex is null || sample.PerEdge is null, $"--per-vertex and --per-edge exclude each other. Give one.");
        Require(sample.PerVertex is null or >= 1, $"--per-vertex must be at least 1, not {sample.PerVertex}.");
        Require(sample.PerEdge is null or >= 1, $"--per-edge must be at least 1, not {sample.PerEdge}.");
        Require(Enum.IsDefined(sample.Method), $"--method must be auto, doubling, stepping or balls.");
        Require(sample.Radix is >= 2 and <= 64, $"--radix must be from 2 to 64, not {sample.Radix}.");
        Require(sample.Slack is null or (>= -1 and <= 20), $"--slack must be from -1 to 20, not {sample.Slack}.");
        Require(sample is { P: >= 1e-4 and <= 1e4, Q: >= 1e-4 and <= 1e4 }, $"--p and --q must be from 0.0001 to 10000.");
        Require(sample is { P: 1, Q: 1 } or { Method: WalkMethod.Auto or WalkMethod.Stepping }, $"{SampleJob.SecondOrderRefusal}");
    }

    private static void Validate(PageRankRequest rank)
    {
        RequireDamping(rank.Damping);
        Require(rank.Error is null or (> 0 and < 1), $"--error must be above 0 and below 1, not {rank.Error}.");
        Require(rank.Confidence is > 0 and < 1, $"--confidence must be above 0 and below 1, not {rank.Confidence}.");
        Require(rank.Iterations is null or >= 0, $"--iterations must not be negative.");
        Require(rank.Iterations is null || rank.Error is null, $"--iterations and --error exclude each other. Give one.");
        Require(
            rank.Iterations is null || rank.Method is PageRankMethod.Auto or PageRankMethod.Power,
            $"--iterations needs --method power.");
        Require(rank.Top is null or >= 1, $"--top must be at least 1, not {rank.Top}.");
        Require(Enum.IsDefined(rank.Method), $"--method must be auto, doubling, continuation, stepping or power.");
        Require(Enum.IsDefined(rank.Dangling), $"--dangling must be restart or self-loop.");
    }

    private static void RequireDamping(double damping) =>
        Require(damping is >= 0 and < 1, $"--damping must be at least 0 and below 1, not {damping}.");

    private static void RequireEpsilon(double epsilon) =>
        Require(epsilon is > 0 and < 1, $"--epsilon must be above 0 and below 1, not {epsilon}.");

    private static void Require(bool holds, FormattableString otherwise)
    {
        if (!holds)
        {
            throw new InvalidInputException(Invariant(otherwise));
        }
    }
}
