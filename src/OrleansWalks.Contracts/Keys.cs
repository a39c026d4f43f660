using System.Globalization;
using System.IO.Hashing;
using System.Text;
using OrleansWalks.Core;

namespace OrleansWalks.Contracts;

/// <summary>
/// Grain keys. A job's or graph's is also the storage partition of its record, so a user's name enters it only as a hash.
/// </summary>
internal static class Keys
{
    public const string GraphPrefix = "graph.";
    public const string JobPrefix = "job.";
    public const string ImportPrefix = "import.";

    public static string Graph(string name) => GraphPrefix + Hash(name, "graph's name");

    public static string Job(string id) => JobPrefix + Hash(id, "job's id");

    public static string Import(Guid graph) => $"{ImportPrefix}{graph:N}";

    /// <summary>A grain of one range. Placement reads the range back with <see cref="RangeOf"/>.</summary>
    public static string OfRange(string owner, int range) => $"{owner}/{range}";

    public static string Range(Guid job, long epoch, int range) => OfRange($"{job:N}.{epoch}", range);

    public static string Labels(Guid graph, int range) => OfRange($"{graph:N}", range);

    public static int RangeOf(string key) => int.Parse(key.AsSpan(key.LastIndexOf('/') + 1), CultureInfo.InvariantCulture);

    private static string Hash(string name, string what) =>
        name.Length is >= 1 and <= Limits.NameLength && !name.Any(char.IsControl) && !name.EnumerateRunes().Contains(Rune.ReplacementChar)
            ? Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(name)))
            : throw new InvalidInputException($"A {what} must be 1 to {Limits.NameLength} characters of text, without control characters.");
}
