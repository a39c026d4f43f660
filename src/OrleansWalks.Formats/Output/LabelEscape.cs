using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace OrleansWalks.Formats.Output;

/// <summary>
/// Backslash escapes that keep a label in one piece. The backslash itself is doubled, so no two labels come out alike.
/// Percent signs would have served too, but would alter the URLs that label so many graphs.
/// </summary>
internal sealed class LabelEscape
{
    private readonly SearchValues<char> _escaped;

    private LabelEscape(Func<char, bool> breaks)
    {
        // U+3000 is the last white space in Unicode.
        var escaped = new List<char> { '\\' };
        for (var c = '\0'; c <= '\u3000'; c++)
        {
            if (char.IsControl(c) || breaks(c))
            {
                escaped.Add(c);
            }
        }

        _escaped = SearchValues.Create([.. escaped]);
    }

    /// <summary>For readers that split at any white space.</summary>
    public static LabelEscape Token { get; } = new(char.IsWhiteSpace);

    /// <summary>For readers that split at tabs and line breaks.</summary>
    public static LabelEscape Cell { get; } = new(c => c is '\u2028' or '\u2029');

    /// <summary>True of text that no escape touches: printable ASCII without spaces or backslashes.</summary>
    public static bool IsPlain(ReadOnlySpan<byte> utf8) =>
        !utf8.ContainsAnyExceptInRange((byte)'!', (byte)'~') && !utf8.Contains((byte)'\\');

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(ReadOnlySpan<char> label, IBufferWriter<byte> output)
    {
        var (bytes, plain) = (label.Length, 0);
        for (var room = output.GetSpan(bytes); plain < bytes && label[plain] is > '"' and <= '~' and not '\\'; plain++)
        {
            room[plain] = (byte)label[plain];
        }

        if (plain == bytes)
        {
            output.Advance(bytes);
            return;
        }

        // A CSV reader takes a cell that starts with a quote to run on to the next one, even rows later.
        if (this == Cell && label is ['"', ..])
        {
            for (int at; (at = label.IndexOf('"')) >= 0; label = label[(at + 1)..])
            {
                Write(label[..at], output);
                Encoding.UTF8.GetBytes(LabelText.Spell('"'), output);
            }
        }

        for (int at; (at = label.IndexOfAny(_escaped)) >= 0; label = label[(at + 1)..])
        {
            Encoding.UTF8.GetBytes(label[..at], output);
            Encoding.UTF8.GetBytes(LabelText.Spell(label[at]), output);
        }

        Encoding.UTF8.GetBytes(label, output);
    }

    public void Write(ReadOnlySpan<byte> label, IBufferWriter<byte> output)
    {
        if (IsPlain(label) && label is not [(byte)'"', ..])
        {
            output.Write(label);
            return;
        }

        var chars = ArrayPool<char>.Shared.Rent(label.Length);
        Write(chars.AsSpan(0, Encoding.UTF8.GetChars(label, chars)), output);
        ArrayPool<char>.Shared.Return(chars);
    }
}
