using System.Text;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Gephi's Type column, which gives the direction of each edge.</summary>
internal static class EdgeType
{
    public static bool IsName(string name) => name.Equals("Type", StringComparison.OrdinalIgnoreCase);

    /// <summary>Null for a word that is no direction.</summary>
    public static bool? IsTwoWay(ReadOnlySpan<byte> type) =>
        Ascii.EqualsIgnoreCase(type, "Undirected"u8) || Ascii.EqualsIgnoreCase(type, "Mutual"u8) ? true
        : Ascii.EqualsIgnoreCase(type, "Directed"u8) ? false
        : null;

    /// <summary>The column of directions, or -1. Under another name than Type it must hold nothing else.</summary>
    public static int FindColumn(string[]? names, IReadOnlyList<SampleRow> body)
    {
        static bool IsDirection(string type) => IsTwoWay(Encoding.UTF8.GetBytes(type)) is not null;
        bool Fits(int column)
        {
            var types = body.Select(row => row[column]).Where(type => type != "").ToList();
            var isNamed = IsName(names?[column] ?? "");
            var saysDirected = types.Exists(type => type.EndsWith("directed", StringComparison.OrdinalIgnoreCase) && IsDirection(type));
            return types.TrueForAll(IsDirection) ? isNamed || saysDirected : isNamed && saysDirected;
        }

        var first = names is null ? 2 : 0;
        return Enumerable.Range(0, names?.Length ?? (body.Count > 0 ? body[0].Count : 0)).Skip(first).FirstOrDefault(Fits, -1);
    }
}
