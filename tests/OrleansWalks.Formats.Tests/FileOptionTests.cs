namespace OrleansWalks.Formats.Tests;

public sealed class FileOptionTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("7::8::5::100\n8::7::3::101\n", "--sides user,film", "user:7>film:8 user:8>film:7")]
    [InlineData("% bip unweighted\n1 1\n", "--sides u,m", "u:1-m:1")]
    [InlineData("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 1\n", "--sides u,m", "u:1>m:1 m:2 u:2")]
    [InlineData("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", "--directed", "2>1")]
    [InlineData("from,to\n#x,#y\n%z,#x\n", "--comment none", "#x>#y %z>#x")]
    [InlineData("; a remark\n#x y ;another\n", "--comment ;", "#x>y")]
    [InlineData("x y #z\n", "--comment # --input-format adjacency", "x>y")]
    [InlineData("7 8.0\n08 9e+00\n1e+05 x1.0\n", "--numeric-labels", "7>8 8>9 100000>x1.0")]
    [InlineData("90071992547409931.0 0.50\n", "--numeric-labels", "90071992547409931>0.5")]
    [InlineData("from,to,weight\nx,y,3\nx,z,\ny,z,NA\n", "--default-weight 2", "x>y:3 x>z:2 y>z:2")]
    [InlineData("x z\nx y 3\n", "--weight 3 --default-weight 2", "x>z:2 x>y:3")]
    [InlineData("x:1<=>y\ny<=>z<\n", "--delimiter <=>", "x:1>y y>z<")]
    [InlineData("x→y\n", "--delimiter →", "x>y")]
    public async Task Options_change_the_graph(string text, string options, string expected) =>
        Assert.Equal(expected, (await Loaded.TextAsync(text, options)).Graph);

    [Theory]
    [InlineData("x y\n", "x\nw\n", "", "x>y w")]
    [InlineData("x y\n", "Id,Label\nx,Ex\nw,Double u\n", "", "x>y w")]
    [InlineData("", "w\n", "", "w")]
    [InlineData("1 2\n", "3.0\n", "--numeric-labels", "1>2 3")]
    [InlineData("1 1\n", "m:2\n", "--sides u,m", "u:1>m:1 m:2")]
    [InlineData("Source,Target,Type\nx,y,Undirected\n", "w\n", "", "x-y w")]
    public async Task Listed_vertices_are_added(string text, string listed, string options, string expected) =>
        Assert.Equal(expected, (await Loaded.TextAsync(text, $"{options} --vertices {_scratch.Write(listed)}")).Graph);

    [Fact]
    public Task A_listed_vertex_must_name_its_side() =>
        Loaded.RefusedAsync(Loaded.TextAsync("1 1\n", $"--sides u,m --vertices {_scratch.Write("2\n")}"), "line 1", "'u:2' or 'm:2'");

    [Theory]
    [InlineData("--directed --undirected", "exclude each other")]
    [InlineData("--default-weight -1", "not negative")]
    [InlineData("--default-weight 1 --unweighted", "exclude each other")]
    [InlineData("--sides u,u", "two different")]
    [InlineData("--comment , --delimiter ,", "--comment")]
    [InlineData("--vertices absent.txt", "no such file")]
    [InlineData("--node-label name", "not GraphML")]
    [InlineData("--input-format metis --sides u,m", "Leave out --sides")]
    [InlineData("--input-format sif --weight 3", "no columns to choose")]
    public Task Options_that_cannot_hold_are_refused(string options, string cause) =>
        Loaded.RefusedAsync(Loaded.TextAsync("1 2\n", options), cause);
}
