using System.CommandLine;
using OrleansWalks.Formats.Options;

namespace OrleansWalks.Cli.Options;

/// <summary>Makes options whose errors say what was expected. An option that is not given is null.</summary>
internal static class Flag
{
    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<string?> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<int?> Count(string name, string value, string description, bool required = false) =>
        Parsed<int?>(name, value, description, ValueRule.Count, required);

    public static Option<double?> Real(string name, string value, string description, bool required = false) =>
        Parsed<double?>(name, value, description, ValueRule.Real, required);

    public static Option<long?> Size(string name, string description) => Parsed<long?>(name, "size", description, ValueRule.Size);

    public static Option<ulong?> Seed(string description) => Parsed<ulong?>("--seed", "s", description, ValueRule.Seed);

    public static Option<T?> Choice<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct => Parsed<T?>(name, "", description, ValueRule.Choice(choices));

    public static Option<string?> Output() =>
        new("--output", "-o")
        {
            HelpName = "file",
            Description = "Where the result goes; standard output by default. A name ending in .gz is compressed.",
        };

    public static Option For<T>(Setting<T> setting) =>
        setting.Rule == ValueRule.Switch ? Switch($"--{setting.Name}", setting.Help)
        : setting.Rule == ValueRule.Text ? Text($"--{setting.Name}", setting.Value, setting.Help)
        : Parsed<object?>($"--{setting.Name}", setting.Value, setting.Help, setting.Rule, setting.IsRequired);

    /// <summary>The settings whose flags are on a command line, with their values.</summary>
    public static List<(Setting<T> Setting, object Value)> Given<T>(ParseResult line, List<(Setting<T> Setting, Option Flag)> flags) =>
    [
        .. flags.Where(pair => line.GetResult(pair.Flag) is { Implicit: false })
            .Select(pair => (pair.Setting, line.GetResult(pair.Flag)!.GetValueOrDefault<object>())),
    ];

    private static Option<T> Parsed<T>(string name, string value, string description, ValueRule rule, bool required = false) =>
        new(name)
        {
            // A long list beside the name would push every option's description to the right.
            HelpName = rule.Words.Count switch { 0 => value, > 6 => "name", _ => string.Join('|', rule.Words) },
            Description = rule.Words.Count > 6 ? $"{description} It is {rule.Expected}." : description,
            Required = required,
            CustomParser = result =>
            {
                var parsed = rule.Parse(result.Tokens[0].Value);
                if (parsed is null)
                {
                    result.AddError(rule.Refusal(name, result.Tokens[0].Value));
                }

                return (T?)parsed;
            },
        };
}
