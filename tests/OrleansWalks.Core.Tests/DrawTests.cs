using CsCheck;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Sampling;

namespace OrleansWalks.Core.Tests;

public class DrawTests
{
    // The first outputs of SplitMix64 from the state 0. Seeds must mean the same in every release.
    [Fact]
    public void Draws_are_those_of_SplitMix64() =>
        Assert.Equal(
            [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F],
            new ulong[] { 0, 1, 2 }.Select(position => Draw.At(0, position)));

    [Fact]
    public unsafe void The_vector_path_equals_its_portable_twin()
    {
        for (var count = 0; count < 70; count++)
        {
            var counters = Enumerable.Range(0, count).Select(i => Draw.At(7, (ulong)i)).ToArray();
            var (vector, portable) = (new ulong[count], new ulong[count]);
            fixed (
                ulong* from = counters,
                    toVector = vector,
                    toPortable = portable)
            {
                DrawKernel.Fill(from, Draw.Stride, toVector, count);
                DrawKernel.FillPortably(from, Draw.Stride, toPortable, count);
            }

            Assert.Equal(counters.Select(counter => Draw.At(counter, 0)), portable);
            Assert.Equal(portable, vector);
        }
    }

    [Fact]
    public void Scaling_is_the_top_of_the_full_product()
    {
        foreach (var random in Enumerable.Range(0, 1000).Select(i => Draw.At(3, (ulong)i)).Append(ulong.MaxValue))
        {
            foreach (var bound in new uint[] { 1, 3, 1000, uint.MaxValue })
            {
                Assert.Equal((ulong)(((UInt128)random * bound) >> 32), Draw.Scale(random, bound));
                Assert.Equal(Draw.Below(random, bound), Draw.Index(random, bound));
            }
        }
    }

    [Fact]
    public void Nodes_become_the_same_vertices_in_bulk_as_one_by_one()
    {
        var layout = new Layout([9, 2, 5], [new Hub(1, false, [1, 0, 1]), new Hub(0, true, [1, 1, 1])]);
        uint[] nodes =
        [
            Node.None,
            .. layout.Counts.SelectMany((count, range) => Enumerable.Range(0, count).Select(local => layout.NodeAt(range, local))),
        ];
        var cells = nodes.ToArray();
        VertexKernel.ToVertices(layout, cells);
        Assert.Equal([Node.None, 0, 1, 2, 3, 4, 5, 6, 7, 8, 0, 1, 0, 1, 9, 10, 11], cells);
        Assert.Equal(nodes.Skip(1).Select(layout.Vertex), cells.Skip(1));
        Assert.Equal(nodes.Skip(1).Select(layout.Canonical), cells.Skip(1).Select(layout.NodeOf));
    }

    [Fact]
    public void An_alias_table_holds_its_weights() =>
        Seeded
            .OneOf(1e-9, 0.3, 1, 2, 77, 1e7)
            .Array[1, 30]
            .ForAll(300, weights =>
            {
                var slots = new AliasSlot[weights.Length];
                AliasTable.Build(
                    [.. weights.Select((_, i) => (uint)i)],
                    weights,
                    weights.Sum(),
                    slots,
                    new double[weights.Length],
                    new int[weights.Length]);
                var implied = new double[weights.Length];
                foreach (var slot in slots)
                {
                    implied[slot.Pick(0)] += slot.Threshold / Math.Pow(2, 32) / slots.Length;
                    implied[slot.Pick(uint.MaxValue)] += (1 - (slot.Threshold / Math.Pow(2, 32))) / slots.Length;
                }

                Assert.All(weights.Zip(implied), pair => Assert.Equal(pair.First / weights.Sum(), pair.Second, Math.Pow(2, -31)));
            });
}
