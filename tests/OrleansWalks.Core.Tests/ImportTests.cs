using System.IO.Hashing;
using CsCheck;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Tests;

public class ImportTests
{
    [Fact]
    public void Slices_hold_exactly_the_arcs() =>
        Gen.Select(Seeded.Graphs, Seeded.Partitions, Gen.Int[1, 20])
            .ForAll(300, test =>
            {
                var (truth, (ranges, hubLoad), blockEdges) = test;
                var graph = new LocalGraph(truth, ranges, hubLoad, blockEdges: blockEdges, forgetful: blockEdges % 2 == 0);
                Assert.Equal(Enumerable.Range(0, truth.Vertices), graph.Numbers.Order());
                Assert.Equal(truth.Arcs().Order(), ArcsOf(graph).Order());
                Assert.Equal(Enumerable.Range(0, truth.Vertices).Count(vertex => truth.Step(vertex).Count == 0), graph.Shape.DeadEnds);
                Assert.Equal(truth.Arcs().Count(arc => arc.A == arc.B), graph.Shape.SelfLoops);
                Assert.Equal(truth.Arcs().Count() - truth.Arcs().DistinctBy(arc => (arc.A, arc.B)).Count(), graph.Shape.RepeatedArcs);
                Assert.Equal(truth.Arcs().CountBy(arc => arc.A).Select(degree => degree.Value).Append(0).Max(), graph.Shape.MaxDegree);
            });

    [Fact]
    public void Merging_keeps_the_first_of_repeated_edges_in_both_directions()
    {
        var graph = new LocalGraph(
            Truth.Parse("0 1 5, 2 2 7, 1 0 2, 0 1 3, 2 2 1", undirected: true),
            options: new() { MergeRepeats = true },
            blockEdges: 1);
        Assert.Equal([(0, 1, 5), (1, 0, 5), (2, 2, 7)], ArcsOf(graph).Order());
    }

    [Fact]
    public void The_order_of_lines_and_the_size_of_blocks_change_no_byte()
    {
        var edges = Generators.Rmat(8, 8, 1).ToList();
        var (forward, backward) = (
            new LocalGraph(Truth.Of(edges), blockEdges: 100),
            new LocalGraph(Truth.Of(edges.AsEnumerable().Reverse()), blockEdges: 777));
        Assert.Equal(
            forward.Parts.Select(part => part.Pack().ToArray()),
            backward.Parts.Select(part => GraphPart.Unpack(part.Pack().Span).Pack().ToArray()));
    }

    [Fact]
    public void Rows_of_any_length_are_sorted_with_their_repeats() =>
        Gen.Select(Seeded.OneOf(1, 4, 11, 23, 30), Gen.UInt.Array[0, 700]).ForAll(500, test =>
        {
            uint[] row = [.. test.Item2.Select(value => value >> (32 - test.Item1))];
            var expected = row.Order().ToArray();
            new NumberSort(test.Item1).Sort(row);
            Assert.Equal(expected, row);
        });

    /// <summary>Stored graphs are partitioned by it.</summary>
    [Fact]
    public void A_label_hashes_as_XXH3_does() =>
        Gen.Byte.Array[0, 20].ForAll(500, label => Assert.Equal(XxHash3.HashToUInt64(label), LabelIndex.Hash(label)));

    [Theory]
    [InlineData(3000)]
    [InlineData(200_000)]
    public void An_upload_knows_about_how_many_labels_its_blocks_share(int labels)
    {
        Upload Block(int first)
        {
            var table = LabelTable.Of(Enumerable.Range(first, labels / 2).Select(LocalGraph.Label));
            return Upload.Inspect(EdgeBlock.Pack(table.Offsets, table.Bytes, [], []).Span);
        }

        var upload = Block(0).Plus(Block(labels / 4)).Plus(Block(labels / 2));
        Assert.InRange(upload.Vertices(), 0.8 * labels, 1.2 * labels);
        Assert.InRange(upload.LeastVertices(), 0.5 * labels, labels);
    }

    [Fact]
    public void Arcs_that_no_grain_could_hold_are_refused_before_any_round()
    {
        var (upload, options) = (new Upload(9, 2_000_000, 0, 9000, 9000), new ImportOptions { Ranges = 2, GrainBytes = 2 << 20 });
        Assert.Contains("--ranges", Assert.Throws<InvalidInputException>(() => ImportPlan.For(upload, options, weighted: false)).Message);
    }

    [Fact]
    public void A_seed_fixes_an_Rmat_graph() =>
        Assert.Equal([(2, 0), (2, 6), (2, 7), (2, 3), (2, 1), (0, 6), (0, 5), (6, 7), (5, 4), (7, 3)], Generators.Rmat(3, 3, 3));

    [Fact]
    public void A_star_is_split_evenly()
    {
        var shape = new LocalGraph(Truth.Of(Generators.Star(20_000)), ranges: 8).Shape;
        Assert.False(Assert.Single(shape.Layout.Hubs).Replicated);
        Assert.All(shape.Arcs, arcs => Assert.InRange(arcs, 4500, 5500));
    }

    [Fact]
    public void A_crowded_vertex_with_few_arcs_is_replicated()
    {
        var inward = Generators.Star(20_000).Select(edge => (edge.B, edge.A)).Append((0, 1));
        Assert.Equal([1, 1, 1, 1], Assert.Single(new LocalGraph(Truth.Of(inward, undirected: false), ranges: 4).Shape.Layout.Hubs).Weights);
    }

    [Fact]
    public void A_damaged_block_is_refused_or_harmless()
    {
        var block = EdgeBlock.Pack([0, 1, 3], "abc"u8, [0, 1, 1, 0], [1, 2.5]).ToArray();
        var refused = 0;
        for (var bit = 0; bit < 8 * block.Length; bit++)
        {
            var damaged = block.ToArray();
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            var error = Record.Exception(() => Upload.Inspect(damaged));
            Assert.True(error is null or InvalidInputException, error?.ToString());
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 4 * block.Length, 8 * block.Length);
    }

    [Fact]
    public void Generated_graphs_are_what_they_are_called()
    {
        var regular = Generators.Regular(50, 5, 1).ToList();
        Assert.Equal(125, regular.Where(edge => edge.A != edge.B).Distinct().Count());
        Assert.All(regular.SelectMany(edge => new[] { edge.A, edge.B }).CountBy(vertex => vertex), degree => Assert.Equal(5, degree.Value));
        Assert.NotEqual(regular, Generators.Regular(50, 5, 2));
        Assert.Equal([(0, 1), (0, 3), (1, 2), (1, 4), (2, 5), (3, 4), (4, 5)], Generators.Grid(2, 3).Order());
        Assert.Equal([(0, 1), (1, 2), (2, 0)], Generators.Cycle(3));
        Assert.Empty(Truth.Of(Generators.Rmat(8, 4, 1)).Isolated());
        Assert.Throws<InvalidInputException>(() => Generators.Regular(5, 3, 1));
    }

    private static IEnumerable<(int A, int B, double Weight)> ArcsOf(LocalGraph graph) =>
        from slice in graph.Parts.Select(part => part.Slice)
        from local in Enumerable.Range(0, slice.Count).Where(slice.OwnsArcs)
        from arc in Enumerable.Range((int)slice.Offsets[local], slice.Degree(local))
        select (
            graph.Numbers[slice.Layout.Vertex(slice.NodeAt(local))],
            graph.Numbers[slice.Layout.Vertex(slice.Targets[arc])],
            slice.Weight(arc));
}
