using System.Xml;
using OrleansWalks.Core;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>An attribute that a GraphML file declares. NetworkX declares one again for each type that its values have.</summary>
internal sealed record GraphMLKey(string Id, string Name, string Domain, bool IsNumeric, string? Default = null);

/// <summary>The attributes that a GraphML file declares, and those among them that hold weights and labels.</summary>
internal sealed class GraphMLKeys
{
    private GraphMLKeys(List<GraphMLKey> keys, Reading reading)
    {
        var (ofEdges, ofNodes) = (keys.FindAll(key => key.Domain is "edge" or "all"), keys.FindAll(key => key.Domain is "node" or "all"));
        string[] names = [.. ofEdges.Select(key => key.Name)];
        var usual = names.Contains("weight") ? "weight" : names.ElementAtOrDefault(ColumnNames.FindWeight(names));
        Weights = reading.Unweighted ? [] : Named(ofEdges, reading.Options.WeightColumn ?? usual, "edge", "--weight", reading);
        Labels = Named(ofNodes, reading.Options.NodeLabel, "node", "--node-label", reading);
        LikelyLabel = ofNodes.Find(key => key.Name == "name")?.Name
            ?? ofNodes.Find(key => key.Name.Equals("label", StringComparison.OrdinalIgnoreCase))?.Name;
        var numeric = ofEdges.Where(key => key.IsNumeric).Select(key => key.Name).Distinct().ToList();
        if (Weights.Count == 0 && !reading.Unweighted && numeric.Count > 0)
        {
            reading.Notes.Add(
                $"Edge attributes are ignored: {LabelText.QuoteSome(numeric)}. To use one as weights, name it with --weight.");
        }
    }

    public List<GraphMLKey> Weights { get; }

    /// <summary>Empty if the nodes' ids are their labels.</summary>
    public List<GraphMLKey> Labels { get; }

    /// <summary>The name of a node attribute that could hold labels, if there is one.</summary>
    public string? LikelyLabel { get; }

    /// <summary>Reads from the root element up to the first graph.</summary>
    public static GraphMLKeys Read(XmlReader xml, Reading reading)
    {
        var keys = new List<GraphMLKey>();
        while (!xml.EOF && (xml.NodeType, xml.LocalName) != (XmlNodeType.Element, "graph"))
        {
            if ((xml.NodeType, xml.LocalName) == (XmlNodeType.Element, "default") && keys.Count > 0)
            {
                keys[^1] = keys[^1] with { Default = ReadText(xml) };
            }
            else if ((xml.NodeType, xml.LocalName) == (XmlNodeType.Element, "key") && xml["id"] is { } id)
            {
                var isNumeric = xml["attr.type"] is "int" or "long" or "float" or "double";
                keys.Add(new GraphMLKey(id, xml["attr.name"] ?? id, xml["for"] ?? "all", isNumeric));
            }

            xml.Read();
        }

        return new GraphMLKeys(keys, reading);
    }

    /// <summary>The text within the current element, at any depth. The reader is left at the element's end.</summary>
    public static string ReadText(XmlReader xml)
    {
        var (text, depth) = ("", xml.Depth);
        for (var isOpen = !xml.IsEmptyElement; isOpen && xml.Read() && xml.Depth > depth;)
        {
            text += xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && text.Length <= Limits.LabelBytes ? xml.Value : "";
        }

        return text.Trim();
    }

    private static List<GraphMLKey> Named(List<GraphMLKey> keys, string? name, string domain, string option, Reading reading)
    {
        string[] names = [.. keys.Select(key => key.Name).Distinct()];
        return name is null ? []
            : ColumnNames.Find(names, name) is >= 0 and var found ? keys.FindAll(key => key.Name == names[found])
            : throw reading.Error($"there is no {domain} attribute {LabelText.Quote(name)} for {option}. "
                + (names.Length == 0 ? "The file declares none." : $"Give one of {LabelText.QuoteSome(names)}."));
    }
}
