namespace OrleansWalks.Core.Rounds;

/// <summary>Names something in a <see cref="RangeState"/>, and in its checkpoints.</summary>
internal interface IStateKey
{
    string Name { get; }
}

/// <summary>Names an array of <typeparamref name="T"/>.</summary>
internal sealed record ArrayKey<T>(string Name) : IStateKey
    where T : unmanaged;

/// <summary>Names a <typeparamref name="T"/>.</summary>
internal sealed record ObjectKey<T>(string Name) : IStateKey
    where T : IStateObject<T>;
