namespace OrleansWalks.Formats.Options;

/// <summary>How a graph file is read and partitioned, and the one list of the options that say so.</summary>
internal sealed record GraphSettings(ImportOptions Import, GraphFileOptions File)
{
    private static readonly ValueRule Formats = ValueRule.Choice(
        ("edges", GraphFormat.Edges),
        ("adjacency", GraphFormat.Adjacency),
        ("mtx", GraphFormat.MatrixMarket),
        ("konect", GraphFormat.Konect),
        ("parquet", GraphFormat.Parquet),
        ("npy", GraphFormat.Npy),
        ("graphml", GraphFormat.GraphML),
        ("sif", GraphFormat.Sif),
        ("ntriples", GraphFormat.NTriples),
        ("metis", GraphFormat.Metis),
        ("dimacs", GraphFormat.Dimacs));

    public static GraphSettings Default { get; } = new(new ImportOptions(), new GraphFileOptions());

    /// <summary>The only option that names a path, and so is not for a server to take as it is.</summary>
    public static Setting<GraphSettings> Vertices { get; } =
        Text("vertices", "file", "Add these vertices, one a line, with edges or not.", (file, path) => file with { VerticesPath = path });

    /// <summary>In the order in which help shows them.</summary>
    public static IReadOnlyList<Setting<GraphSettings>> All { get; } =
    [
        Builds("undirected", ValueRule.Switch, "", "Read each edge as an arc in both directions.", (import, _) =>
            import with { Undirected = true }),
        Switch("directed", "Read each edge as one arc, whatever the file says.", file => file with { Directed = true }),
        Text("weight", "column", "The column of weights, by name or by number from 1.", (file, column) =>
            file with { WeightColumn = column }) with { Excludes = "unweighted" },
        Reads("default-weight", ValueRule.Real, "w", "The weight of an edge that has none.", (file, weight) =>
            file with { DefaultWeight = (double)weight }),
        Builds("unweighted", ValueRule.Switch, "", "Drop the weights.", (import, _) => import with { Unweighted = true }),
        Builds("merge-repeats", ValueRule.Switch, "", "Keep the first of repeated edges, instead of adding them up.", (import, _) =>
            import with { MergeRepeats = true }),
        Reads("sides", ValueRule.Pair, "a,b", "Sources and targets are different kinds of thing: label them a:id and b:id.", (file, pair) =>
            file with { Sides = ((string, string))pair }),
        Vertices,
        Switch("numeric-labels", "Read 2, 02, 2.0 and 2e+00 as the vertex 2.", file => file with { NumericLabels = true }),
        Text("node-label", "attribute", "GraphML: the node attribute that holds the labels. [default: the nodes' ids]", (file, name) =>
            file with { NodeLabel = name }),
        Reads("input-format", Formats, "", "The kind of file, if it is not detected.", (file, format) =>
            file with { Format = (GraphFormat)format }),
        Text("source", "column", "The column of the vertex that an edge leaves.", (file, column) => file with { SourceColumn = column }),
        Text("target", "column", "The column of the vertex that an edge enters.", (file, column) => file with { TargetColumn = column }),
        Switch("header", "The first row names the columns.", file => file with { HasHeader = true }) with { Excludes = "no-header" },
        Switch("no-header", "The first row is an edge.", file => file with { HasHeader = false }),
        Text("delimiter", "text", "What separates fields, or tab or space.", (file, text) => file with { DelimiterText = Delimiter(text) }),
        Text(
            "comment",
            "char|none",
            "The mark that starts a comment, on a line of its own or at the end of one. [default: # and %]",
            (file, mark) => file with { CommentMarks = Comment(mark) }),
        Text("encoding", "name", "The text encoding, such as windows-1252, if not UTF-8 or UTF-16.", (file, name) =>
            file with { Encoding = name }),
        Builds("ranges", ValueRule.Count, "n", "The number of vertex ranges. By default it follows from the graph's size.", (import, n) =>
            import with { Ranges = (int)n }),
        Builds("grain-memory", ValueRule.Size, "size", "The most that one grain may hold. [default: 1GB]", (import, bytes) =>
            import with { GrainBytes = (long)bytes }),
    ];

    private static string Delimiter(string text) => text switch
    {
        "tab" => "\t",
        "space" => " ",
        "comma" => ",",
        "semicolon" => ";",
        _ => text.Replace(@"\t", "\t", StringComparison.Ordinal),
    };

    private static string Comment(string text) => text switch
    {
        "none" => "",
        { Length: not 1 } => throw new InvalidInputException($"--comment needs one character or none, not '{text}'."),
        _ => text,
    };

    private static Setting<GraphSettings> Builds(
        string name, ValueRule rule, string value, string help, Func<ImportOptions, object, ImportOptions> set) =>
        new(name, rule, value, help, (settings, given) => settings with { Import = set(settings.Import, given) });

    private static Setting<GraphSettings> Reads(
        string name, ValueRule rule, string value, string help, Func<GraphFileOptions, object, GraphFileOptions> set) =>
        new(name, rule, value, help, (settings, given) => settings with { File = set(settings.File, given) });

    private static Setting<GraphSettings> Switch(string name, string help, Func<GraphFileOptions, GraphFileOptions> set) =>
        Reads(name, ValueRule.Switch, "", help, (file, _) => set(file));

    private static Setting<GraphSettings> Text(
        string name, string value, string help, Func<GraphFileOptions, string, GraphFileOptions> set) =>
        Reads(name, ValueRule.Text, value, help, (file, text) => set(file, (string)text));
}
