using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>What an edge list's opening comments declare, as in "% undirected weighted" or SNAP's "# Undirected graph: name".</summary>
internal readonly record struct Declaration(bool Undirected, bool Weighted, bool Bipartite)
{
    private static readonly char[] Breaks = [' ', '\t', ',', ';'];
    private static readonly string[] Weights = ["WEIGHTED", "POSWEIGHTED", "MULTIWEIGHTED", "MULTIPOSWEIGHTED"];

    private static readonly string[] Words =
        [.. Weights, "UNDIRECTED", "DIRECTED", "BIPARTITE", "UNWEIGHTED", "POSITIVE", "MULTIGRAPH", "GRAPH", "NETWORK"];

    public static Declaration In(List<SampleRow> comments)
    {
        var words = comments.SelectMany(DeclaredWords).ToList();
        return new Declaration(
            words.Contains("UNDIRECTED") && !words.Contains("DIRECTED"), words.Exists(Weights.Contains), words.Contains("BIPARTITE"));
    }

    /// <summary>Only a comment that says nothing else counts, or one that names such a graph: prose may tell what it once was.</summary>
    private static string[] DeclaredWords(SampleRow comment)
    {
        var parts = comment.Text.ToUpperInvariant().TrimStart('#', '%').Split([':', '(']);
        var words = parts[0].Split(Breaks, StringSplitOptions.RemoveEmptyEntries);
        return words.All(Words.Contains) && (parts.Length == 1 || (words is [_, .., "GRAPH"] && !IsDenial(parts[1]))) ? words : [];
    }

    private static bool IsDenial(string value) => value.Trim() is "NO" or "FALSE" or "0";
}
