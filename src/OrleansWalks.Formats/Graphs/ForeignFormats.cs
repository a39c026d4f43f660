using System.Text.RegularExpressions;
using OrleansWalks.Formats.Input;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Refuses the formats that are not read, by name and with a way to convert them. Some would pass for an edge list.</summary>
internal static partial class ForeignFormats
{
    private const string AsCsv = "Export its edges as CSV.";

    private static readonly Foreign Gml = new(
        "GML",
        ByNetworkX("read_gml(FILE)", "graphics") + " If its nodes have no labels, give read_gml label='id'.");
    private static readonly Foreign Gexf = new("GEXF", ByNetworkX("read_gexf(FILE)", "viz") + " Gephi exports GraphML too.");
    private static readonly Foreign Pajek = new("a Pajek network", ByIgraph("Read_Pajek(FILE)"));
    private static readonly Foreign Lgl = new("an LGL file", ByIgraph("Read_Lgl(FILE, directed=False)"));
    private static readonly Foreign Dot = new("Graphviz DOT", ByNetworkX("nx_agraph.read_dot(FILE)"));
    private static readonly Foreign Turtle = new("RDF Turtle", "Convert it to N-Triples: rapper -i turtle -o ntriples FILE > graph.nt");
    private static readonly Foreign Json = new("JSON", $"{AsCsv} A NetworkX graph can be saved with write_graphml.");
    private static readonly Foreign Multiline = new(
        "a NetworkX multiline adjacency list",
        ByNetworkX("read_multiline_adjlist(FILE)") + " If the graph is directed, add create_using=networkx.DiGraph.");
    private static readonly Foreign Matlab = new(
        "a MATLAB .mat file",
        $"Convert its matrix, here called A, in Python: {ToMatrixMarket("scipy.io.loadmat(FILE)['A']")}.");
    private static readonly Foreign Npz = new(
        "a NumPy .npz archive",
        $"Convert a sparse matrix in Python: {ToMatrixMarket("scipy.sparse.load_npz(FILE)")}. "
        + "For an array of edges, unzip the archive and name the .npy file in it.");

    /// <summary>Python that saves a matrix, dense or sparse, in a form that is read.</summary>
    public static string ToMatrixMarket(string matrix) =>
        $"scipy.io.mmwrite('graph.mtx', scipy.sparse.coo_matrix({matrix}, dtype=float), symmetry='general')";

    public static void RefuseBinary(InputFile file)
    {
        var head = file.Content.Head;
        var foreign = head switch
        {
            _ when head.StartsWith("MATLAB "u8) && head.IndexOf("MAT-file"u8) is > 0 and < 16 => Matlab,
            [0x50, 0x4B, 3, 4, ..] when head.IndexOf(".npy"u8) >= 0 => Npz,
            [0x89, 0x48, 0x44, 0x46, ..] => new Foreign("HDF5", AsCsv),
            [0x80, >= 2 and <= 5, ..] => new Foreign("a Python pickle", "Load it in Python, and save it as GraphML or CSV."),
            _ => null,
        };
        if (foreign is not null)
        {
            throw file.Error(foreign.Refusal);
        }
    }

    public static void RefuseText(InputFile file, Sample sample, Reading reading)
    {
        var foreign = IsMultiline(sample.Rows) ? Multiline
            : reading.Options.Format != GraphFormat.Detect ? null
            : IsLgl(sample, file.Extension, reading) ? Lgl
            : sample.Rows is [] or [{ Text: [>= '0' and <= '9', ..] }, ..] ? null
            : ByOpening(string.Join('\n', sample.Rows.Take(40).Select(row => row.Text)));
        if (foreign is not null)
        {
            throw file.Error($"{foreign.Refusal} If it is an edge list after all, pass --input-format edges.");
        }
    }

    /// <summary>GraphML keeps direction, weights and vertices without edges, but cannot hold the nested attributes of a drawing.</summary>
    private static string ByNetworkX(string read, string? drawing = null) => $"Convert it in Python: g = networkx.{read}; "
        + (drawing is null ? "" : $"[d.pop('{drawing}', 0) for *_, d in [*g.nodes.data(), *g.edges.data()]]; ")
        + "networkx.write_graphml(g, 'graph.graphml').";

    private static string ByIgraph(string read) => $"Convert it in Python: igraph.Graph.{read}.write_graphml('graph.graphml').";

