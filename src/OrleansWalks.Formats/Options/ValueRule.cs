using System.Globalization;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Formats.Options;

/// <summary>How an option's text becomes its value, on the command line and in the HTTP API alike.</summary>
/// <param name="JsonType">The value's type in a JSON schema.</param>
/// <param name="Expected">What the text must be, in words.</param>
/// <param name="Parse">Returns null for any other text.</param>
internal sealed record ValueRule(string JsonType, string Expected, Func<string, object?> Parse)
{
    public static ValueRule Switch { get; } = new("boolean", "true or false", text => bool.TryParse(text, out var on) ? on : null);

    public static ValueRule Text { get; } = new("string", "text", text => text);

    public static ValueRule Count { get; } = new("integer", "a whole number up to 2147483647", text =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null);

    public static ValueRule Real { get; } = new("number", "a number, such as 0.5", text =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var real) && double.IsFinite(real) ? real : null);

    public static ValueRule Size { get; } = new("string", "a size, such as 512MB or 4GB", text =>
        ByteSize.TryParse(text, out var bytes) ? bytes : null);

    public static ValueRule Pair { get; } = new("string", "two names with a comma between them", text =>
        text.Split(',', StringSplitOptions.TrimEntries) is [var first, var second] ? (first, second) : null);

    public static ValueRule Seed { get; } = new("integer", "a whole number, 0 or more", text =>
        ulong.TryParse(text, CultureInfo.InvariantCulture, out var seed) ? seed : null);

    /// <summary>The words of a choice.</summary>
    public IReadOnlyList<string> Words { get; private init; } = [];

    public static ValueRule Choice<T>(params (string Word, T Value)[] choices)
    {
        var words = choices.Select(choice => choice.Word).ToList();
        return new("string", $"one of {string.Join(", ", words)}", text =>
            words.IndexOf(text.ToLowerInvariant()) is >= 0 and var index ? choices[index].Value : null)
        { Words = words };
    }

    /// <summary>The message for a text that <see cref="Parse"/> refuses.</summary>
    public string Refusal(string name, string text) => $"{name} needs {Expected}, not '{text}'.";
}
