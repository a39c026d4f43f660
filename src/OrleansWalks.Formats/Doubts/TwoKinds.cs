using OrleansWalks.Core.Import;
using OrleansWalks.Formats.Graphs;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Doubts;

/// <summary>A sign that sources and targets are two kinds of thing, such as users and films. It matters if their ids overlap.</summary>
/// <param name="sign">The sign, as a clause.</param>
/// <param name="sides">What to suggest for --sides.</param>
internal sealed class TwoKinds(string sign, string sides = "left,right")
{
    /// <summary>Ids that have not overlapped by then hardly will, and a large file is not slowed.</summary>
    private const int MostEdges = 1 << 21;

    private static readonly string[] Suffixes = ["number", "num", "code", "key", "idx", "no", "nr"];

    /// <summary>Words for a part in a relation among things of one kind. They say nothing of what the things are.</summary>
    private static readonly string[] Roles =
    [
        "source", "src", "target", "dst", "dest", "parent", "child", "left", "right", "first", "second", "head", "tail", "row", "col",
        "column", "who", "whom", "out", "ego", "alter", "other", "friend", "follows", "follower", "following", "neighbor", "neighbour",
        "contact", "partner", "manager", "boss", "supervisor", "advisor", "mentor", "reportsto", "candidate", "reference", "cites",
        "winner", "loser", "home", "away", "predator", "prey", "bait", "regulator", "sender", "receiver", "recipient", "origin",
        "dependency", "dependson", "next", "successor", "predecessor", "link", "subject", "object", "from", "start", "end",
    ];

    private int _edgesLeft = MostEdges;

    public static TwoKinds? InHeader(string[] names, EdgeColumns columns)
    {
        var (source, target) = (names.ElementAtOrDefault(columns.Source) ?? "", names.ElementAtOrDefault(columns.Target) ?? "");
        var (from, to) = (Kind(source), Kind(target));
        var shared = Math.Max(
            from.AsSpan().CommonPrefixLength(to), from.Reverse().Zip(to.Reverse()).TakeWhile(c => c.First == c.Second).Count());
        var differ = (from, to) is ("u", "i" or "m" or "p")
            || (Math.Min(from.Length, to.Length) > 2 && shared < Math.Min(4, Math.Min(from.Length, to.Length))
                && !Roles.Contains(from) && !Roles.Contains(to) && !ColumnNames.IsUsualHeader([source, target]));
        return differ
            ? new($"the columns {LabelText.Quote(source)} and {LabelText.Quote(target)} name two kinds of thing", $"{from},{to}")
            : null;
    }

    /// <summary>MovieLens has no header, and rows of a user, a film, up to five stars and a Unix time.</summary>
    public static TwoKinds? InRatings(IReadOnlyList<SampleRow> body) =>
        body.Count > 1 && body.All(row => row is { Count: 4 } && row[2] is [>= '1' and <= '5'] or [>= '0' and <= '5', '.', '0' or '5']
            && row[3].Length is 9 or 10 && Sample.Whole(row[3]) > 0) && body.Any(row => row[2] != body[0][2])
            ? new("the rows look like ratings of items by users", "user,item")
            : null;

    /// <summary>Notes the first id with digits that is both a source and a target. Equal names more likely mean one thing.</summary>
    public void Inspect(EdgeBlock block, FileNotes notes)
    {
        var ends = block.Ends[..(2 * Math.Min(block.Edges, _edgesLeft))];
        var roles = new byte[ends.IsEmpty ? 0 : block.Labels];
        _edgesLeft -= ends.Length / 2;
        for (var end = 0; end < ends.Length; end++)
        {
            if ((roles[ends[end]] |= (byte)(1 << (end % 2))) == 3 && block.Label(ends[end]).ContainsAnyInRange((byte)'0', (byte)'9'))
            {
                notes.Add($"{notes.File}: {sign}, but an id such as {LabelText.Quote(block.Label(ends[end]))} is one vertex on both sides. "
                    + $"To keep them apart, pass --sides {sides}.");
                _edgesLeft = 0;
                return;
            }
        }
    }

    private static string Kind(string name)
    {
        var stem = string.Concat(ColumnNames.StemOf(name).Where(char.IsLetter));
        var found = Array.Find(Suffixes, suffix => stem.Length > suffix.Length + 2 && stem.EndsWith(suffix, StringComparison.Ordinal));
        return stem[..^(found?.Length ?? 0)];
    }
}