    private static Foreign? ByOpening(string text) =>
        Opening().Match(text).Groups.Values.Skip(1).FirstOrDefault(group => group.Success)?.Name switch
        {
            "xml" => text.Contains("<gexf", StringComparison.Ordinal) ? Gexf : new Foreign("XML other than GraphML", AsCsv),
            "html" => new Foreign("a web page", "Download the file itself, and not the page that shows it."),
            "lfs" => new Foreign("a Git LFS pointer", "Fetch the file itself with git lfs pull."),
            "gephi" => new Foreign("a GDF or UCINET DL network", "Open it in Gephi, and export it as GraphML."),
            "leda" => new Foreign("a LEDA graph", AsCsv),
            "pajek" => Pajek,
            "gml" => Gml,
            "dot" => Dot,
            "turtle" => Turtle,
            "json" => Json,
            _ => null,
        };

    /// <summary>"a 2", and then a line for each of the two neighbours, which ends in the edge's attributes.</summary>
    private static bool IsMultiline(List<SampleRow> rows)
    {
        static int LastBreak(SampleRow row) => row.Text.LastIndexOfAny([' ', '\t', ',', ';', '|']);
        static long Degree(SampleRow row) => LastBreak(row) > 0 ? Sample.Whole(row.Text[(LastBreak(row) + 1)..]) : -1;
        var first = rows.FindIndex(row => Degree(row) != 0);
        if (first < 0 || first + 1 == rows.Count || Degree(rows[first]) < 0)
        {
            return false;
        }

        var delimiter = rows[first].Text[LastBreak(rows[first])];
        return rows.Skip(first + 1).Take((int)Math.Min(Degree(rows[first]), rows.Count)).All(row =>
            row.Text.EndsWith('}') && row.Text.IndexOf($"{delimiter}{{", StringComparison.Ordinal) is > 0 and var end
            && row.Text.AsSpan(0, end).Count(delimiter) < rows[first].Text.Count(delimiter));
    }

    /// <summary>"# a", and then a line for each neighbour, with or without a weight.</summary>
    private static bool IsLgl(Sample sample, string extension, Reading reading)
    {
        var (sources, rows) = (sample.Comments.Concat(sample.LaterComments).ToList(), sample.Rows);
        if (sample.Comments.Count == 0 || reading.Options is { DelimiterText: not null } or { CommentMarks: not null }
            || !sources.All(line => line.Count == 1 && line.Text.StartsWith("# ", StringComparison.Ordinal))
            || !rows.All(row => row.Count == 1 ? row[0].AsSpan().IndexOfAny(",;|:>") < 0 : row.Count == 2 && Sample.IsNumber(row[1])))
        {
            return false;
        }

        // An edge list may have such comments above each source's edges, or above each year's.
        var neighbours = rows.Select(row => row[0]).ToHashSet();
        var headsItsRows = sources.All(line => rows.Find(row => row.Line > line.Line)?[0] == line[0]);
        var recurring = sources.Count(line => neighbours.Contains(line[0]));
        var couldBe = sample.LaterComments.Count > 0 && !headsItsRows && extension is not (".adjlist" or ".adj");
        var isSure = extension == ".lgl"
            || (couldBe && (rows.Any(row => row.Count == 1) || recurring >= Math.Min(2, sources.Count - 1)));
        if (couldBe && !isSure && Sample.IsNumber(sources[0][0]) == Sample.IsNumber(rows[0][0]))
        {
            reading.Notes.Add(sources[0].Line, "lines with # are skipped as comments, which --comment '#' confirms. "
                + $"In an LGL file they would name the sources. {Lgl.Conversion}");
        }

        return isSure;
    }

    [GeneratedRegex(
        """
        \A(?: (?<html> <!DOCTYPE\s+html | <html[\s>] )
            | (?<xml> <\?xml | <gexf | <!DOCTYPE )
            | (?<lfs> version\s+https://git-lfs )
            | (?<pajek> \*(?:vertices\s+[0-9] | network\b) )
            | (?<gml> (?:(?:creator|version|comment)\b.*\n)* graph\s*\[ )
            | (?<dot> (?>/\*[\s\S]*?\*/\s* | //.*\n)* (?:strict\s+)? (?:di)?graph (?:\s+(?:"[^"]*"|[\w.]+))? \s*\{ )
            | (?<leda> LEDA\.GRAPH )
            | (?<gephi> nodedef> | dl[\s,]+n\s*= )
            | (?<turtle> @(?:prefix|base)\s | prefix\s+\w*:\s*< )
            | (?<json> [{\[]\s*(?:\n|\z) | \{\s*" | \[\s*\{ | \[\[.*, ))
        """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Opening();

    private sealed record Foreign(string Name, string Conversion)
    {
        public string Refusal => $"this looks like {Name}, which is not read. {Conversion}";
    }
}
