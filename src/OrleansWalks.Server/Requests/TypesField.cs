using System.Text.Json;
using OrleansWalks.Core.Import;

namespace OrleansWalks.Server.Requests;

/// <summary>Reads the types of vertices from JSON: an object from labels to types, or a list of such pairs.</summary>
internal static class TypesField
{
    /// <param name="json">An object or an array.</param>
    /// <param name="text">Gives the text of a label or a type, or null for anything else.</param>
    /// <param name="refuse">Makes the error for an entry that cannot be used.</param>
    public static Dictionary<string, string> Read(JsonElement json, Func<JsonElement, string?> text, Func<JsonElement, Exception> refuse)
    {
        string TextOf(JsonElement word) => text(word) ?? throw refuse(word);
        var entries = json.ValueKind == JsonValueKind.Object
            ? json.EnumerateObject().Select(field => (field.Name, TextOf(field.Value)))
            : json.EnumerateArray().Select(pair => pair.ValueKind == JsonValueKind.Array && pair.GetArrayLength() == 2
                ? (TextOf(pair[0]), TextOf(pair[1]))
                : throw refuse(pair));
        var types = new Dictionary<string, string>();
        foreach (var (label, type) in entries)
        {
            if (!types.TryAdd(label, type) && types[label] != type)
            {
                throw new InvalidInputException(VertexTypes.Clash(label, type, types[label]));
            }
        }

        return types;
    }
}
