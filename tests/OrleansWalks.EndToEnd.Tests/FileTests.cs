using System.Text;

namespace OrleansWalks.EndToEnd.Tests;

/// <summary>That the command's options reach the readers and writers, which have their own tests.</summary>
public sealed class FileTests : IDisposable
{
    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public async Task Reading_options_shape_the_graph_and_an_npy_says_what_its_values_are()
    {
        _shell.Write("ratings", "source<>target<>type<>weight\n1.0<>1<>Undirected<>\n#2<>1<>Undirected<>3\n");
        _shell.Write("films", "m:9\n");
        var ran = (await _shell.RunAsync(
            "owalk sample ratings --delimiter '<>' --directed --sides u,m --numeric-labels --comment none --default-weight 2 "
            + "--vertices films --length 1 -o walks.npy && LC_ALL=C sort walks.labels.txt")).Succeeded();
        Assert.Equal(["m:1", "m:9", "u:#2", "u:1"], ran.Lines);
        Assert.Contains("2 edges, directed, weighted, 2 dead ends", ran.Error);
        Assert.Contains("they index the labels file", ran.Error);
    }

    [Fact]
    public async Task Scores_as_CSV_keep_labels_as_text()
    {
        _shell.Write("edges.csv", "Source,Target,Type\n=1+1,hub,Undirected\n\"\"\"open\",hub,Undirected\n");
        (await _shell.RunAsync("owalk pagerank edges.csv --format csv -o ranks.csv")).Succeeded();
        var labels = Encoding.UTF8.GetString(_shell.Read("ranks.csv")).TrimEnd().Split('\n').Skip(1).Select(row => row.Split(',')[0]);
        Assert.Equal(["\"\"\"open\"", "\"'=1+1\"", "\"hub\""], labels.Order(StringComparer.Ordinal));
    }
}
