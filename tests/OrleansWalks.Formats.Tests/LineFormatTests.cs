namespace OrleansWalks.Formats.Tests;

/// <summary>SIF, N-Triples, METIS and DIMACS.</summary>
public sealed class LineFormatTests
{
    [Theory]
    [InlineData("g.sif", "x pp y z\ny pd z\nw\n", "", "x>y x>z y>z w")]
    [InlineData("g.SIF", "gene x\tbinds to\tgene y\t\nw\t\t\n", "", "gene x>gene y w")]
    [InlineData("g.sif", "node1 pp node2\nnode2 pp node3\n", "", "node1>node2 node2>node3")]
    [InlineData("g.sif", "source\tinteraction\ttarget\tscore\nx\tpp\ty\t4\n", "", "x>y")]
    [InlineData("g", "x pp y\n", "--input-format sif", "x>y")]
    [InlineData("g", "# rdf\n<u:x> <u:p> _:y.\n_:y\t<u:p> <u:x#1> <u:graph> . # quad\n", "", "<u:x>>_:y _:y><u:x#1>")]
    [InlineData("g", "<u:w> <u:p> \"say \\\" . <u:z>\"@en .\n<u:x> <u:p> <u:y> .\n<u:x> <u:p> \"1\"^^<u:int> .\n", "", "<u:x>><u:y>")]
    [InlineData("g", "% mesh\n5 3\n2 4\n1 4\n\n% four\n1 2\n", "--input-format metis", "1-2 1-4 2-4 3 5")]
    [InlineData("g", "3 2\n2\n1 3\n2\n", "", "1-2 2-3")]
    [InlineData("g", "3 2\n2\n1 3\n2\n", "--directed", "1>2 2>1 2>3 3>2")]
    [InlineData("g", "3 2 011 2\n9 9 2 4\n9 9 1 4 3 7\n9 9 2 7\n", "", "1-2:4 2-3:7")]
    [InlineData("g.graph", "3 3\n2 3\n1 3\n1 2\n", "", "1-2 1-3 2-3")]
    [InlineData("g.graph", "3 3\n2 3\n1 2\n", "", "3>3 2>3 1>2")]
    [InlineData("g", "c towns\np sp 3 2\nc arcs\na 1 2 40\na 2 1 7\n", "", "1>2 2>1 3")]
    [InlineData("g", "p sp 2 1\na 1 2 40\n", "--weight 4", "1>2:40")]
    [InlineData("g", "p max 2 1\nn 1 s\nn 2 t\na 1 2 40\n", "--weight 3", "1>2:40")]
    [InlineData("g", "c\np edge 3 1\ne 1 3\n", "", "1-3 2")]
    [InlineData("g", "p tw 3 2\n1 2\n2 3\n", "", "1-2 2-3")]
    public async Task The_graph_is_the_one_that_the_format_defines(string name, string text, string options, string expected) =>
        Assert.Equal(expected, (await Loaded.NamedAsync(name, text, options)).Graph);

    [Theory]
    [InlineData("<u:x> <u:p> <u:y> .\n<u:x> <u:p> \"1\" .\n", "line 2: skipped, since its object is a literal")]
    [InlineData("p sp 2 1\na 1 2 40\n", "--weight 4")]
    [InlineData("2 1 10\n9 2\n9 1\n", "weights of vertices are ignored")]
    public async Task What_is_left_out_gets_a_note(string text, string note) => Assert.Contains(note, (await Loaded.TextAsync(text)).Notes);

    [Theory]
    [InlineData("sif", "x pp y\ny pp\n", "line 2: a relation has no target")]
    [InlineData("ntriples", "<u:x> <u:p> <u:y> ;\n", "line 1", "Turtle")]
    [InlineData("metis", "x y\n", "line 1", "numbers of vertices")]
    [InlineData("metis", "3 2\n2\n1\n", "4 neighbours must follow, but there are 2")]
    [InlineData("metis", "3 1\n2\n\n1\n", "both its ends")]
    [InlineData("metis", "2 1\n2\n1\n1\n", "line 4", "more lines")]
    [InlineData("metis", "2 1\n1\n0\n", "line 3: the index '0'")]
    [InlineData("metis", "2 1 1\n2\n1\n", "line 2", "weight")]
    [InlineData("metis", "400000000 1\n2\n1\n", "cannot fill")]
    [InlineData("dimacs", "a 1 2 3\n", "line 1", "p sp")]
    [InlineData("dimacs", "p sp 2 2\na 1 2 3\n", "2 edges are declared, but the file has 1")]
    [InlineData("dimacs", "p sp 2 1\na 1 3 3\n", "line 2: the index '3'")]
    [InlineData("dimacs", "p sp 2 2\na 1 2 3\ne 1 2\n", "line 3")]
    [InlineData("dimacs", "p cnf 2 1\n1 2 0\n", "not a graph")]
    public Task A_file_that_breaks_its_format_is_refused(string format, string text, params string[] parts) =>
        Loaded.RefusedAsync(Loaded.TextAsync(text, $"--input-format {format}"), parts);

    [Fact]
    public async Task Metis_counts_lines_across_chunks()
    {
        const int Pairs = 10_000;
        var firsts = Enumerable.Range(0, Pairs).Select(pair => (3 * pair) + 1).ToList();
        var text = $"{3 * Pairs} {Pairs}\n" + string.Concat(firsts.Select(vertex => $"{vertex + 2}\n\n% a pair\n{vertex}\n"));
        var graph = await Loaded.TextAsync(text);
        Assert.Equal(firsts.Select(vertex => new Edge($"{vertex}", $"{vertex + 2}")), graph.Edges);
        Assert.Equal(3 * Pairs, graph.Vertices.Count);
    }
}
