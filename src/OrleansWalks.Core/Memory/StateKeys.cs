namespace OrleansWalks.Core.Memory;

/// <summary>Something larger than an array that a range keeps between rounds.</summary>
internal interface IStateObject
{
    long SizeBytes { get; }

    void Write(ByteWriter writer);
}

/// <inheritdoc />
internal interface IStateObject<out TSelf> : IStateObject
{
    static abstract TSelf Read(ref ByteReader reader);
}

/// <summary>Names something in a range's state, and in its checkpoints.</summary>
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
