using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace OrleansWalks.Core.Randomness;

/// <summary><see cref="Draw"/> for a batch.</summary>
internal static unsafe class DrawKernel
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<ulong> Mix(Vector<ulong> counters)
    {
        counters = (counters ^ (counters >>> 30)) * new Vector<ulong>(Draw.First);
        counters = (counters ^ (counters >>> 27)) * new Vector<ulong>(Draw.Second);
        return counters ^ (counters >>> 31);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Unit(Vector<ulong> random) =>
        Vector.ConvertToDouble(Vector.AsVectorInt64(random >>> 11)) * (1.0 / (1L << 53));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<ulong> Scale(Vector<ulong> random, Vector<ulong> bounds) =>
        Times(random >>> 32, bounds) + (Times(random & new Vector<ulong>(uint.MaxValue), bounds) >>> 32);

    /// <summary>The products of numbers below 2^32.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<ulong> Times(Vector<ulong> a, Vector<ulong> b) => Avx2.IsSupported && Vector<ulong>.Count == Vector256<ulong>.Count
        ? Avx2.Multiply(a.AsVector256().AsUInt32(), b.AsVector256().AsUInt32()).AsVector()
        : a * b;

    /// <summary>Mixes many counters at once, each plus <paramref name="ahead"/>, with vector instructions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill(ulong* counters, ulong ahead, ulong* draws, nint count)
    {
        var offset = new Vector<ulong>(ahead);
        nint done = 0;
        for (; Vector.IsHardwareAccelerated && done + Vector<ulong>.Count <= count; done += Vector<ulong>.Count)
        {
            Mix(Vector.Load(counters + done) + offset).Store(draws + done);
        }

        FillPortably(counters + done, ahead, draws + done, count - done);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FillPortably(ulong* counters, ulong ahead, ulong* draws, nint count)
    {
        for (nint i = 0; i < count; i++)
        {
            draws[i] = Draw.Mix(counters[i] + ahead);
        }
    }
}
