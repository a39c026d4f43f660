using System.Globalization;
using System.Text;

namespace OrleansWalks.Formats.Doubts;

/// <summary>One spelling for labels that look the same: accents composed, invisible characters gone, and spaces single and plain.</summary>
internal static class VisibleForm
{
    public static ReadOnlySpan<byte> Of(ReadOnlySpan<byte> label)
    {
        if (label is [not (byte)' ', ..] and [.., not (byte)' ']
            && !label.ContainsAnyExceptInRange((byte)' ', (byte)'~') && label.IndexOf("  "u8) < 0)
        {
            return label;
        }

        var form = new StringBuilder(label.Length);
        foreach (var c in Encoding.UTF8.GetString(label).Where(c => !IsInvisible(c)).Select(Plain))
        {
            if (form.Length > 0 && Accents.Compose(form[^1], c) is { } composed)
            {
                form[^1] = composed;
            }
            else if (c != ' ' || (form.Length > 0 && form[^1] != ' '))
            {
                form.Append(c);
            }
        }

        return Encoding.UTF8.GetBytes(form.ToString().TrimEnd(' '));
    }

    /// <summary>The label in quotes, with escapes for the characters that would not show.</summary>
    public static string Spell(ReadOnlySpan<byte> label) => LabelText.Quote(string.Concat(Encoding.UTF8.GetString(label).Select(c =>
        IsInvisible(c) || Plain(c) != c || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark ? LabelText.Spell(c) : $"{c}")));

    private static bool IsInvisible(char c) => char.GetUnicodeCategory(c) == UnicodeCategory.Format || c is '\uFE0E' or '\uFE0F';

    /// <summary>Full-width ASCII, and the signs for micro, ohm, kelvin and ångström, have twins among the letters.</summary>
    private static char Plain(char c) => c switch
    {
        >= '\uFF01' and <= '\uFF5E' => (char)(c - '\uFF01' + '!'),
        '\u00B5' => '\u03BC',
        '\u2126' => '\u03A9',
        '\u212A' => 'K',
        '\u212B' => '\u00C5',
        _ => char.IsWhiteSpace(c) ? ' ' : c,
    };
}
