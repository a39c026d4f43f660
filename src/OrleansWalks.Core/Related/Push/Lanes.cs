using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace OrleansWalks.Core.Related;

/// <summary>A number for each of the starts that are pushed together. They lie in memory as so many doubles.</summary>
internal interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, double factor);

    static abstract TSelf Min(TSelf a, TSelf b);

    /// <summary>A bit for each lane in which the first is greater.</summary>
    static abstract uint Above(TSelf a, TSelf b);
}

internal readonly struct OneLane(double value) : ILanes<OneLane>
{
    private readonly double _value = value;

    public static int Count => 1;

    public static OneLane operator +(OneLane a, OneLane b) => new(a._value + b._value);

    public static OneLane operator *(OneLane a, double factor) => new(a._value * factor);

    public static OneLane Min(OneLane a, OneLane b) => new(double.MinNative(a._value, b._value));

    public static uint Above(OneLane a, OneLane b) => a._value > b._value ? 1u : 0;
}

/// <summary>They fill one cache line.</summary>
internal readonly struct EightLanes(Vector256<double> low, Vector256<double> high) : ILanes<EightLanes>
{
    private readonly Vector256<double> _low = low;
    private readonly Vector256<double> _high = high;

    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightLanes operator +(EightLanes a, EightLanes b) => new(a._low + b._low, a._high + b._high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightLanes operator *(EightLanes a, double factor) => new(a._low * factor, a._high * factor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightLanes Min(EightLanes a, EightLanes b) =>
        new(Vector256.MinNative(a._low, b._low), Vector256.MinNative(a._high, b._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Above(EightLanes a, EightLanes b) =>
        Vector256.GreaterThan(a._low, b._low).ExtractMostSignificantBits()
        | (Vector256.GreaterThan(a._high, b._high).ExtractMostSignificantBits() << 4);
}
