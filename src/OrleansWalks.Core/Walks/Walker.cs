using System.Runtime.CompilerServices;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>A record that travels for a walk under construction.</summary>
internal interface IWalker
{
    int Home { get; }
}

/// <summary>One that can begin a walk.</summary>
internal interface IWalker<TSelf> : IWalker
    where TSelf : unmanaged, IWalker<TSelf>
{
    static abstract TSelf From(Walker walker);
}

/// <summary>The moving end of a walk or segment. Its path stays in the arena of its home range, and is sent there piece by piece.</summary>
internal struct Walker(int home, uint cell, uint at, int target) : IWalker<Walker>
{
    private const int CountBits = 26;

    /// <summary>Where the first step goes in the home's arena. With the home, this identifies the walker.</summary>
    public readonly uint Cell = cell;

    public uint At = at;

    private ulong _packed = ((ulong)home << (2 * CountBits)) | ((ulong)target << CountBits);

    public static Channel<Walker> Mail => Post.Walkers<Walker>();

    public readonly int Home => (int)(_packed >> (2 * CountBits));

    /// <summary>The steps it is to have.</summary>
    public readonly int Target => (int)(_packed >> CountBits) & Limits.WalkLength;

    /// <summary>The steps it has.</summary>
    public readonly int Filled => (int)_packed & Limits.WalkLength;

    public readonly int Lacking => Target - Filled;

    public static Walker From(Walker walker) => walker;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(int steps, uint at)
    {
        _packed += (uint)steps;
        At = at;
    }

    /// <summary>The counter of its next step's draw, given its home's key. No two steps of a wave share one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly ulong Counter(ulong homeKey) => homeKey + ((((ulong)Cell << CountBits) | (uint)Filled) * Draw.Stride);
}
