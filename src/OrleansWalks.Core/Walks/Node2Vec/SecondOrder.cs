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
