namespace OrleansWalks.Core.Related;

/// <summary>
/// What <c>--error</c> promises. Each score is within Error × max(truth, 1/n), and the i-th vertex listed has at least 1 - Error of the
/// true i-th best score, where that is 1/n or more. docs/related.md has the proofs.
/// </summary>
internal sealed record Promise(int Top, double Error, double Damping, long Vertices)
{
    public const double SmallestError = 1e-6;

    /// <summary>All terms are positive, so this covers a billion roundings in a row, in a score and in the total.</summary>
    private const double Rounding = 2.3e-7;

    /// <summary>The error that bounds in exact arithmetic may leave.</summary>
    internal double Allowed => Error - Rounding;

    internal double Floor => (1 - Rounding) / Vertices;

    /// <summary>The most rows of one start.</summary>
    internal int Rows => (int)Math.Min(Top, Vertices);
}
