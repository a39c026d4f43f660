using System.Globalization;

namespace OrleansWalks.Formats.Tests;

public sealed class EdgeListTests
{
    [Theory]
    [InlineData("1 2\n2 3\n", "1>2 2>3")]
    [InlineData("007 8\r\n8 09", "007>8 8>09")]
    [InlineData("a b\rb c\r", "a>b b>c")]
    [InlineData("a b", "a>b")]
    [InlineData("d a\na b\nb c\n", "d>a a>b b>c")]
    [InlineData("p1 c2\np3 c4\n", "p1>c2 p3>c4")]
    [InlineData("a a\na b\na b\n", "a>a a>b a>b")]
    [InlineData("# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n% more\n2\t3\n", "1>2 2>3")]
    [InlineData("\n  1   2 \n\n \t\n2\t3\n\u001A", "1>2 2>3")]
    [InlineData("ann\t\tbob\nbob\t\tcy\n", "ann>bob bob>cy")]
    [InlineData("1 2 # first\n2 3\n", "1>2 2>3")]
    [InlineData("New York\tBoston\nBoston\tSalt Lake City\n", "New York>Boston Boston>Salt Lake City")]
    [InlineData("New York City,Boston\nSalt Lake City,Boston\n", "New York City>Boston Salt Lake City>Boston")]
    [InlineData("\"New York\" Boston\nBoston \"\n", "New York>Boston Boston>\"")]
    [InlineData("a , b\n,\nb , c\n", "a>b b>c")]
    [InlineData("a|b\nb|c\n", "a>b b>c")]
    [InlineData("source,target\n\"Doe, \"\"J\"\"\",\"#b\"\n\"#b\",\"Al\" Y\n", "Doe, \"J\">#b #b>\"Al\" Y")]
    [InlineData("from,to\n1,2,\n2,3,\n", "1>2 2>3")]
    [InlineData("Target,Source\n1,2\n", "2>1")]
    [InlineData("SRC\tDST\na\tb\n", "a>b")]
    [InlineData("from to\na b\n", "a>b")]
    [InlineData("node1,node2\na,b\n", "a>b")]
    [InlineData("gene_a;gene_b\nTP53;MDM2\n", "TP53>MDM2")]
    [InlineData("\"V1\",\"V2\"\na,b\n", "a>b")]
    [InlineData("Source Node ID,Target Node ID,,\na,b,,\n", "a>b")]
    [InlineData("source,target,Weight\na,b,2.5\nb,c,0\nc,a,1e-3\n", "a>b:2.5 b>c:0 c>a:0.001")]
    [InlineData("source;target;weight\na;b;2,5\nb;c;1.200,75\nc;a;1 000\nc;b;1,250\n", "a>b:2.5 b>c:1200.75 c>a:1000 c>b:1.25")]
    [InlineData("source,target,weight\na,b,\"1,200.5\"\nb,c,.5\nc,a,-0\n", "a>b:1200.5 b>c:0.5 c>a:0")]
    [InlineData("# source target weight\n1 2 3\n", "1>2:3")]
    public async Task Plain_files_need_no_option_and_no_note(string text, string edges)
    {
        var graph = await Loaded.TextAsync(text);
        Assert.Equal((edges, ""), (graph.Text, graph.Notes));
    }

    [Theory]
    [InlineData("1 2 9\n2 3 8\n", "1>2 2>3", "Column 3 is ignored")]
    [InlineData("1 2 {}\n2 3 {'weight': 2, 'c': 1}\n", "1>2:1 2>3:2", "attributes are ignored: 'c'")]
    [InlineData("007 7\r\n7 07", "007>7 7>07", "--numeric-labels")]
    [InlineData("1 2 3 4\n2 1 3 4\n", "1>2 2>1", "--input-format adjacency")]
    [InlineData("a,b,\nb,c,x\n", "a>b b>c", "Column 3 is ignored")]
    [InlineData("Source,Target,Type,id,weight\ra,b,Undirected,0,3", "a>b:3", "Column 'id' is ignored")]
    [InlineData(",u,v\n0,1,2\n1,2,3\n", "1>2 2>3", "from 'u' to 'v'")]
    [InlineData("voter candidate\n1 2\n2 3\n", "1>2 2>3", "line 1: 'voter candidate' is read as a header")]
    [InlineData("who,whom,times\na,b,1\nb,c,2\n", "a>b b>c", "is read as a header")]
    [InlineData("My graph\n\nsource,target\na,b\n", "a>b", "line 1: 'My graph' is skipped as a title")]
    [InlineData("sep=;\nsource;target\na;b\n", "a>b", "title")]
    [InlineData("Links from A to B\n1 2\n2 3\n", "1>2 2>3", "title")]
    [InlineData("My graph\n1 2 9\n2 3 8\n3 1 7\n", "1>2 2>3 3>1", "title")]
    [InlineData("Report, May\nsource,target\n1,2\n", "1>2", "title")]
    [InlineData("ann,bob\ncy,dee\n", "ann>bob cy>dee", "line 1: 'ann bob' is read as an edge")]
    [InlineData("node1 node2\nnode3 node4\n", "node1>node2 node3>node4", "is read as an edge")]
    [InlineData("from,to\na,b\n\uFEFFFrom,To\nb,c\n", "a>b b>c", "line 3: skipped, since it repeats the header")]
    [InlineData("1 2\n#2 3\n#3 4\n", "1>2", "line 2: skipped as a comment")]
    [InlineData("1 2\n#2 3\n#3 4\n", "1>2", "There are 2 such lines")]
    [InlineData("1,2\n2,3\n3,4\n4,5\nTotal,4\n", "1>2 2>3 3>4 4>5 Total>4", "line 5: read as an edge")]
    [InlineData("from,to\n\"a\nb\",c\n", "a\nb>c", "line 2: a quoted field runs over several lines")]
    public async Task What_is_guessed_or_skipped_gets_a_note(string text, string edges, string note)
    {
        var graph = await Loaded.TextAsync(text);
        Assert.Equal(edges, graph.Text);
        Assert.Contains(note, graph.Notes);
    }

