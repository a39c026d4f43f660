using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace OrleansWalks.Core;

/// <summary>Kahan's sum. Adding a million like terms one by one would lose six digits, always in the same direction.</summary>
internal struct CompensatedSum
{
    private double _excess;

    public double Value { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Of(ReadOnlySpan<double> terms)
    {
        var sum = default(CompensatedSum);
        foreach (var term in terms)
        {
            sum.Add(term);
        }

        return sum.Value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double term)
    {
        var corrected = term - _excess;
        var sum = Value + corrected;
        (_excess, Value) = (sum - Value - corrected, sum);
    }
}

/// <summary>Four such sums, side by side.</summary>
internal struct CompensatedSums
{
    private Vector256<double> _excess;

    public Vector256<double> Value { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Vector256<double> terms)
    {
        var corrected = terms - _excess;
        var sums = Value + corrected;
        (_excess, Value) = (sums - Value - corrected, sums);
    }
}
