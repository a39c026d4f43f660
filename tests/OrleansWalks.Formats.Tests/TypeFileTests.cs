namespace OrleansWalks.Formats.Tests;

public sealed class TypeFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("a A\n", "a:A")]
    [InlineData("\uFEFF# note\r\n007\t1\r\n\r\nb\t\t2\r\n", "007:1|b:2")]
    [InlineData("New York city\n\"Doe, J\" person\nSan Jose \"big city\"\n", "New York:city|Doe, J:person|San Jose:big city")]
    [InlineData("1,2 cell\nb row\n", "1,2:cell|b:row")]
    [InlineData("Ann Lee,lead author\n\"Doe, J\",editor\n", "Ann Lee:lead author|Doe, J:editor")]
    [InlineData("vertex type\na A\n", "a:A")]
    [InlineData("who;node_type\na;A\n", "a:A")]
    [InlineData("Types of vertices\ntype,id\nA,a\n", "a:A")]
    [InlineData("id,label\n1,A\n2,P\n", "1:A|2:P")]
    [InlineData("Id,Label,Type\n1,Ann,A\n2,On walks,P\n", "1:A|2:P")]
    [InlineData("name,personId:ID,:LABEL\nAnn,1,Person\n", "Ann:Person")]
    [InlineData(",node,kind\n0,a,A\n1,b,P\n", "a:A|b:P")]
    [InlineData(",0,1\n0,a,A\n1,b,P\n", "a:A|b:P")]
    [InlineData(",0\na,A\nb,P\n", "a:A|b:P")]
    [InlineData(",type\n5,A\n9,P\n", "5:A|9:P")]
    [InlineData("\"id\" \"type\"\n\"1\" \"a\" \"A\"\n\"2\" \"b\" \"P\"\n", "a:A|b:P")]
    [InlineData("admins group\nann user\n", "admins:group|ann:user")]
    [InlineData("int type\nmain function\nlong type\n", "int:type|main:function|long:type")]
    [InlineData("a,A\nb,\nc,P\n", "a:A|c:P")]
    public void Labels_and_types_are_read_as_saved(string text, string expected) => Assert.Equal(
        expected, string.Join('|', LabelFile.ReadTypes(_scratch.Write(text), new()).Select(line => $"{line.Label}:{line.Type}")));

    [Theory]
    [InlineData("a\nb\n", "there are no types")]
    [InlineData("a,A,1\nb,P,2\n", "line 1: there are 3 fields")]
    public void Refusals_name_their_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidInputException>(() => LabelFile.ReadTypes(_scratch.Write(text), new())).Message);

    [Fact]
    public void A_header_and_a_line_without_a_type_are_noted()
    {
        var notes = new List<string>();
        Assert.Equal([new LabelLine("b", 1, 3, "P")], LabelFile.ReadTypes(_scratch.Write("id,type\na,\nb,P\n"), new(), notes));
        Assert.Collection(notes, note => Assert.Contains("line 1: 'id type'", note), note => Assert.Contains("line 2: skipped", note));
    }
}
