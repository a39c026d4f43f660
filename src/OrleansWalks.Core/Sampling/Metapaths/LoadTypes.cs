using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;
using static System.FormattableString;

namespace OrleansWalks.Core.Sampling.Metapaths;

/// <summary>How many labels have something amiss, and the first of them in ordinal order.</summary>
internal sealed record Amiss(long Count, string? Example)
{
    public static Amiss Of(IEnumerable<string> labels) => Sum(labels.Select(label => new Amiss(1, label)));

    public static Amiss Sum(IEnumerable<Amiss> parts) => parts.Aggregate(new Amiss(0, null), (sum, part) =>
        new Amiss(sum.Count + part.Count, sum.Count == 0 || (part.Count > 0 && part.Precedes(sum)) ? part.Example : sum.Example));

    private bool Precedes(Amiss other) => string.CompareOrdinal(Example, other.Example) < 0;
}

/// <summary>A range's vertices of each code, the codes of the hubs that are at home there, and what does not match.</summary>
internal sealed record TypeCensus(long[] Vertices, byte[] Hubs, Amiss Untyped, Amiss Strays, string? Lookalike);

/// <summary>Gives each of a range's vertices the code of its type.</summary>
internal sealed record LoadTypes(Pattern Pattern) : Phase<TypeCensus>
{
    public static readonly ArrayKey<byte> Codes = new("metapath.codes");

    /// <summary>Returns the hubs' codes, and adds to the notes.</summary>
    public static async Task<byte[]> RunAsync(IRounds rounds, string stage, Pattern pattern, List<string> notes)
    {
        var ranges = await rounds.RunAsync(stage, new LoadTypes(pattern));
        var (untyped, strays) = (Amiss.Sum(ranges.Select(range => range.Untyped)), Amiss.Sum(ranges.Select(range => range.Strays)));
        if (untyped.Count > 0)
        {
            notes.Add(Invariant($"--types gives no type to {untyped.Count:N0} of the vertices, such as '{untyped.Example}'. ")
                + "No walk visits them.");
        }

        var lack = Invariant($"the graph lacks {strays.Count:N0} of the labels in --types, such as '{strays.Example}'.");
        if (strays.Count > 0)
        {
            notes.Add(lack);
        }

        if (ranges.Select(range => range.Lookalike).FirstOrDefault(type => type is not null) is { } lookalike)
        {
            notes.Add($"the type '{lookalike}' differs only in case from one in --metapath. No walk visits its vertices.");
        }

        return pattern.Types.FirstOrDefault(type => ranges.All(range => range.Vertices[pattern.CodeOf(type)] == 0)) is { } absent
            ? throw new InvalidInputException($"No vertex of the graph has the type '{absent}'. Labels are matched exactly as written"
                + (strays.Count > 0 ? $", and {lack}" : "."))
            : [.. ranges[0].Hubs.Select((_, hub) => ranges.Min(range => range.Hubs[hub]))];
    }

    public override Attachment? InputOf(int range, int ranges) => Attachment.Upload(VertexTypes.PartOf(range, ranges));

    public override TypeCensus Compute(RangeContext range)
    {
        var (names, types, strays) = VertexTypes.Find(range);
        var (codeOf, vertices) = (Array.ConvertAll(names, Pattern.CodeOf), new long[Pattern.Elsewhere + 1]);
        var codes = range.State.Reserve(Codes, types.Length);
        for (var local = 0; local < types.Length; local++)
        {
            vertices[codes[local] = types[local] < 0 ? Pattern.Elsewhere : codeOf[types[local]]]++;
        }

        var untyped = Enumerable.Range(0, types.Length).Where(local => types[local] < 0 && range.Slice.IsHome(local));
        return new TypeCensus(
            vertices[..Pattern.Places],
            [.. codes[..range.Slice.Layout.Hubs.Length]],
            Amiss.Of(untyped.Select(range.Part!.Labels.Text)),
            Amiss.Of(strays),
            names.Except(Pattern.Types).Intersect(Pattern.Types, StringComparer.OrdinalIgnoreCase).Min(StringComparer.Ordinal));
    }
}
