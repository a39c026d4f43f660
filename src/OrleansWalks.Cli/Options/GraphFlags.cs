using System.CommandLine;
using OrleansWalks.Core.Import;

namespace OrleansWalks.Cli.Options;

/// <summary>How a graph file is read and partitioned.</summary>
internal static class GraphFlags
{
    private static readonly Option<bool> Undirected = Flag.Switch("--undirected", "Read each edge as an arc in both directions.");
    private static readonly Option<string?> Weight = Flag.Text("--weight", "column", "The column of weights, by name or by number from 1.");
    private static readonly Option<bool> Unweighted = Flag.Switch("--unweighted", "Drop the weights.");
    private static readonly Option<bool> MergeRepeats = Flag.Switch(
        "--merge-repeats",
        "Keep the first of repeated edges, instead of adding them up.");
    private static readonly Option<string?> Source = Flag.Text("--source", "column", "The column of the vertex that an edge leaves.");
    private static readonly Option<string?> Target = Flag.Text("--target", "column", "The column of the vertex that an edge enters.");
    private static readonly Option<bool> Header = Flag.Switch("--header", "The first row names the columns.");
    private static readonly Option<bool> NoHeader = Flag.Switch("--no-header", "The first row is an edge.");
    private static readonly Option<int?> Ranges = Flag.Count(
        "--ranges",
        "n",
        "The number of vertex ranges. By default it follows from the graph's size.");
    private static readonly Option<long?> GrainMemory = Flag.Size("--grain-memory", "The most that one grain may hold. [default: 1GB]");
    private static readonly Option<string?> Delimiter = Flag.Text("--delimiter", "text", "What separates fields, or tab or space.");
    private static readonly Option<bool> Directed = Flag.Switch("--directed", "Read each edge as one arc, whatever the file says.");
    private static readonly Option<(string, string)?> Sides = Flag.Pair(
        "--sides",
        "a,b",
        "Sources and targets are different kinds of thing: label them a:id and b:id.");
    private static readonly Option<string?> Comment = Flag.Text(
        "--comment",
        "char|none",
        "The mark that starts a comment, on a line of its own or at the end of one. [default: # and %]");
    private static readonly Option<double?> DefaultWeight = Flag.Real("--default-weight", "w", "The weight of an edge that has none.");
    private static readonly Option<bool> NumericLabels = Flag.Switch("--numeric-labels", "Read 2, 02, 2.0 and 2e+00 as the vertex 2.");
    private static readonly Option<string?> NodeLabel = Flag.Text(
        "--node-label",
        "attribute",
        "GraphML: the node attribute that holds the labels. [default: the nodes' ids]");
    private static readonly Option<string?> Encoding =
        Flag.Text("--encoding", "name", "The text encoding, such as windows-1252, if not UTF-8 or UTF-16.");

    private static readonly Option<GraphFormat?> Format = Flag.Choice(
        "--input-format",
        "The kind of file, if it is not detected.",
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

    public static Option<string?> Vertices { get; } = Flag.Text("--vertices", "file", "Add these vertices, one a line, with edges or not.");

    public static IEnumerable<Option> All =>
    [
        Undirected, Directed, Weight, DefaultWeight, Unweighted, MergeRepeats, Sides, Vertices, NumericLabels, NodeLabel,
        Format, Source, Target, Header, NoHeader, Delimiter, Comment, Encoding, Ranges, GrainMemory,
    ];

    public static ImportOptions Import(ParseResult line)
    {
        var options = new ImportOptions
        {
            Undirected = line.GetValue(Undirected),
            MergeRepeats = line.GetValue(MergeRepeats),
            Unweighted = line.GetValue(Unweighted),
            Ranges = line.GetValue(Ranges),
        };
        options = options with { GrainBytes = line.GetValue(GrainMemory) ?? options.GrainBytes };
        ImportPlan.Validate(options);
        return options;
    }

    public static GraphFileOptions File(ParseResult line) =>
        line.GetValue(Header) && line.GetValue(NoHeader)
            ? throw new InvalidInputException("--header and --no-header exclude each other. Give one.")
        : line.GetValue(Unweighted) && line.GetValue(Weight) is not null
            ? throw new InvalidInputException("--weight and --unweighted exclude each other. Give one.")
        : Lists(line) with
        {
            Format = line.GetValue(Format) ?? GraphFormat.Detect,
            SourceColumn = line.GetValue(Source),
            TargetColumn = line.GetValue(Target),
            WeightColumn = line.GetValue(Weight),
            HasHeader =
                line.GetValue(Header) ? true
                : line.GetValue(NoHeader) ? false
                : null,
            DelimiterText = line.GetValue(Delimiter) switch
            {
                "tab" => "\t",
                "space" => " ",
                "comma" => ",",
                "semicolon" => ";",
                var text => text?.Replace(@"\t", "\t", StringComparison.Ordinal),
            },
            Directed = line.GetValue(Directed),
            Sides = line.GetValue(Sides),
            VerticesPath = line.GetValue(Vertices),
            DefaultWeight = line.GetValue(DefaultWeight),
            NodeLabel = line.GetValue(NodeLabel),
        };

    /// <summary>The options that apply to lists of vertices too.</summary>
    public static GraphFileOptions Lists(ParseResult line) => new()
    {
        Encoding = line.GetValue(Encoding),
        NumericLabels = line.GetValue(NumericLabels),
        CommentMarks = line.GetValue(Comment) switch
        {
            "none" => "",
            { Length: not 1 } text => throw new InvalidInputException($"--comment needs one character or none, not '{text}'."),
            var mark => mark,
        },
    };

    /// <summary>A stored graph was built at its import. An option that would build it otherwise is refused, never ignored.</summary>
    public static void RequireAgreement(ParseResult line, GraphInfo stored)
    {
        var hasList = JobFlags.HasList(line);
        bool Agrees(Option option) =>
            option == Encoding
            || (hasList && (option == Comment || option == NumericLabels))
            || (option == Directed && stored.Directed)
            || (option == Undirected && !stored.Directed)
            || (option == Unweighted && !stored.Weighted)
            || (option == Ranges && line.GetValue(Ranges) == stored.Ranges);
        if (All.FirstOrDefault(option => line.GetResult(option) is { Implicit: false } && !Agrees(option)) is { } given)
        {
            throw new InvalidInputException(
                $"{given.Name} cannot change the stored graph '{stored.Name}'. Leave it out, or import the file again with it.");
        }
    }
}
