using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;
using static OrleansWalks.Core.Products.SpreadIndex;

namespace OrleansWalks.Core.Products;

/// <summary>Sums the rows of one group of a <see cref="SpreadIndex"/>. The tile's values are pinned, and end with a zero.</summary>
internal static unsafe class SumKernel
{
    private interface ISumSink
    {
        /// <summary>Room for the next few sums.</summary>
        double* Take(int count);
    }

    /// <summary>Sends the sums to the range whose group it is.</summary>
    public static void ToMail(SpreadIndex index, int group, Span<double> values, Outbox outbox, Channel<double> channel) =>
        Sum(index, group, values, new MailSink(outbox.Writing, group, channel));

    public static void ToMemory(SpreadIndex index, int group, Span<double> values, Span<double> sums) =>
        Sum(index, group, values, new MemorySink(Hardware.Address(sums), sums.Length));

    private static void Sum<TSink>(SpreadIndex index, int group, Span<double> values, TSink sink)
        where TSink : struct, ISumSink
    {
        var blocks = index.Blocks(group, out var place);
        for (int block = 0, next = place; Bounds.AreChecked && block < blocks.Length; next += Abreast * blocks[block++].Depth)
        {
            foreach (var source in index.Sources.Span.Slice(next, Abreast * blocks[block].Depth))
            {
                Bounds.Check(source, values.Length);
            }
        }

        if (index.Probabilities.Length == 0)
        {
            Sum<No, TSink>(blocks, index.Sources.Address + place, null, Hardware.Address(values), sink);
        }
        else
        {
            Sum<Yes, TSink>(blocks, index.Sources.Address + place, index.Probabilities.Address + place, Hardware.Address(values), sink);
        }
    }

    /// <summary>Vector gathers would do, but on processors that guard them against side channels they take over twice as long.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sum<TWeights, TSink>(ReadOnlySpan<Block> blocks, ushort* source, double* weights, double* values, TSink sink)
        where TWeights : struct, IFlag
        where TSink : struct, ISumSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static double Term(double* values, ushort* source, double* weights, int lane) =>
            TWeights.IsSet ? weights[lane] * values[source[lane]] : values[source[lane]];

        var lanes = stackalloc double[Abreast];
        foreach (ref readonly var block in blocks)
        {
            // Before the sums begin, since a call would make them give up their registers.
            var sums = sink.Take(block.Rows);
            var end = source + (Abreast * (nuint)block.Depth);
            Hardware.PrefetchFar((byte*)source + 2048);
            var a = Term(values, source, weights, 0);
            var b = Term(values, source, weights, 1);
            var c = Term(values, source, weights, 2);
            var d = Term(values, source, weights, 3);
            var e = Term(values, source, weights, 4);
            var f = Term(values, source, weights, 5);
            var g = Term(values, source, weights, 6);
            var h = Term(values, source, weights, 7);
            for (source += Abreast; source < end; source += Abreast)
            {
                Hardware.PrefetchFar((byte*)source + 2048);
                weights += TWeights.IsSet ? Abreast : 0;
                a += Term(values, source, weights, 0);
                b += Term(values, source, weights, 1);
                c += Term(values, source, weights, 2);
                d += Term(values, source, weights, 3);
                e += Term(values, source, weights, 4);
                f += Term(values, source, weights, 5);
                g += Term(values, source, weights, 6);
                h += Term(values, source, weights, 7);
            }

            weights += TWeights.IsSet ? Abreast : 0;
            if (block.Rows == 1)
            {
                *sums = a + b + (c + d) + (e + f + (g + h));
                continue;
            }

            var all = block.Rows == Abreast ? sums : lanes;
            all[0] = a;
            all[1] = b;
            all[2] = c;
            all[3] = d;
            all[4] = e;
            all[5] = f;
            all[6] = g;
            all[7] = h;
            for (var row = 0; all != sums && row < block.Rows; row++)
            {
                sums[row] = lanes[row];
            }
        }
    }

    private readonly struct MailSink(Outbox.Writer writer, int receiver, Channel<double> channel) : ISumSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double* Take(int count) => writer.Reserve(receiver, channel, count);
    }

    private struct MemorySink(double* first, int length) : ISumSink
    {
        private int _taken;

        public double* Take(int count)
        {
            Bounds.Check(_taken, length, count);
            return first + (_taken += count) - count;
        }
    }
}
