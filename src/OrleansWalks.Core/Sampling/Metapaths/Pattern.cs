using System.Numerics;
using static OrleansWalks.Core.Jobs.Rules;

namespace OrleansWalks.Core.Sampling.Metapaths;

/// <summary>
/// A metapath, whose last type is its first. A place is an index into it, short of the last, and a type's code is its first place.
/// </summary>
internal sealed record Pattern(IReadOnlyList<string> Types)
{
    /// <summary>The code of a vertex whose type has no place, or that has no type.</summary>
    public const byte Elsewhere = byte.MaxValue;

    private const int MostNamedTypes = 10;

    internal int Places => Types.Count - 1;

    /// <summary>The bits that tell apart the places of one type.</summary>
    internal int CopyBits => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)Copies().Max() + 1));

    /// <summary>The most places that one arc can serve.</summary>
    internal int ArcCopies => Types.Zip(Types.Skip(1)).CountBy(step => step).Max(step => step.Value);

    /// <summary>Refuses a pattern that cannot be followed. <paramref name="types"/> is empty once they have been uploaded.</summary>
    public static void Check(IReadOnlyList<string> pattern, IReadOnlyDictionary<string, string> types)
    {
        Require(pattern.Count is >= 2 and <= Elsewhere + 1, $"--metapath needs from 2 to {Elsewhere + 1} types, such as A,P,A.");
        Require(!pattern.Any(string.IsNullOrEmpty), $"--metapath has an empty type. Put one comma between types, as in A,P,A.");
        var closed = string.Join(',', pattern.Concat(pattern.Reverse().Skip(1)));
        Require(pattern[0] == pattern[^1], $"--metapath repeats, so it must end with its first type, as in {closed}.");
        if (types.Count > 0 && pattern.FirstOrDefault(type => !types.Values.Contains(type)) is { } unknown)
        {
            var known = types.Values.Distinct().Take(MostNamedTypes + 1).Select((type, i) => i < MostNamedTypes ? $"'{type}'" : "more");
            throw new InvalidInputException(
                $"--metapath has the type '{unknown}', which --types gives to no vertex. It has {string.Join(", ", known)}.");
        }
    }

    public byte CodeOf(string type) => (byte)Enumerable.Range(0, Places).FirstOrDefault(place => Types[place] == type, Elsewhere);

    /// <summary>By place, how many before it have its type.</summary>
    public int[] Copies() => [.. Enumerable.Range(0, Places).Select(place => Types.Take(place).Count(type => type == Types[place]))];
}
