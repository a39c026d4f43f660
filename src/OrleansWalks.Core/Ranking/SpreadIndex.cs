using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Ranking;

/// <summary>Where a <see cref="SpreadIndex"/> puts its sums.</summary>
internal unsafe interface ISumSink
{
    /// <summary>Room for the next few.</summary>
    double* Take(int count);
}

/// <summary>
/// A tile of a slice turned around: for each target, the sources in the tile. Summing a row then reads only the tile's own values,
/// which stay in cache, and writes one number to send. Rows are grouped by the target's range, hubs forming one more group.
/// Sources are laid out in blocks eight abreast, so that eight sums run at once and no loop ends unpredictably:
/// a long row lies across all eight lanes, and short rows of like length take a lane each. Gaps name a node that holds zero.
/// </summary>
/// <param name="groups">Where each group begins, and then where the last one ends.</param>
/// <param name="blocks">The blocks of all groups.</param>
/// <param name="sources">What the blocks hold.</param>
/// <param name="probabilities">Beside each source, its arc's probability; empty without weights.</param>
internal sealed unsafe class SpreadIndex(
    SpreadIndex.Group[] groups, SpreadIndex.Block[] blocks, Pinned<ushort> sources, Pinned<double> probabilities)
    : IStateObject<SpreadIndex>
{
    /// <summary>The nodes of a tile. With the one that holds zero, their values take 256 KB, well within a second-level cache.</summary>
    public const int TileNodes = short.MaxValue;

    public const int Abreast = 8;

    public long SizeBytes => (2L * blocks.Length) + (2L * sources.Length) + (8L * probabilities.Length);

    public static SpreadIndex Read(ref ByteReader reader) =>
        new(
            reader.ReadSpan<Group>().ToArray(),
            reader.ReadSpan<Block>().ToArray(),
            new Pinned<ushort>(reader.ReadSpan<ushort>()),
            new Pinned<double>(reader.ReadSpan<double>()));

    public void Write(ByteWriter writer) =>
        writer.WriteSpan<Group>(groups).WriteSpan<Block>(blocks).WriteSpan<ushort>(sources.Span).WriteSpan<double>(probabilities.Span);

    /// <summary>A group's rows, among those of all groups.</summary>
    public Range Rows(int group) => groups[group].Row..groups[group + 1].Row;

    /// <summary>Sums a group's rows. The tile's values end with a zero.</summary>
    public void Sum<TSink>(int group, double* values, TSink sink)
        where TSink : struct, ISumSink
    {
        var (place, first, _) = groups[group];
        var ofGroup = blocks.AsSpan(first..groups[group + 1].Block);
        if (probabilities.Length == 0)
        {
            Sum<No, TSink>(ofGroup, sources.Address + place, null, values, sink);
        }
        else
        {
            Sum<Yes, TSink>(ofGroup, sources.Address + place, probabilities.Address + place, values, sink);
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

    /// <summary>A group's first source, block and row.</summary>
    internal readonly record struct Group(int Place, int Block, int Row);

    /// <summary>So many times eight sources, of so many rows. A row that is alone has all the lanes.</summary>
    internal readonly record struct Block(byte Depth, byte Rows);
}
