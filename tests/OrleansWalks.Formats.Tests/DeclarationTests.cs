namespace OrleansWalks.Formats.Tests;

/// <summary>What other tools declare in an edge list.</summary>
public sealed class DeclarationTests
{
    [Theory]
    [InlineData("Source,Target,Type,Weight\nx,y,Undirected,4\ny,z,undirected,1\n", "", "x-y:4 y-z:1")]
    [InlineData("Source;Target;Type\nx;y;Directed\ny;z;\n", "", "x>y y>z")]
    [InlineData("Source,Target,Type\nx,y,Undirected\ny,y,Undirected\ny,z,Directed\n", "", "y>z x>y y>y y>x")]
    [InlineData("Source,Target,Type\nx,y,Undirected\ny,z,Directed\n", "--directed", "x>y y>z")]
    [InlineData("Source,Target,Type\nx,y,Undirected\ny,z,Directed\n", "--undirected", "x>y y>z")]
    [InlineData("x y {'weight': 4}\ny z {}\nz x {'weight': np.float64(0.125)}\n", "", "x>y:4 y>z:1 z>x:0.125")]
    [InlineData("x,y,{'weight': 4}\ny,x,{'weight': 1.234}\n", "", "x>y:4 y>x:1.234")]
    [InlineData("from,to,data\nx,y,\"{\"\"weight\"\": 4}\"\n", "", "x>y:4")]
    [InlineData("x y {}\ny z {}\n", "", "x>y y>z")]
    [InlineData("x y {'cost': 4}\ny z {}\n", "--weight cost --default-weight 2", "x>y:4 y>z:2")]
    [InlineData("x y {'weight': -4}\ny x {}\n", "--unweighted", "x>y y>x")]
    [InlineData(":START_ID(City),weight:float,:END_ID(City)\n7,0.5,8\n", "", "7>8:0.5")]
    [InlineData("% undirected weighted\n% 2 3 3\n7,8,4\n8,9,1\n", "", "7-8:4 8-9:1")]
    [InlineData("% undirected weighted\n7 8 4\n", "--directed", "7>8:4")]
    [InlineData("% sym weighted\n7,8,4\n", "", "7-8:4")]
    [InlineData("# Undirected graph: dblp.txt\n# FromNodeId\tToNodeId\n7\t8\n", "", "7-8")]
    [InlineData("# Made from an undirected graph\n# Undirected: no\n7 8\n", "", "7>8")]
    [InlineData("%%MatrixMarket matrix coordinate unsigned-integer general\n%\n2 2 1\n1 2 4\n", "", "1>2:4")]
    [InlineData("%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n2 1 4 0.0\n", "", "2-1:4")]
    [InlineData("7,8 # the first\n8,9\n", "", "7>8 8>9")]
    [InlineData("x y z # the first\ny x\n", "--input-format adjacency", "x>y x>z y>x")]
    [InlineData("#make.py\n# GMT Mon Jan  5 10:00:00 2026\n# \nx y z\ny\nw\n", "", "x>y x>z w")]
    [InlineData("x::y::{'weight': 4}\ny::x::{'weight': 2}\n", "", "x>y:4 y>x:2")]
    [InlineData("7 -> 8\n8 -> 9\n", "", "7>8 8>9")]
    [InlineData("7::8\n8::9\n", "", "7>8 8>9")]
    [InlineData("std::map std::pair\nstd::set std::map\n", "", "std::map>std::pair std::set>std::map")]
    public async Task It_is_honoured_without_a_note(string text, string options, string expected)
    {
        var graph = await Loaded.TextAsync(text, options);
        Assert.Equal((expected, ""), (graph.Graph, graph.Notes));
    }

    [Theory]
    [InlineData(":START_ID(City),km:int,:END_ID(City),:TYPE\n7,120,8,ROAD\n", "7>8")]
    [InlineData(":END_ID(Film),:START_ID(Actor)\n1,1\n", "Actor:1>Film:1")]
    [InlineData("subject\tpredicate\tobject\nx\towns\ty\n", "x>y")]
    [InlineData("head,relation,tail\nx,owns,y\n", "x>y")]
    [InlineData(",0,1\n0,7,8\n1,0,1\n", "7>8 0>1")]
    [InlineData("index,0,1\n0,7,8\n1,8,9\n", "7>8 8>9")]
    [InlineData("sep=,\n,0,1\n0,7,8\n", "7>8")]
    [InlineData(",Unnamed: 0,u,v\n0,0,7,8\n1,1,8,9\n", "7>8 8>9")]
    [InlineData("\"a\" \"b\"\n\"1\" \"x\" \"y\"\n\"2\" \"y\" \"z\"\n", "x>y y>z")]
    [InlineData("from\tto\n1\t7\t8\n2\t8\t9\n", "7>8 8>9")]
    [InlineData("Source,Target,Type\nx,y,friend\n", "x>y")]
    public async Task Sources_and_targets_are_found_among_other_columns(string text, string expected) =>
        Assert.Equal(expected, (await Loaded.TextAsync(text)).Graph);

    [Theory]
    [InlineData("x y {'weight': None}\n", "", "line 1", "--default-weight")]
    [InlineData("x y {'weight': 1}\ny z {'weight': 2\n", "", "line 2", "not a dictionary")]
    [InlineData("x y {'weight': 1}\n", "--weight cost", "no edge has the attribute 'cost'")]
    public Task A_damaged_dictionary_is_refused(string text, string options, params string[] parts) =>
        Loaded.RefusedAsync(Loaded.TextAsync(text, options), parts);

    [Fact]
    public async Task One_arc_at_the_end_makes_all_two_way_edges_before_it_two_arcs()
    {
        var edges = Enumerable.Range(0, 20_000).Select(i => new Edge($"a{i}", $"b{i}", i)).ToList();
        var text = "Source,Target,Type,Weight\n" + string.Concat(edges.Select(e => $"{e.Source},{e.Target},Undirected,{e.Weight}\n"));
        var undirected = await Loaded.TextAsync(text);
        Assert.True(undirected.Kind.Undirected);
        Assert.Equal(edges, undirected.Edges);

        var mixed = await Loaded.TextAsync(text + "x,y,Directed,1\n");
        Edge[] arcs = [.. edges, .. edges.Select(edge => new Edge(edge.Target, edge.Source, edge.Weight)), new("x", "y")];
        Assert.Equal((false, arcs.Length), (mixed.Kind.Undirected, mixed.Edges.Count));
        Assert.Empty(arcs.Except(mixed.Edges));
    }

    [Fact]
    public async Task A_weight_far_below_empty_dictionaries_is_read()
    {
        var graph = await Loaded.TextAsync(string.Concat(Enumerable.Repeat("x y {}\n", 20_000)) + "y x {'weight': 3}\n");
        Assert.Equal((true, new Edge("y", "x", 3)), (graph.Kind.Weighted, graph.Edges[^1]));
    }
}
