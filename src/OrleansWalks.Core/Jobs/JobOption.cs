namespace OrleansWalks.Core.Jobs;

/// <summary>What an option takes. Each says what <see cref="JobOption.Set"/> is given.</summary>
internal enum OptionType
{
    /// <summary>Nothing: it is given true.</summary>
    Switch,

    /// <summary>An int.</summary>
    Count,

    /// <summary>A finite double.</summary>
    Real,

    /// <summary>One of the option's words, as its index.</summary>
    Choice,

    /// <summary>A list of <see cref="VertexScore"/>, each of weight 1. The command reads it from a file.</summary>
    Vertices,

    /// <summary>The same with weights.</summary>
    WeightedVertices,

    /// <summary>A list of strings. The command takes them with commas between.</summary>
    Names,

    /// <summary>A dictionary from labels to their types. The command reads it from a file.</summary>
    Types,
}

/// <summary>An option of one kind of job, for any front end to offer. If it is not given, the request's own default holds.</summary>
/// <param name="Name">Without dashes in front.</param>
/// <param name="Type">What it takes.</param>
/// <param name="Value">A letter or word for that, in help.</param>
/// <param name="Help">A sentence or two.</param>
/// <param name="Set">Returns the request with a value.</param>
internal sealed record JobOption(string Name, OptionType Type, string Value, string Help, Func<JobRequest, object, JobRequest> Set)
{
    public bool IsRequired { get; init; }

    /// <summary>The name of an option that may not be given with it.</summary>
    public string? Excludes { get; init; }

    public IReadOnlyList<string> Words { get; init; } = [];

    /// <summary>For a list of vertices, finds it in a request. A kind has one such option at most.</summary>
    public Func<JobRequest, IReadOnlyList<VertexScore>?>? List { get; init; }

    /// <summary>The message for two options that exclude each other.</summary>
    public static string Clash(string name, string other) => $"--{name} and --{other} exclude each other. Give one.";
}

/// <summary>Makes the options of one type of request.</summary>
internal static class Options<TRequest>
    where TRequest : JobRequest
{
    public static JobOption Switch(string name, string help, Func<TRequest, TRequest> set) =>
        Of<bool>(name, OptionType.Switch, "", help, (request, _) => set(request));

    public static JobOption Count(string name, string value, string help, Func<TRequest, int, TRequest> set) =>
        Of(name, OptionType.Count, value, help, set);

    public static JobOption Real(string name, string value, string help, Func<TRequest, double, TRequest> set) =>
        Of(name, OptionType.Real, value, help, set);

    /// <summary>A choice among an enum's names, in lower case with hyphens between their words.</summary>
    public static JobOption Choice<T>(string name, string help, T[] values, Func<TRequest, T, TRequest> set)
        where T : struct, Enum =>
        Of<int>(name, OptionType.Choice, "", help, (request, index) => set(request, values[index])) with
        {
            Words = [.. values.Select(value => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()))],
        };

    public static JobOption Damping(Func<TRequest, double, TRequest> set) =>
        Real("damping", "d", "The probability of following an edge. [default: 0.85]", set);

    public static JobOption Starts(Func<TRequest, IReadOnlyList<string>?> get, Func<TRequest, IReadOnlyList<string>, TRequest> set) =>
        Vertices(
            "starts",
            "Start only at these labels, one a line.",
            request => get(request)?.Select(label => new VertexScore(label, 1)).ToList(),
            (request, list) => set(request, [.. list.Select(entry => entry.Vertex)])) with
        { Type = OptionType.Vertices };

    /// <summary>A list of vertices with weights.</summary>
    public static JobOption Vertices(
        string name,
        string help,
        Func<TRequest, IReadOnlyList<VertexScore>?> get,
        Func<TRequest, IReadOnlyList<VertexScore>, TRequest> set) =>
        Of(name, OptionType.WeightedVertices, "file", help, set) with { List = request => get((TRequest)request) };

    public static JobOption Names(string name, string value, string help, Func<TRequest, IReadOnlyList<string>, TRequest> set) =>
        Of(name, OptionType.Names, value, help, set);

    /// <summary>A kind that has this option overrides <see cref="JobKind.TypesOf"/>.</summary>
    public static JobOption Types(string help, Func<TRequest, IReadOnlyDictionary<string, string>, TRequest> set) =>
        Of("types", OptionType.Types, "file", help, set);

    private static JobOption Of<T>(string name, OptionType type, string value, string help, Func<TRequest, T, TRequest> set) =>
        new(name, type, value, help, (request, given) => set((TRequest)request, (T)given));
}
