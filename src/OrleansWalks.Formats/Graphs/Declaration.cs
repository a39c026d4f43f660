using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>What an edge list's opening comments declare, as in "% undirected weighted" or SNAP's "# Undirected graph: name".</summary>
internal readonly record struct Declaration(bool Undirected, bool Weighted, bool Bipartite)
{
    private static readonly char[] Breaks = [' ', '\t', ',', ';'];
    private static readonly string[] Weights = ["WEIGHTED", "POSWEIGHTED", "MULTIWEIGHTED", "MULTIPOSWEIGHTED"];

    private static readonly string[] Words =
        [.. Weights, "UNDIRECTED", "DIRECTED", "BIPARTITE", "UNWEIGHTED", "POSITIVE", "MULTIGRAPH", "GRAPH", "NETWORK"];

    /// <summary>Only a comment that says nothing else counts: prose may well tell what the graph once was.</summary>
    public static Declaration In(List<SampleRow> comments)
    {
        var words = comments
            .Select(comment => comment.Text.ToUpperInvariant().TrimStart('#', '%').Split([':', '(']))
            .Select(parts => (Words: parts[0].Split(Breaks, StringSplitOptions.RemoveEmptyEntries), IsAll: parts.Length == 1))
            .Where(line => line.Words.All(Words.Contains) && (line.IsAll || line.Words is [_, .., "GRAPH"]))
            .SelectMany(line => line.Words)
            .ToList();
        return new Declaration(
            words.Contains("UNDIRECTED") && !words.Contains("DIRECTED"), words.Exists(Weights.Contains), words.Contains("BIPARTITE"));
    }
}
