namespace OrleansWalks;

/// <summary>An edge between two labels.</summary>
/// <param name="Source">The label of the vertex it leaves.</param>
/// <param name="Target">The label of the vertex it enters.</param>
/// <param name="Weight">Finite and not negative. An edge of weight zero is never taken.</param>
public readonly record struct Edge(string Source, string Target, double Weight = 1);

/// <summary>A kind of graph file.</summary>
public enum GraphFormat
{
    /// <summary>Decided from the file's name and first lines.</summary>
    Detect,

    /// <summary>An edge a line, separated by white space, commas or semicolons.</summary>
    Edges,

    /// <summary>A vertex a line, followed by its out-neighbours.</summary>
    Adjacency,

    /// <summary>Matrix Market coordinates, read as row to column.</summary>
    MatrixMarket,

    /// <summary>KONECT's <c>out.*</c> files.</summary>
    Konect,

    /// <summary>An edge a row in Apache Parquet.</summary>
    Parquet,

    /// <summary>A NumPy array of edges: m × 2, m × 3 with weights, or 2 × m.</summary>
    Npy,

    /// <summary>GraphML, without a DTD.</summary>
    GraphML,

    /// <summary>Cytoscape's simple interactions: a source, a relation and its targets on each line.</summary>
    Sif,

    /// <summary>RDF as N-Triples or N-Quads, read as subject to object.</summary>
    NTriples,

    /// <summary>METIS: a size line, then the neighbours of vertex i on line i.</summary>
    Metis,

    /// <summary>DIMACS: a problem line, then an arc or an edge a line.</summary>
    Dimacs,
}

/// <summary>How a graph is built and partitioned.</summary>
public sealed record ImportOptions
{
    /// <summary>Makes each edge an arc in both directions. A file may also declare this itself.</summary>
    public bool Undirected { get; init; }

    /// <summary>Keeps only the first of repeated edges. By default they add up.</summary>
    public bool MergeRepeats { get; init; }

    /// <summary>Drops the weights.</summary>
    public bool Unweighted { get; init; }

    /// <summary>The number of vertex ranges. By default it follows from the graph's size and <see cref="GrainBytes"/>.</summary>
    public int? Ranges { get; init; }

    /// <summary>The most that one grain may hold, during the import and in every job on this graph.</summary>
    public long GrainBytes { get; init; } = 1L << 30;
}

/// <summary>Settles what a graph file leaves open. A column is given by its header, or by its number from 1.</summary>
public sealed record GraphFileOptions
{
    /// <summary>The kind of file.</summary>
    public GraphFormat Format { get; init; }

    /// <summary>The column of the vertex an edge leaves.</summary>
    public string? SourceColumn { get; init; }

    /// <summary>The column of the vertex an edge enters.</summary>
    public string? TargetColumn { get; init; }

    /// <summary>The column of weights. By default, one headed <c>weight</c> or declared by the format.</summary>
    public string? WeightColumn { get; init; }

    /// <summary>Whether the first row names the columns. By default this is detected.</summary>
    public bool? HasHeader { get; init; }

    /// <summary>The character between fields; a space stands for any white space. By default it is detected.</summary>
    public char? Delimiter { get; init; }

    /// <summary>The text encoding, such as <c>windows-1252</c>. By default UTF-8, or what a byte-order mark says.</summary>
    public string? Encoding { get; init; }

    /// <summary>A delimiter of any length, such as <c>::</c>, in place of <see cref="Delimiter"/>.</summary>
    public string? DelimiterText { get; init; }

    /// <summary>The characters that start a comment; empty for none. By default <c>#</c> and <c>%</c>.</summary>
    public string? CommentMarks { get; init; }

    /// <summary>Reads each edge as one arc, even if the file says that it has no direction.</summary>
    public bool Directed { get; init; }

    /// <summary>Gives sources and targets separate id spaces, with the labels <c>Source:id</c> and <c>Target:id</c>.</summary>
    public (string Source, string Target)? Sides { get; init; }

    /// <summary>The path of a file that lists vertices to add, a label a line. They need have no edge.</summary>
    public string? VerticesPath { get; init; }

    /// <summary>The weight of an edge whose weight is missing. By default that is an error.</summary>
    public double? DefaultWeight { get; init; }

    /// <summary>Reads <c>2</c>, <c>02</c>, <c>2.0</c> and <c>2e+00</c> as the vertex <c>2</c>. Other labels stay as they are.</summary>
    public bool NumericLabels { get; init; }

    /// <summary>The GraphML node attribute that holds the labels, such as <c>name</c>. By default they are the nodes' ids.</summary>
    public string? NodeLabel { get; init; }
}

/// <summary>An imported graph.</summary>
public sealed record GraphInfo
{
    /// <summary>The name that jobs use for it.</summary>
    public required string Name { get; init; }

    /// <summary>The number of vertices.</summary>
    public long Vertices { get; init; }

    /// <summary>The number of edges that can be taken. An undirected edge counts once.</summary>
    public long Edges { get; init; }

    /// <summary>Whether edges have a direction.</summary>
    public bool Directed { get; init; }

    /// <summary>Whether edges have weights.</summary>
    public bool Weighted { get; init; }

    /// <summary>The number of vertices that no edge leaves.</summary>
    public long DeadEnds { get; init; }

    /// <summary>The number of vertex ranges.</summary>
    public int Ranges { get; init; }

    /// <summary>The kind of file it was read from, in words.</summary>
    public string Format { get; init; } = "";

    /// <summary>What the import had to decide, such as an ignored column or repeated edges.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Its direction and weights, in words.</summary>
    internal string Kind => $"{(Directed ? "directed" : "undirected")}, {(Weighted ? "weighted" : "unweighted")}";
}
