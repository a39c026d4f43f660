namespace OrleansWalks.Formats.Tests;

public sealed class ForeignFormatTests
{
    [Theory]
    [InlineData("graph [\n  node [\n    id 0\n  ]\n]\n", "GML", "read_gml")]
    [InlineData("Creator \"igraph\"\nVersion 1\ngraph\n[\n  directed 0\n]\n", "GML", "read_gml")]
    [InlineData("<?xml version='1.0'?>\n<gexf version=\"1.2\">\n</gexf>\n", "GEXF", "read_gexf")]
    [InlineData("*Network trade\n*Vertices 2\n*Arcs\n1 2\n", "Pajek", "Read_Pajek")]
    [InlineData("/* Created by igraph */\ndigraph {\n  0 -> 1;\n}\n", "DOT", "read_dot")]
    [InlineData("strict graph \"my graph\" { x -- y }\n", "DOT", "read_dot")]
    [InlineData("# x\ny 4\nz 1\n# y\nz 2\n", "LGL", "Read_Lgl")]
    [InlineData("# 0\n1\n2\n# 3\n4\n", "LGL", "Read_Lgl")]
    [InlineData("#make.py\n# GMT today\n# \nw 0\nx 2\ny {}\nz {'weight': 2}\ny 0\n", "multiline", "read_multiline_adjlist")]
    [InlineData("@prefix u: <urn:u> .\nu:a u:p u:b .\n", "Turtle", "ntriples")]
    [InlineData("{\"nodes\": [], \"links\": []}\n", "JSON", "CSV")]
    [InlineData("MATLAB 5.0 MAT-file Platform: posix\0\0", ".mat", "loadmat")]
    [InlineData("PK\u0003\u0004\0\0indices.npy", ".npz", "load_npz")]
    [InlineData("%%MatrixMarket matrix array real general\n1 1\n0\n", "not a sparse matrix", "mmread")]
    public Task It_is_named_with_a_way_to_convert_it(string text, params string[] parts) =>
        Loaded.RefusedAsync(Loaded.TextAsync(text), parts);

    [Theory]
    [InlineData("graph tree\ntree leaf\n", "graph>tree tree>leaf")]
    [InlineData("# 1\n1 2\n# 2\n2 3\n", "1>2 2>3")]
    [InlineData("# 2019\n1 2\n# 2020\n2 3\n", "1>2 2>3")]
    [InlineData("<x> <y>\n<y> <x>\n", "<x>><y> <y>><x>")]
    public async Task An_edge_list_that_resembles_one_is_read(string text, string expected) =>
        Assert.Equal(expected, (await Loaded.TextAsync(text)).Graph);
}
