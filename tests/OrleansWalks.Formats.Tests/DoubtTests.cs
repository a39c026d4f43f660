namespace OrleansWalks.Formats.Tests;

public sealed class DoubtTests
{
    [Theory]
    [InlineData("from,to\n7,8.0\n8,9.0\n", "'8' and '8.0'", "--numeric-labels")]
    [InlineData("1e+05 7\n7 100000.0\n", "'1e+05' and '100000.0'", "--numeric-labels")]
    [InlineData("\"\",\"from\",\"to\"\n\"1\",\"x\",\"y\"\n\"2\",\"y\",NA\n", "'NA'", "missing value")]
    [InlineData("1e+05 7\n7 8\n", "'100000'", "--numeric-labels")]
    [InlineData("0,1\n5,9\n9,0\n", "line 1", "--header")]
    [InlineData("x y\ny null\n", "'null'")]
    [InlineData("lab1,lab2\nL01,L02\nL02,L03\n", "line 1", "--header")]
    [InlineData("customerId,bookId\n1,2\n2,1\n", "'customerId' and 'bookId'", "--sides customer,book")]
    [InlineData("1\t2\t5\t881250949\n2\t1\t3\t891717742\n", "--sides user,item")]
    [InlineData("% bipartite unweighted\n1 2\n2 1\n", "--sides")]
    [InlineData("0 2 1\n2 0 3\n1 3 0\n", "dense matrix")]
    [InlineData("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,1\n\"2\",1,0,0\n\"3\",1,1,0\n", "dense matrix", "index_col=0")]
    [InlineData("1: 2 3\n2: 3 1\n", "--input-format adjacency")]
    [InlineData("# ann\nsoap 2\n# bob\ntea 1\n", "LGL")]
    [InlineData("0 0 1 2 3\n1 2 2 3 0\n", "transposed")]
    [InlineData("(0, 1)\t2.0\n(1, 2)\t1.0\n", "printed tuples")]
    [InlineData("4 4 2\n2 1\n4 2\n", "skipped as a size line")]
    [InlineData("4 3\n0 1\n1 2\n2 3\n", "could be a size line", "--header")]
    [InlineData("0,7,8\n1,8,9\n2,7,9\n", "--source 2 --target 3")]
    [InlineData("x\towns\ty\ny\towns\tz\n", "--source 1 --target 3")]
    [InlineData("Zo\u00EB x\nx Zoe\u0308\n", @"'Zoë' and 'Zoe\u0308'", "Unicode form")]
    [InlineData("Vi\u1EC7t x\nx Vie\u0323\u0302t\n", "Unicode form")]
    [InlineData("\uD55C x\nx \u1112\u1161\u11AB\n", "Unicode form")]
    [InlineData("New York,x\nx,New\u00A0York\n", @"'New\u00a0York'", "invisible spaces")]
    [InlineData("x,y\n\"y \",x\n", "invisible spaces")]
    [InlineData("x y\ny\u200E x\n", "invisible spaces")]
    [InlineData("x,y #a remark\ny,x\n", "--comment '#'")]
    [InlineData("x,z # a remark\nx,y\n", "'z # a remark'", "--comment '#'")]
    public async Task A_doubtful_reading_gets_a_note_with_its_cause(string text, params string[] parts)
    {
        var notes = (await Loaded.TextAsync(text)).Notes;
        Assert.All(parts, part => Assert.Contains(part, notes));
    }

    [Theory]
    [InlineData("0 1 0 0\n0 0 1 1\n1 0 0 0\n0 1 0 0\n", "dense matrix", "mmwrite")]
    [InlineData(",x,y\nx,0,1\ny,2,0\n", "adjacency matrix", "from_pandas_adjacency")]
    [InlineData(",0,1,2\n0,0.0,1.0,1.0\n1,1.0,0.0,0.0\n2,0.0,1.0,0.0\n", "adjacency matrix")]
    [InlineData("source,x,y,z\ntarget,y,z,x\n", "transposed")]
    [InlineData("(1, 2)\n(2, 3)\n", "printed tuples")]
    [InlineData("[('x', 'y'), ('y', 'z')]\n", "printed tuples")]
    [InlineData("[[0 1]\n [1 2]]\n", "printed tuples")]
    [InlineData("(0, 0) (0, 1) {}\n(0, 0) (1, 0) {}\n", "printed tuples")]
    [InlineData("1: [2, 3]\n2: [3]\n3: []\n", "printed lists")]
    [InlineData("Ann Lee Bob {}\nBob Cy {}\n", "labels may hold spaces")]
    [InlineData("x pp y z\ny pp z\nw\n", "--input-format sif")]
    public Task A_table_that_is_surely_no_edge_list_is_refused(string text, params string[] parts) =>
        Loaded.RefusedAsync(Loaded.TextAsync(text), parts);

    [Theory]
    [InlineData("0 1\n1 2\n2 0\n", "")]
    [InlineData("0 1\n1 0\n", "")]
    [InlineData("0,1\n0,9\n5,9\n", "")]
    [InlineData("1 2 5\n2 3 1\n3 1 2\n", "--weight 3")]
    [InlineData("user1 user3 1\nuser2 user4 4\n", "--weight 3")]
    [InlineData("001 002\n002 003\n", "")]
    [InlineData("1.0 2.0\n2.0 3.0\n", "")]
    [InlineData("Zoë Zoe\nZoe Nan\n", "")]
    [InlineData("Room #5,Room #6\nRoom #6,Hall\n", "")]
    [InlineData("(0, 0)\t(0, 1)\n(0, 1)\t(1, 1)\n", "")]
    [InlineData("employee_id,manager_id\n1,2\n2,3\n", "--header")]
    [InlineData("from_account,to_account\n1,2\n2,3\n", "--header")]
    [InlineData("customerId,bookId\n1,101\n2,101\n", "--header")]
    [InlineData("customerId,bookId\n1,2\n2,1\n", "--header --sides c,b")]
    [InlineData("1 01\n", "--sides a,b")]
    [InlineData("7 8.0\n8 9\n", "--numeric-labels")]
    [InlineData("4 3\n0 1\n1 2\n2 3\n", "--no-header")]
    public async Task A_clean_or_settled_file_gets_none(string text, string options) =>
        Assert.Equal("", (await Loaded.TextAsync(text, options)).Notes);

    [Fact]
    public Task A_matrix_is_not_taken_for_adjacency_lists_by_its_name() =>
        Loaded.RefusedAsync(Loaded.NamedAsync("g.adj", "0 1 0 0\n0 0 1 1\n1 0 0 0\n0 1 0 0\n"), "dense matrix");

    [Fact]
    public async Task Two_spellings_are_found_blocks_apart()
    {
        var rows = string.Concat(Enumerable.Range(10, 30_000).Select(i => $"{i} {i + 1}\n"));
        Assert.Contains("'7' and '7.0'", (await Loaded.TextAsync($"7 8\n{rows}7.0 9\n")).Notes);
    }
}
