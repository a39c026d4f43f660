using OrleansWalks.Core.Jobs;

namespace OrleansWalks.Formats.Options;

/// <summary>An option that any front end can offer.</summary>
/// <param name="Name">As on the command line, without dashes in front.</param>
/// <param name="Rule">What it takes.</param>
/// <param name="Value">A letter or word for that, in help.</param>
/// <param name="Help">A sentence or two.</param>
/// <param name="Set">Returns what it configures, with a value.</param>
internal sealed record Setting<T>(string Name, ValueRule Rule, string Value, string Help, Func<T, object, T> Set)
{
    /// <summary>The name of an option that may not be given with it.</summary>
    public string? Excludes { get; init; }

    public bool IsRequired { get; init; }
}

internal static class Settings
{
    /// <summary>Sets the options that were given, with their values.</summary>
    public static T ApplyTo<T>(this IReadOnlyList<(Setting<T> Setting, object Value)> given, T blank)
    {
        foreach (var (setting, value) in given)
        {
            blank = given.Any(other => other.Setting.Name == setting.Excludes)
                ? throw new InvalidInputException(JobOption.Clash(setting.Name, setting.Excludes!))
                : setting.Set(blank, value);
        }

        return blank;
    }
}
