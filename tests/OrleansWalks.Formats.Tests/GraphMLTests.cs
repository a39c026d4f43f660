using System.Text;

namespace OrleansWalks.Formats.Tests;

public sealed class GraphMLTests
{
    private const string Weight = "<key id='w' for='edge' attr.name='weight' attr.type='double'/>";
    private const string Name = "<key id='n' for='node' attr.name='name'/>";
    private const string NamedNodes = "<node id='n0'><data key='n'>x</data></node><node id='n1'><data key='n'>y &amp; z</data></node>";

    [Theory]
    [InlineData("", "undirected", "<node id='x'/><node id='w'/><edge source='x' target='y'/>", "", "x-y w")]
    [InlineData("", "undirected", "<edge source='x' target='y'/>", "--directed", "x>y")]
    [InlineData("", "undirected", "<edge source='x' target='y'/><edge source='y' target='z' directed='true'/>", "", "y>z x>y y>x")]
    [InlineData(Weight, "directed", "<edge source='x' target='y'><data key='w'> 2.5 </data></edge>", "", "x>y:2.5")]
    [InlineData(Weight, "directed", "<edge source='x' target='y'/>", "--default-weight 3", "x>y:3")]
    [InlineData("<key id='km' for='edge'><default>4</default></key>", "directed", "<edge source='x' target='y'/>", "--weight km", "x>y:4")]
    [InlineData("", "directed", "<node id='w'><graph><edge source='x' target='y'/></graph></node>", "", "x>y w")]
    [InlineData("", "directed", "<node id='w'><data key='d'><node id='drawn'/></data></node>", "", "w")]
    [InlineData(Name, "directed", "<edge source='n0' target='n1'/>" + NamedNodes, "--node-label name", "x>y & z")]
    public async Task Direction_weights_and_lone_nodes_are_read(string keys, string edges, string body, string options, string expected)
    {
        var graph = await Loaded.TextAsync(Document(keys, edges, body), options);
        Assert.Equal((expected, ""), (graph.Graph, graph.Notes));
    }

    [Fact]
    public async Task Generated_ids_beside_names_get_a_note() =>
        Assert.Contains("--node-label name", (await Loaded.TextAsync(Document(Name, "directed", NamedNodes))).Notes);

    [Fact]
    public async Task A_declared_encoding_is_used()
    {
        var text = Document("", "directed", "<node id='Zoë'/>").Replace("utf-8", "windows-1252");
        Assert.Equal("Zoë", (await Loaded.BytesAsync(Encoding.Latin1.GetBytes(text))).Graph);
    }

    [Theory]
    [InlineData("<edge source='x' target='y'/>", "", "line 3", "--default-weight")]
    [InlineData("<edge source='x' target='y'><data key='w'>heavy</data></edge>", "--default-weight 1", "not a finite number")]
    [InlineData("<edge source='x'/>", "", "lacks the attribute target")]
    [InlineData("<hyperedge/>", "", "hyperedges")]
    [InlineData("</graph><graph>", "", "a second graph")]
    [InlineData("<node id='x'>", "", "damaged")]
    [InlineData("", "--weight km", "no edge attribute 'km'", "'weight'")]
    [InlineData(NamedNodes + "<node id='n2'><data key='n'>x</data></node>", "--node-label name", "another's label")]
    public Task What_cannot_be_read_is_refused(string body, string options, params string[] parts) =>
        Loaded.RefusedAsync(Loaded.TextAsync(Document(Weight + Name, "directed", body), options), parts);

    [Fact]
    public Task A_DTD_is_refused() => Loaded.RefusedAsync(
        Loaded.TextAsync("<!DOCTYPE graphml [<!ENTITY e 'x'>]><graphml><graph><node id='&e;'/></graph></graphml>"), "DTD");

    private static string Document(string keys, string edges, string body) =>
        "<?xml version='1.0' encoding='utf-8'?>\n<graphml xmlns='http://graphml.graphdrawing.org/xmlns'>\n"
        + $"{keys}<graph edgedefault='{edges}'>{body}</graph></graphml>\n";
}