    [Theory]
    [InlineData("a b 2\nb c 0\n", "--weight 3", "a>b:2 b>c:0")]
    [InlineData("1 2 0,5\n2 3 1,5\n", "--weight 3", "1>2:0.5 2>3:1.5")]
    [InlineData("1 2\t3\n2 3\t4\n", "--weight 3", "1>2:3 2>3:4")]
    [InlineData("5 a b\n", "--weight 1", "a>b:5")]
    [InlineData("x,a,b\ny,b,c\n", "--source 3 --target 2", "b>a c>b")]
    [InlineData("Calls\nn,Who,Whom\n4,a,b\n", "--source who --target WHOM --weight n", "a>b:4")]
    [InlineData("source,target,weight\na,b,-1\n", "--unweighted", "a>b")]
    [InlineData("source target\n1 2\n", "--no-header", "source>target 1>2")]
    [InlineData("x y\na b\n", "--header", "a>b")]
    [InlineData("1,2 3,4\n", "--delimiter space", "1,2>3,4")]
    [InlineData("a:b\n", "--delimiter :", "a>b")]
    [InlineData("1 2\n2 3 4\n", "--input-format edges", "1>2 2>3")]
    public async Task Options_settle_the_reading(string text, string options, string edges) =>
        Assert.Equal(edges, (await Loaded.TextAsync(text, options)).Text);

    [Theory]
    [InlineData("", "", "is empty")]
    [InlineData("# nothing\n", "", "no edges")]
    [InlineData("source,target\n", "", "no edges")]
    [InlineData("1 2\n3\n", "", "line 2: there is 1 field")]
    [InlineData("1 2 3\n2 3\n", "", "line 2", "--input-format adjacency")]
    [InlineData("1 2\n2 3 4\n", "", "line 2", "--input-format adjacency")]
    [InlineData("source,target\nDoe, J,b\n", "", "line 2", "double quotes")]
    [InlineData("a\tb\t1\nb\t\t2\n", "", "line 2: a label is missing")]
    [InlineData("user,item\nann,soap\n", "", "line 1", "--header or --no-header")]
    [InlineData("0,1\na,b\n", "", "line 1", "--header or --no-header")]
    [InlineData("cat dog\nfrom to\ndog cat\n", "", "line 2", "--header or --no-header")]
    [InlineData("source target\nsource a\n", "", "line 1", "--header or --no-header")]
    [InlineData("1,2 3,4\n", "", "line 1", "--delimiter")]
    [InlineData("from,to\na,b\n\"b,c\nc,d\n", "", "line 3: a quote opens")]
    [InlineData("from,to\n\"a\nb\",c\nd\n", "", "line 4")]
    [InlineData("from,to,weight\na,b,\"1,234\"\n", "", "line 2", "ambiguous")]
    [InlineData("from;to;weight\na;b;12\na;c;1.234\n", "", "line 3", "ambiguous")]
    [InlineData("from,to\na,b\n", "--weight cost", "no column 'cost'", "'from', 'to'")]
    [InlineData("a b\n", "--weight 0", "no column '0'")]
    [InlineData("a b\n", "--weight 3", "line 1", "missing")]
    [InlineData("a b\n", "--source 1 --target 1", "different columns")]
    [InlineData("a b\n", "--delimiter \"", "--delimiter")]
    [InlineData("*Vertices 2\n1 a\n", "", "Pajek")]
    [InlineData("a b 1\nb c \u001B[2J\n", "--weight 3", @"'\u001b[2J'")]
    public Task Refusals_name_their_cause(string text, string options, params string[] parts) =>
        Loaded.RefusedAsync(Loaded.TextAsync(text, options), parts);

    [Theory]
    [InlineData("-1")]
    [InlineData("nan")]
    [InlineData("inf")]
    [InlineData("1e999")]
    [InlineData("1.2.3")]
    [InlineData(".")]
    [InlineData("")]
    public Task A_bad_weight_is_named_with_its_file_and_line(string weight) =>
        Loaded.RefusedAsync(Loaded.TextAsync($"a b 2\na c 1\nb c 1\nc a {weight}\n", "--weight 3"), "graph.txt, line 4: the weight");

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public async Task The_locale_changes_nothing(string culture)
    {
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        Assert.Equal("a>b:1.5 b>c:25", (await Loaded.TextAsync("DESTINATION,ORIGIN,WEIGHT\nb,a,1.5\nc,b,2.5E1\n")).Text);
    }
}
