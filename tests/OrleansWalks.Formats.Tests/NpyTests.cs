using System.Text;

namespace OrleansWalks.Formats.Tests;

public sealed class NpyTests
{
    /// <summary>A file of values in the order of storage. A shape that starts with F is stored column by column.</summary>
    internal static byte[] Array(string type, string shape, params double[] values)
    {
        var header = $"{{'descr': '{type}', 'fortran_order': {shape[0] == 'F'}, 'shape': {shape.TrimStart('F')}, }}".PadRight(117) + "\n";
        var items = values.Select(value => type[1..] switch
        {
            "i8" => BitConverter.GetBytes((long)value),
            "i4" => BitConverter.GetBytes((int)value),
            "u1" => [(byte)value],
            "f4" => BitConverter.GetBytes((float)value),
            "U2" => Encoding.UTF32.GetBytes($"{(char)value}\0"),
            _ => BitConverter.GetBytes(value),
        });
        var data = items.SelectMany(item => type[0] == '>' ? Enumerable.Reverse(item) : item);
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header), .. data];
    }

    [Theory]
    [InlineData("<i4", "(3, 2)", new double[] { 5, 6, 6, 7, -1, 5 }, "5>6 6>7 -1>5")]
    [InlineData(">i8", "F(3, 2)", new double[] { 5, 6, 7, 6, 7, 5 }, "5>6 6>7 7>5")]
    [InlineData("|u1", "(2, 4)", new double[] { 5, 5, 6, 200, 6, 7, 7, 5 }, "5>6 5>7 6>7 200>5")]
    [InlineData("<i8", "F(2, 4)", new double[] { 5, 6, 5, 7, 6, 7, 8, 5 }, "5>6 5>7 6>7 8>5")]
    [InlineData("<f8", "(1, 3)", new double[] { 5, 1e15, 0.25 }, "5>1000000000000000:0.25")]
    [InlineData("<U2", "(1, 2)", new double[] { 'x', 'é' }, "x>é")]
    public async Task Every_layout_and_type_gives_its_edges(string type, string shape, double[] values, string expected)
    {
        var graph = await Loaded.BytesAsync(Array(type, shape, values));
        Assert.Equal((expected, ""), (graph.Graph, graph.Notes));
    }

    [Fact]
    public async Task A_shape_that_fits_two_layouts_gets_a_note_and_an_option()
    {
        var file = Array("<i8", "(2, 3)", 5, 6, 7, 6, 7, 5);
        var guessed = await Loaded.BytesAsync(file);
        Assert.Equal("5>6 6>7 7>5", guessed.Graph);
        Assert.Contains("--weight 3", guessed.Notes);
        Assert.Equal("5>6:7 6>7:5", (await Loaded.BytesAsync(file, "--weight 3")).Graph);
    }

    [Fact]
    public async Task A_long_packed_edge_index_is_read_in_batches()
    {
        const int Edges = 70_000;
        var file = Array("<i8", $"(2, {Edges})", [.. Enumerable.Range(0, 2 * Edges).Select(i => (double)i)]);
        var graph = await Loaded.BytesAsync(Scratch.Zstd(file));
        Assert.Equal(Enumerable.Range(0, Edges).Select(i => new Edge($"{i}", $"{Edges + i}")), graph.Edges);
    }

    [Theory]
    [InlineData("<i8", "(2,)", new double[] { 5, 6 }, "shape is (2)")]
    [InlineData("<i8", "(9, 9)", new double[0], "adjacency matrix")]
    [InlineData("<i8", "(3, 9)", new double[0], "array.T")]
    [InlineData("<i8", "(4, 2)", new double[] { 5, 6 }, "truncated")]
    [InlineData("|O", "(1, 2)", new double[0], "astype(str)")]
    [InlineData("<f8", "(1, 2)", new double[] { 5, 6.5 }, "edge 1: a vertex is not a whole number")]
    [InlineData("<f4", "(1, 2)", new double[] { 5, 1e8 }, "edge 1: a vertex is not a whole number")]
    [InlineData("<f8", "(1, 3)", new double[] { 5, 6, -1 }, "edge 1: the weight is negative")]
    public Task What_is_no_edge_array_is_refused(string type, string shape, double[] values, string cause) =>
        Loaded.RefusedAsync(Loaded.BytesAsync(Array(type, shape, values)), cause);
}
