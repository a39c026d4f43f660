using System.CommandLine;
using System.Globalization;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Cli.Options;

/// <summary>Makes options whose errors say what was expected. An option that is not given is null.</summary>
internal static class Flag
{
    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<string?> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<int?> Count(string name, string value, string description, bool required = false) =>
        Parsed<int>(name, value, description, $"a whole number up to {int.MaxValue}", required, text =>
            int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null);

    public static Option<double?> Real(string name, string value, string description, bool required = false) =>
        Parsed<double>(name, value, description, "a number, such as 0.5", required, text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
                ? number
                : null);

    public static Option<long?> Size(string name, string description) =>
        Parsed<long>(name, "size", description, "a size, such as 512MB or 4GB", false, text =>
            ByteSize.TryParse(text, out var bytes) ? bytes : null);

    public static Option<(string, string)?> Pair(string name, string value, string description) =>
        Parsed<(string, string)>(name, value, description, "two names with a comma between them", false, text =>
            text.Split(',', StringSplitOptions.TrimEntries) is [var first, var second] ? (first, second) : null);

    public static Option<ulong?> Seed(string description) =>
        Parsed<ulong>("--seed", "s", description, "a whole number, 0 or more", false, text =>
            ulong.TryParse(text, CultureInfo.InvariantCulture, out var seed) ? seed : null);

    public static Option<T?> Choice<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct
    {
        var words = choices.Select(choice => choice.Word).ToList();
        var (value, expected) = (string.Join('|', words), $"one of {string.Join(", ", words)}");

        // A long list beside the name would push every option's description to the right.
        (value, description) = words.Count > 6 ? ("name", $"{description} It is {expected}.") : (value, description);
        return Parsed<T>(name, value, description, expected, false, text =>
            words.IndexOf(text.ToLowerInvariant()) is >= 0 and var index ? choices[index].Value : null);
    }

    /// <summary>A choice among an enum's names, in lower case.</summary>
    public static Option<T?> Choice<T>(string name, string description, params T[] values)
        where T : struct, Enum => Choice(name, description, [.. values.Select(value => (value.ToString().ToLowerInvariant(), value))]);

    public static Option<string?> Output() =>
        new("--output", "-o")
        {
            HelpName = "file",
            Description = "Where the result goes; standard output by default. A name ending in .gz is compressed.",
        };

    private static Option<T?> Parsed<T>(
        string name,
        string value,
        string description,
        string expected,
        bool required,
        Func<string, T?> parse)
        where T : struct =>
        new(name)
        {
            HelpName = value,
            Description = description,
            Required = required,
            CustomParser = result =>
            {
                var parsed = parse(result.Tokens[0].Value);
                if (parsed is null)
                {
                    result.AddError($"{name} needs {expected}, not '{result.Tokens[0].Value}'.");
                }

                return parsed;
            },
        };
}
