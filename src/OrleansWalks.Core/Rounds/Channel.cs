namespace OrleansWalks.Core.Rounds;

/// <summary>
/// One kind of record in the mail. The kinds that are sent in one round need different numbers, below <see cref="Outbox.Channels"/>.
/// Declare a channel as a property that makes a new one, so that kernels see a constant.
/// </summary>
internal readonly record struct Channel<T>(int Number)
    where T : unmanaged;
