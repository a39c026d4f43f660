using System.Numerics;
using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Randomness;

/// <summary><see cref="Draw.Mix"/> for a batch.</summary>
internal static unsafe class DrawKernel
{
    /// <summary>Mixes many counters at once, each plus <paramref name="ahead"/>, with vector instructions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill(ulong* counters, ulong ahead, ulong* draws, nint count)
    {
        var (offset, first, second) = (new Vector<ulong>(ahead), new Vector<ulong>(Draw.First), new Vector<ulong>(Draw.Second));
        nint done = 0;
        for (; Vector.IsHardwareAccelerated && done + Vector<ulong>.Count <= count; done += Vector<ulong>.Count)
        {
            var lanes = Vector.Load(counters + done) + offset;
            lanes = (lanes ^ (lanes >>> 30)) * first;
            lanes = (lanes ^ (lanes >>> 27)) * second;
            (lanes ^ (lanes >>> 31)).Store(draws + done);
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
