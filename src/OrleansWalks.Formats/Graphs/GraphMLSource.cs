using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using OrleansWalks.Formats.Input;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>GraphML, read as a stream. A DTD is refused, so no entity is expanded and nothing else is opened.</summary>
internal sealed partial class GraphMLSource : IEdgeSource
{
    private readonly Reading _reading;
    private readonly XmlReader _xml;
    private readonly GraphMLKeys _keys;

    /// <summary>The graphs, nodes and edges that have begun and not ended. A node may hold a graph.</summary>
    private readonly Stack<Element> _open = new();

    /// <summary>Under --node-label: the label of each id, and the edges that came before their nodes.</summary>
    private readonly Dictionary<string, string> _labels = [];
    private readonly HashSet<string> _takenLabels = [];
    private readonly List<Element> _early = [];
    private bool _sawGraph;
    private bool _sawNode;

    private GraphMLSource(InputFile file, Reading reading)
    {
        _reading = reading;
        var declared = DeclaredEncoding().Match(TextDecoding.Peek(file)) is { Success: true } match ? match.Groups[1].Value : null;
        var text = new StreamReader(TextDecoding.ToUtf8(file, reading.Options.Encoding ?? declared), new UTF8Encoding(false, true));
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null, IgnoreComments = true };
        _xml = Decode(() => XmlReader.Create(text, settings));
        _keys = Decode(() => _xml.MoveToContent() == XmlNodeType.Element && _xml.LocalName == "graphml"
            ? GraphMLKeys.Read(_xml, reading)
            : throw reading.Error("this is not GraphML, whose outermost element is <graphml>. Check --input-format."));
        Kind = new SourceKind("GraphML", Weighted: _keys.Weights.Count > 0);
    }

    public SourceKind Kind { get; }

    private int Line => ((IXmlLineInfo)_xml).LineNumber;

    /// <summary>Not inlined and typed by the interface, so that the XML library is loaded only for such a file.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static IEdgeSource Open(InputFile file, Reading reading) => new GraphMLSource(file, reading);

    public IAsyncEnumerable<Block> ReadBlocksAsync(BlockPool pool, CancellationToken cancellationToken)
    {
        var chunk = new ParsedChunk(pool, _reading.Naming);
        var step = () => Step(chunk);
        return chunk.Fill(() => Decode(step), cancellationToken).ToAsyncEnumerable();
    }

    [GeneratedRegex("""^<\?xml[^>]*encoding\s*=\s*["'](?!utf|UTF)([-\w]+)""")]
    private static partial Regex DeclaredEncoding();

    /// <summary>Handles the reader's current node and moves past it. Returns false at the end of the file.</summary>
    private bool Step(ParsedChunk chunk)
    {
        if (_xml.EOF)
        {
            _early.ForEach(edge => AddEdge(edge, chunk));
            return false;
        }

        if (_xml.NodeType == XmlNodeType.Element && !Begin())
        {
            _xml.Skip();
            return true;
        }

        if ((_xml.NodeType == XmlNodeType.EndElement || _xml.IsEmptyElement)
            && _open.TryPeek(out var element) && element.Depth == _xml.Depth)
        {
            End(_open.Pop(), chunk);
        }

        _xml.Read();
        return true;
    }

    /// <summary>Returns false for an element that says nothing about the graph.</summary>
    private bool Begin()
    {
        var parent = _open.TryPeek(out var top) ? top : null;
        var element = new Element(_xml.LocalName, _xml.Depth, Line) { TwoWay = parent?.TwoWay == true };
        switch (element.Name)
        {
            case "graph" when parent is null && _sawGraph:
                throw _reading.Error(Line, "a second graph begins. Save each graph in a file of its own.");
            case "graph":
                _sawGraph = true;
                _open.Push(element with { TwoWay = Choice("edgedefault", "undirected", "directed") ?? element.TwoWay });
                return true;
            case "node":
                _open.Push(element with { Source = Required("id") });
                return true;
            case "edge":
                var twoWay = Choice("directed", "false", "true") ?? element.TwoWay;
                _open.Push(element with { Source = Required("source"), Target = Required("target"), TwoWay = twoWay });
                return true;
            case "hyperedge":
                throw _reading.Error(Line, "hyperedges are not read. Replace each by a node with an edge to every member.");
            case "data" when parent is { Name: not "graph" } && _xml["key"] is var id && KeysOf(parent).Exists(key => key.Id == id):
                parent.Value = GraphMLKeys.ReadText(_xml);
                return true;
            case "data" when parent is { Name: "edge" } && _xml["key"] == "weight" && !Kind.Weighted && !_reading.Unweighted:
                _reading.Notes.Add("Data under the key 'weight' is ignored, since no <key> declares it as the attribute weight.");
                return false;
            default:
                return false;
        }
    }

    private void End(Element element, ParsedChunk chunk)
    {
        element.Value ??= KeysOf(element).Find(key => key.Default is not null)?.Default;
        if (element.Name == "node")
        {
            AddNode(element, chunk);
        }
        else if (element.Name == "edge" && _keys.Labels.Count > 0
            && !(_labels.ContainsKey(element.Source) && _labels.ContainsKey(element.Target)))
        {
            _early.Add(element);
        }
        else if (element.Name == "edge")
        {
            AddEdge(element, chunk);
        }
    }

    private void AddNode(Element node, ParsedChunk chunk)
    {
        if (_keys.Labels.Count > 0)
        {
            var problem = string.IsNullOrEmpty(node.Value) ? "has no label" : _takenLabels.Add(node.Value) ? null : "has another's label";
            _labels[node.Source] = problem is null ? node.Value! : throw _reading.Error(
                node.Line, $"the node {LabelText.Quote(node.Source)} {problem}. Give --node-label another attribute, or leave it out.");
        }
        else if (!_sawNode && node.Source == "n0" && _keys.LikelyLabel is { } attribute)
        {
            _reading.Notes.Add($"Labels are the nodes' ids n0, n1, ... To use their names instead, pass --node-label {attribute}.");
        }

        _sawNode = true;
        chunk.AddVertex(Label(node.Source, node.Line));
    }

    private void AddEdge(Element edge, ParsedChunk chunk)
    {
        var weight = Kind.Weighted ? WeightParser.ParseInvariant(Encoding.UTF8.GetBytes(edge.Value ?? "")) : 1;
        if (_reading.CheckWeight(ref weight) is { } problem)
        {
            throw _reading.Error(edge.Line, problem);
        }

        chunk.Add(Label(edge.Source, edge.Line), Label(edge.Target, edge.Line), weight, edge.TwoWay);
    }

    private List<GraphMLKey> KeysOf(Element element) => element.Name == "edge" ? _keys.Weights : _keys.Labels;

    private byte[] Label(string id, int line)
    {
        var label = Encoding.UTF8.GetBytes(_keys.Labels.Count == 0 ? id : _labels.GetValueOrDefault(id)
            ?? throw _reading.Error(line, $"no node has the id {LabelText.Quote(id)}. Add it, or leave out --node-label."));
        return LabelRules.Problem(label) is { } problem ? throw _reading.Error(line, problem) : label;
    }

    private string Required(string attribute) =>
        _xml[attribute] ?? throw _reading.Error(Line, $"<{_xml.LocalName}> lacks the attribute {attribute}. Add it.");

    /// <summary>Whether an attribute has the first of its two values. XML Schema spells false and true as 0 and 1 too.</summary>
    private bool? Choice(string attribute, string yes, string no) => _xml[attribute]?.Trim().ToLowerInvariant() switch
    {
        null => null,
        var value when value == yes || value == no || value is "0" or "1" => value == yes || value == "0",
        var value => throw _reading.Error(Line, $"{attribute} is {LabelText.Quote(value)}. Make it {yes} or {no}."),
    };

    private T Decode<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (XmlException error) when (error.Message.Contains("DTD", StringComparison.Ordinal))
        {
            throw _reading.Error("GraphML with a DTD is not read. Remove the <!DOCTYPE> declaration, and spell out any entities.");
        }
        catch (XmlException error)
        {
            throw _reading.Error(
                Math.Max(1, error.LineNumber), $"the XML is truncated or damaged ({LabelText.Quote(error.Message)}). Export it again.");
        }
        catch (DecoderFallbackException)
        {
            throw _reading.Error("the text is not UTF-8. Name the file's encoding, as in --encoding windows-1252.");
        }
    }

    /// <summary>A graph, a node, whose id is its source, or an edge. Its value is its label or its weight.</summary>
    private sealed record Element(string Name, int Depth, int Line)
    {
        public string Source { get; init; } = "";

        public string Target { get; init; } = "";

        public bool TwoWay { get; init; }

        public string? Value { get; set; }
    }
}
