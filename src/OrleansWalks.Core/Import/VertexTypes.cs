using System.Text;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>A range's part of the types that a job gives its vertices. The parts are uploaded after those of its list.</summary>
/// <param name="Names">The types that occur.</param>
/// <param name="Types">For each node, an index into those; -1 if it has none, or is a hub's shard away from home.</param>
/// <param name="Strays">The labels that have a type, and are not in the graph.</param>
internal sealed record VertexTypes(string[] Names, int[] Types, List<string> Strays)
{
    /// <summary>The message for a label that is listed with two types.</summary>
    public static string Clash(string label, string type, string other) =>
        $"The vertex '{label}' has the types '{other}' and '{type}'. Give each vertex one.";

    /// <summary>Refuses an entry that cannot be used.</summary>
    public static void Check(string? label, string? type)
    {
        if (string.IsNullOrEmpty(label) || string.IsNullOrEmpty(type))
        {
            throw new InvalidInputException($"In --types, the vertex '{label}' needs a label and a type that are not empty.");
        }
    }

    /// <summary>The number of a range's upload.</summary>
    public static int PartOf(int range, int ranges) => ranges + range;

    /// <summary>Deals the entries to the ranges that own their labels.</summary>
    public static IEnumerable<ReadOnlyMemory<byte>> Pack(IReadOnlyDictionary<string, string> types, int ranges)
    {
        var byRange = types.ToLookup(entry => LabelIndex.Owner(Encoding.UTF8.GetBytes(entry.Key), ranges));
        for (var range = 0; range < ranges; range++)
        {
            var names = byRange[range].Select(entry => entry.Value).Distinct().ToList();
            var numbers = names.Index().ToDictionary(name => name.Item, name => name.Index);
            var writer = new ByteWriter().WriteSpan<int>([.. byRange[range].Select(entry => numbers[entry.Value])]);
            LabelTable.Of(names).Write(writer);
            LabelTable.Of(byRange[range].Select(entry => entry.Key)).Write(writer);
            yield return writer.Written;
        }
    }

    /// <summary>Looks up the part that is the round's input.</summary>
    public static VertexTypes Find(RangeContext range)
    {
        var reader = new ByteReader(range.Input);
        var listed = reader.ReadSpan<int>();
        var (names, labels) = (LabelTable.Read(ref reader), LabelTable.Read(ref reader));
        range.State.Admit((3 * labels.SizeBytes) + (32L * labels.Count) + (4L * range.Slice.Count));
        var (wanted, typeOf) = (new LabelIndex(), new int[labels.Count]);
        for (var i = 0; i < labels.Count; i++)
        {
            typeOf[wanted.Intern(labels[i])] = listed[i];
        }

        var (types, found) = (new int[range.Slice.Count], new bool[wanted.Count]);
        Array.Fill(types, -1);
        for (var local = 0; local < types.Length; local++)
        {
            if (wanted.Find(range.Part!.Labels[local]) is >= 0 and var index)
            {
                (types[local], found[index]) = (typeOf[index], true);
            }
        }

        var strays = Enumerable.Range(0, found.Length).Where(i => !found[i]).Select(i => Encoding.UTF8.GetString(wanted[i]));
        return new VertexTypes([.. Enumerable.Range(0, names.Count).Select(names.Text)], types, [.. strays]);
    }
}
