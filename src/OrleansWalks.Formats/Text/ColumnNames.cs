using System.Text.RegularExpressions;

namespace OrleansWalks.Formats.Text;

/// <summary>The names that people give to columns, in any case and with any punctuation.</summary>
internal static partial class ColumnNames
{
    private static readonly string[] Nouns = ["node", "vertex", "id", "name", "label", "index"];
    private static readonly string[] Sources = ["source", "src", "from", "start", "origin", "sender", "parent", "citing", "follower"];
    private static readonly string[] Targets =
        ["target", "dst", "dest", "destination", "tgt", "trg", "to", "end", "receiver", "recipient", "child", "cited", "followee"];

    /// <summary>Words that often head a column, but could be labels too.</summary>
    private static readonly string[] Headings =
    [
        "user", "item", "product", "customer", "author", "paper", "movie", "actor", "gene", "protein", "person", "friend", "page",
        "character", "subject", "object", "head", "tail", "left", "right", "column", "col", "seed", "entity", "participant",
        "interactor",
    ];

    /// <summary>The three columns of a triple. Without the middle one, head and tail would more likely be an arc's, tail first.</summary>
    private static readonly (string[] Subject, string[] Predicate, string[] Object)[] Triples =
    [
        (["subject", "subj", "sub", "head", "headentity"],
            ["predicate", "pred", "relation", "rel", "relationship", "relationtype", "property", "verb"],
            ["object", "obj", "tail", "tailentity"]),
        (["s"], ["p", "r"], ["o"]),
        (["h"], ["r"], ["t"]),
    ];

    public static bool HasUsualHeader(Sample sample) =>
        sample.Rows.Take(HeaderDetector.MostTitleRows).Any(row => IsUsualHeader(row.Fields));

    public static bool IsUsualHeader(string[] names) => FindEnds(names) is ( >= 0, >= 0);

    /// <summary>The columns of the source and the target, or -1.</summary>
    public static (int Source, int Target) FindEnds(string[] names)
    {
        var keys = Array.ConvertAll(names, Key);
        var typed = (FindTyped(names, "START_ID"), FindTyped(names, "END_ID"));
        if (typed is ( >= 0, >= 0))
        {
            return typed;
        }

        var ends = (Source: Find(keys, Sources), Target: Find(keys, Targets));

        // Beside a triple, start and end are times, and a source alone is where the fact came from.
        if (ends is not ( >= 0, >= 0) || Stem(keys[ends.Source]) is "start" or "from")
        {
            foreach (var (subject, predicate, @object) in Triples)
            {
                if ((Find(keys, subject), Find(keys, predicate), Find(keys, @object)) is ( >= 0 and var head, >= 0, >= 0 and var tail))
                {
                    return (head, tail);
                }
            }
        }

        // node1 and node2, gene_a and gene_b, or the V1 and V2 of R. A relation may stand between them.
        for (var i = 0; ends is not ( >= 0, >= 0) && i + 1 < keys.Length; i++)
        {
            if (keys[i] is [.. var stem, '1' or 'a'] && (IsHeading(stem) || names[i] == "V1")
                && Array.IndexOf(keys, stem + (char)(keys[i][^1] + 1), i + 1, Math.Min(2, keys.Length - i - 1)) is >= 0 and var second)
            {
                return (i, second);
            }
        }

        return ends;
    }

    /// <summary>The id space of a Neo4j column: Person for :START_ID(Person), and empty for :START_ID. Null for any other column.</summary>
    public static string? IdSpace(string name) =>
        name.Contains(':') && Typed().Match(name) is { Success: true } typed
        && typed.Groups["type"].Value.EndsWith("ID", StringComparison.OrdinalIgnoreCase)
            ? typed.Groups["space"].Value
            : null;

    /// <summary>Whether this is what pandas, R or Polars call the row numbers that they add.</summary>
    public static bool IsIndex(string name) =>
        name is "" or "index" or "level_0" or "...1" or "row.names" or "Row.names" or "rowname" or "row_nr"
        || name.StartsWith("Unnamed: 0", StringComparison.Ordinal) || name.StartsWith("__index_level_", StringComparison.Ordinal);

    public static int FindWeight(string[] names) => Array.FindIndex(names, name => Key(name) is "weight" or "weights" or "edgeweight");

    public static bool IsHeading(string name) =>
        Key(name) is { Length: > 0 } key && Stem(key) is var stem && (stem == "" || Headings.Contains(stem) || Sources.Contains(stem));

    /// <summary>The column of that name. A name spelled exactly wins over one that differs in case.</summary>
    public static int Find(string[] names, string name) => Array.IndexOf(names, name) is >= 0 and var exact
        ? exact
        : Array.FindIndex(names, other =>
            other.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)
            || Untyped(other).Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));

    /// <summary>A name in lower case, without its punctuation, its type, and words such as id.</summary>
    public static string StemOf(string name) => Stem(Key(name));

    private static int FindTyped(string[] names, string type) =>
        Array.FindIndex(names, name =>
            name.Contains(':') && Typed().Match(name).Groups["type"].Value.Equals(type, StringComparison.OrdinalIgnoreCase));

    /// <summary>Gives weight for Neo4j's weight:float, and ID for movieId:ID(Movie).</summary>
    private static string Untyped(string name) => name.Contains(':') && Typed().Match(name) is { Success: true } typed
        ? typed.Groups[typed.Groups["name"].Length == 0 || typed.Groups["type"].Value == "ID" ? "type" : "name"].Value
        : name;

    /// <summary>Earlier words are surer: in source, target, start, end the last two are times.</summary>
    private static int Find(string[] keys, string[] words)
    {
        var stems = Array.ConvertAll(keys, Stem);
        return words.Select(word => Array.IndexOf(stems, word)).FirstOrDefault(column => column >= 0, -1);
    }

    private static string Key(string name) =>
        name.Length > 64 ? "" : string.Concat(Untyped(name).Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>FromNodeId and node_from both come to "from".</summary>
    private static string Stem(string key)
    {
        foreach (var noun in Nouns)
        {
            if (key.EndsWith(noun, StringComparison.Ordinal))
            {
                return Stem(key[..^noun.Length]);
            }

            if (key.StartsWith(noun, StringComparison.Ordinal))
            {
                return Stem(key[noun.Length..]);
            }
        }

        return key;
    }

    [GeneratedRegex(
        @"^(?<name>[^:]*):(?<type>START_ID|END_ID|ID|int|long|short|byte|float|double|string|boolean)(\((?<space>[^)]*)\))?(\{.*\})?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Typed();
}
