using OrleansWalks.Core.Jobs;

namespace OrleansWalks.Formats.Options;

/// <summary>The options of a kind of job, with those that every job has.</summary>
internal static class JobSettings
{
    private static readonly Setting<JobRequest>[] Common =
    [
        new("seed", ValueRule.Seed, "s", "Fixes the result. By default one is drawn, and reported.", (job, seed) =>
            job with { Seed = (ulong)seed }),
        new("memory", ValueRule.Size, "size", "The job's working memory; a larger job runs in waves. [default: 4GB]", (job, bytes) =>
            job with { MemoryBytes = (long)bytes }),
        new("round-delay", ValueRule.Real, "ms", "Treat each range as a machine of its own, and add this to each round.", (job, delay) =>
            job with { RoundDelay = TimeSpan.FromMilliseconds(Math.Clamp((double)delay, -1, int.MaxValue)) }),
    ];

    /// <summary>Each front end reads a list in its own way, and gives the setting a list of <see cref="VertexScore"/>.</summary>
    public static ValueRule Vertices { get; } = new("array", "a list of labels", _ => null);

    /// <inheritdoc cref="Vertices"/>
    public static ValueRule WeightedVertices { get; } = new("array", "a list of labels, or of pairs of a label and a weight", _ => null);

    /// <summary>Each front end reads these in its own way too, and gives the setting a dictionary.</summary>
    public static ValueRule Types { get; } = new("object", "labels with their types, as an object or as a list of pairs", _ => null);

    public static ValueRule Names { get; } = new("string", "names with commas between them", text =>
        text.Split(',', StringSplitOptions.TrimEntries));

    public static bool IsList(ValueRule rule) => rule == Vertices || rule == WeightedVertices;

    public static IEnumerable<Setting<JobRequest>> Of(JobKind kind) => kind.Options
        .Select(option => new Setting<JobRequest>(option.Name, RuleOf(option), option.Value, option.Help, option.Set)
        {
            Excludes = option.Excludes,
            IsRequired = option.IsRequired,
        })
        .Concat(Common);

    private static ValueRule RuleOf(JobOption option) => option.Type switch
    {
        OptionType.Switch => ValueRule.Switch,
        OptionType.Count => ValueRule.Count,
        OptionType.Real => ValueRule.Real,
        OptionType.Choice => ValueRule.Choice([.. option.Words.Select((word, index) => (word, index))]),
        OptionType.Vertices => Vertices,
        OptionType.WeightedVertices => WeightedVertices,
        OptionType.Names => Names,
        OptionType.Types => Types,
        _ => throw new NotSupportedException($"--{option.Name} is of a type that has no rule."),
    };
}
