using static System.FormattableString;

namespace OrleansWalks.Core.Jobs;

/// <summary>Checks that several kinds of job make. Messages name the command's options.</summary>
internal static class Rules
{
    public static void Require(bool holds, FormattableString otherwise)
    {
        if (!holds)
        {
            throw new InvalidInputException(Invariant(otherwise));
        }
    }

    public static void RequireDamping(double damping) =>
        Require(damping is >= 0 and < 1, $"--damping must be at least 0 and below 1, not {damping}.");

    public static void RequireEpsilon(double epsilon) =>
        Require(epsilon is > 0 and < 1, $"--epsilon must be above 0 and below 1, not {epsilon}.");
}
