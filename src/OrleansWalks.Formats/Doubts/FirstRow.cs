using System.Text;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Doubts;

/// <summary>Tells whether a first row whose labels do not recur is of another kind than the rows below it.</summary>
internal static class FirstRow
{
    /// <summary>As drug1,drug2 above D01,D02: either a numbered pair of names, or the only break in a pattern.</summary>
    public static bool IsUnlike(SampleRow first, List<SampleRow> body)
    {
        var labels = body.SelectMany(row => row.Fields.Take(2)).ToList();
        var (stems, shapes) = (labels.Select(Stem).ToHashSet(), labels.Select(Shape).ToHashSet());
        var ends = first.Fields[..2];
        var isPair = Stem(ends[0]) == Stem(ends[1]) && (Digits(ends[0]), Digits(ends[1])) is ("0", "1") or ("1", "2");
        var isOddShape = !ends.Any(end => shapes.Contains(Shape(end)));
        return !ends.Any(end => stems.Contains(Stem(end)))
            && (isPair ? isOddShape || stems.Count <= 2 || ends[0].Any(char.IsLower) : isOddShape && shapes.Count <= 2 && body.Count > 1);
    }

    /// <summary>
    /// Whether "0,1" is more likely the numbers that pandas gives to columns than an edge. After that edge a list that is
    /// sorted, or that numbers vertices as it meets them, goes on with a small id, and does not have the edge again.
    /// </summary>
    public static bool NumbersColumns(SampleRow first, List<SampleRow> body, string delimiter)
    {
        static bool IsFrom(int least, SampleRow row) =>
            row.Fields.Take(2).All(label => Sample.Whole(label) is var id && (id < 0 || id >= least));
        return first.Counts && body.Count > 1 && (body.TrueForAll(row => IsFrom(10, row))
            || (delimiter == "," && (IsFrom(4, body[0]) || body.Count(row => row[0] == "0" && row[1] == "1") == 1)));
    }

    private static string Stem(string label) => string.Concat(label.Where(c => !char.IsAsciiDigit(c)));

    private static string Digits(string label) => string.Concat(label.Where(char.IsAsciiDigit));

    /// <summary>A letter for each run of capitals, small letters or digits: A9 for TP53.</summary>
    private static string Shape(string label)
    {
        var shape = new StringBuilder();
        foreach (var kind in label.Select(c => char.IsDigit(c) ? '9' : char.IsUpper(c) ? 'A' : char.IsLetter(c) ? 'a' : c))
        {
            shape.Append(kind, shape.Length > 0 && shape[^1] == kind ? 0 : 1);
        }

        return shape.ToString();
    }
}
