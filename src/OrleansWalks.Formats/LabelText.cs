using System.Globalization;
using System.Text;

namespace OrleansWalks.Formats;

/// <summary>Keeps labels and file content from acting on a terminal.</summary>
internal static class LabelText
{
    private const int QuotedChars = 60;

    /// <summary>Spells out control characters, and the marks that break lines or reverse the direction of text.</summary>
    public static string ForTerminal(string text)
    {
        var visible = new StringBuilder(text.Length);
        foreach (var c in text)
        {
            if (char.IsControl(c) || c is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069'))
            {
                visible.Append(Spell(c));
            }
            else
            {
                visible.Append(c);
            }
        }

        return visible.ToString();
    }

    /// <summary>File content for a message: visible, short and in quotes.</summary>
    public static string Quote(string text) => $"'{ForTerminal(text.Length > QuotedChars ? text[..QuotedChars] + "..." : text)}'";

    public static string Quote(ReadOnlySpan<byte> utf8) => Quote(Encoding.UTF8.GetString(utf8[..Math.Min(utf8.Length, 8 * QuotedChars)]));

    /// <summary>The first few of some names, each in quotes.</summary>
    public static string QuoteSome(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(8).Select(name => Quote(name))) + (names.Count > 8 ? " and more" : "");

    /// <summary>The backslash escape of a character, as in messages and results alike.</summary>
    public static string Spell(char c) => c switch
    {
        '\t' => @"\t",
        '\n' => @"\n",
        '\r' => @"\r",
        ' ' => @"\s",
        '\\' => @"\\",
        _ => string.Create(CultureInfo.InvariantCulture, $@"\u{(int)c:x4}"),
    };
}
