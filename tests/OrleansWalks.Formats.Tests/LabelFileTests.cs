using System.Text;

namespace OrleansWalks.Formats.Tests;

public sealed class LabelFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("a\n", false, "a:1")]
    [InlineData("\uFEFF a \r\n\r\n# note\r\n007\ra", false, "a:1|007:1|a:1")]
    [InlineData("New York\nRoute 66\n\"Doe, J\"\n", false, "New York:1|Route 66:1|Doe, J:1")]
    [InlineData("a\n1\n2\n", false, "a:1|1:1|2:1")]
    [InlineData("ann\nstart\nbob\n", false, "ann:1|start:1|bob:1")]
    [InlineData("Node ID\n1\n2\n", false, "1:1|2:1")]
    [InlineData("vertex\tscore\na\t0.5\n", false, "a:1")]
    [InlineData("a 2\nb\nNew York  0.5\n\"Route 66\"\n", true, "a:2|b:1|New York:0.5|Route 66:1")]
    [InlineData("a 0,5\nb 2\n", true, "a:0.5|b:2")]
    [InlineData("a,2\nb\nc,\n", true, "a:2|b:1|c:1")]
    [InlineData("user 1,2\nuser 2,3\n", true, "user 1:2|user 2:3")]
    [InlineData("vertex weight\na 2\n", true, "a:2")]
    [InlineData("weight,vertex\n2,a\n", true, "a:2")]
    [InlineData("My list\nVertex;Weight\na;0,25\n", true, "a:0.25")]
    [InlineData(",0\n0,a\n1,b\n", false, "a:1|b:1")]
    [InlineData(",seed\n0,5\n1,9\n", false, "5:1|9:1")]
    [InlineData(",vertex,weight\n0,a,2\n1,b,3\n", true, "a:2|b:3")]
    [InlineData("weight,vertex,\n2,a,0\n3,b,1\n", true, "a:2|b:3")]
    [InlineData(",0\na,0.5\nb,2.0\n", true, "a:0.5|b:2")]
    [InlineData("\"\",\"x\"\n\"1\",\"a\"\n\"2\",\"b\"\n", true, "a:1|b:1")]
    [InlineData("\"x\"\n\"1\" 17\n\"2\" 40\n", true, "17:1|40:1")]
    [InlineData("\"x\"\n\"a\"\n\"b\"\n", false, "a:1|b:1")]
    [InlineData("x\n1 17\n2 40\n", true, "17:1|40:1")]
    [InlineData("a 2 # the first\nb\n", true, "a:2|b:1")]
    public void Labels_and_weights_are_read_as_saved(string text, bool weighted, string expected)
    {
        var lines = LabelFile.Read(_scratch.Write(text), weighted, new());
        Assert.Equal(expected, string.Join('|', lines.Select(line => FormattableString.Invariant($"{line.Label}:{line.Weight}"))));
    }

    [Theory]
    [InlineData("\n", false, "no labels")]
    [InlineData("a,b,c\n", false, "line 1: there are 3 fields")]
    [InlineData("a 1\nb -1\n", true, "line 2: the weight '-1' is negative")]
    [InlineData("a,1\nb,x\n", true, "line 2: the weight 'x'")]
    public void Refusals_name_their_cause(string text, bool weighted, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidInputException>(() => LabelFile.Read(_scratch.Write(text), weighted, new())).Message);

    [Theory]
    [InlineData("0\n9\n5\n", "header=False")]
    [InlineData("0,9\n1,5\n2,7\n", "index=False")]
    public void What_could_be_a_header_or_an_index_of_pandas_gets_a_note(string text, string remedy)
    {
        var notes = new List<string>();
        Assert.Equal("0", LabelFile.Read(_scratch.Write(text), weighted: true, new(), notes)[0].Label);
        Assert.Contains(remedy, Assert.Single(notes));
    }

    [Fact]
    public void Lines_are_numbered_and_skipped_ones_noted()
    {
        var notes = new List<string>();
        var path = _scratch.Write(Encoding.Latin1.GetBytes("label\n\n#tag\nZoë\n"));
        var lines = LabelFile.Read(path, false, new() { Encoding = "cp1252" }, notes);
        Assert.Equal([new LabelLine("Zoë", 1, 4)], lines);
        Assert.Collection(
            notes,
            note => Assert.Contains("line 1: 'label' is skipped as a header", note),
            note => Assert.Contains("line 3: skipped as a comment", note));
    }
}
