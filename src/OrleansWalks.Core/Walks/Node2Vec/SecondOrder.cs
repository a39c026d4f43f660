using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Walks.Node2Vec;

/// <summary>node2vec's bias: a step back weighs 1/P, a step to an out-neighbour of the previous vertex 1, any other 1/Q.</summary>
/// <param name="P">The return parameter.</param>
/// <param name="Q">The in-out parameter.</param>
/// <param name="Directed">If not, an arc can be looked up from either end.</param>
/// <param name="Simple">Whether all arcs of a vertex are distinct and weigh the same.</param>
internal sealed record Bias(double P, double Q, bool Directed, bool Simple)
{
    /// <summary>A rough mean of the trials that a step takes.</summary>
    internal double Trials => Math.Max(Simple ? 1 : 1 / P, Math.Max(1, 1 / Q)) / Math.Min(1, 1 / Q);
}

/// <summary>The board that a trial's dart is thrown at. Heights are scaled by the degree, which spares a division.</summary>
internal readonly struct Heights(Bias bias)
{
    // Odd constants that set a step's trials, and a trial's dart, far apart among the counters.
    public const ulong TrialStride = 0xD1B54A32D192ED03;
    public const ulong DartOffset = 0x8CB92BA72F3D8DD7;

    public readonly double Back = 1 / bias.P;
    public readonly double Low = Math.Min(1, 1 / bias.Q);
    public readonly double High = Math.Max(1, 1 / bias.Q);

    /// <summary>Whether the step back's excess over <see cref="High"/> is a strip of its own, except at a split hub.</summary>
    public readonly bool HasStrip = bias.Simple;

    private readonly double _excess = Math.Max(0, (1 / bias.P) - Math.Max(1, 1 / bias.Q));
    private readonly double _tallest = Math.Max(1 / bias.P, Math.Max(1, 1 / bias.Q));

    /// <summary>The board's height is the slope times the degree, plus the strip.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Slope, double Strip) Area(bool hasStrip) => hasStrip ? (High, _excess) : (_tallest, 0);
}

/// <summary>A walker that remembers where it came from, and how far it is with its next step.</summary>
internal struct SecondOrderWalker : IWalker<SecondOrderWalker>
{
    public Walker Walker;

    /// <summary>Canonical; <see cref="Node.None"/> before the first step.</summary>
    public uint Previous;

    /// <summary>A proposed step whose fate depends on an arc from <see cref="Previous"/>, or <see cref="Node.None"/>.</summary>
    public uint Candidate;

    public ulong Trial;

    public readonly int Home => Walker.Home;

    public static SecondOrderWalker From(Walker walker) => new() { Walker = walker, Previous = Node.None, Candidate = Node.None };
}
