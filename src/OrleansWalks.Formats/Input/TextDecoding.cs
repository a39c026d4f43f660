using System.Text;

namespace OrleansWalks.Formats.Input;

/// <summary>Turns a file's bytes into UTF-8, the only encoding that the parsers know, and refuses what is not text.</summary>
internal static class TextDecoding
{
    public static Stream ToUtf8(InputFile file, string? encodingName)
    {
        var content = file.Content;
        var named = encodingName is null ? null : Find(encodingName);
        if (Container(content.Head) is { } container)
        {
            throw file.Error($"this is {container}.");
        }

        // A mark is surer than an option, which may have been meant for another of the command's files.
        var (marked, markBytes) = ByteOrderMark(content.Head);
        content.Skip(markBytes);
        var encoding = marked ?? named ?? UnmarkedUtf16(content.Head) ?? Encoding.UTF8;
        if (encoding is not (UnicodeEncoding or UTF32Encoding) && content.Head.Contains((byte)0))
        {
            throw file.Error("this is a binary file: it holds NUL bytes. Give a text file, or name its encoding with --encoding.");
        }

        if (encoding is UTF8Encoding)
        {
            return content;
        }

        // No label in a file may hold this noncharacter, so undecodable bytes are refused where their line is known.
        encoding = (Encoding)encoding.Clone();
        encoding.DecoderFallback = new DecoderReplacementFallback("\uFFFF");
        return Encoding.CreateTranscodingStream(content, encoding, Encoding.UTF8, leaveOpen: true);
    }

    /// <summary>The file's first bytes as text, well enough to tell its markup. They are left to be read.</summary>
    public static string Peek(InputFile file)
    {
        var head = file.Content.Head;
        var (marked, markBytes) = ByteOrderMark(head);
        return (marked ?? UnmarkedUtf16(head) ?? Encoding.UTF8).GetString(head[markBytes..]);
    }

    private static Encoding Find(string name)
    {
        var provider = CodePagesEncodingProvider.Instance;
        try
        {
            return int.TryParse(name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name, out var page) && page > 0
                ? provider.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : provider.GetEncoding(name) ?? Encoding.GetEncoding(name.ToUpperInvariant() switch
                {
                    "UTF8" or "UTF-8-SIG" => "utf-8",
                    "UTF16" => "utf-16",
                    "LATIN-1" => "latin1",
                    _ => name,
                });
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InvalidInputException(
                $"--encoding {LabelText.Quote(name)} is not known. Try a name such as utf-8, utf-16, windows-1252, gbk or shift_jis.");
        }
    }

    private static (Encoding? Encoding, int Bytes) ByteOrderMark(ReadOnlySpan<byte> head) => head switch
    {
        [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
        [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
        [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
        [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
        [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
        _ => (null, 0),
    };

    /// <summary>Mostly printable ASCII, and no control characters: an array of small integers is not mistaken for it.</summary>
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> head)
    {
        if (head.Contains((byte)0))
        {
            foreach (var encoding in (Encoding[])[Encoding.Unicode, Encoding.BigEndianUnicode])
            {
                var text = encoding.GetString(head);
                if (2 * text.Count(char.IsAscii) > text.Length && !text.Any(c => char.IsControl(c) && !char.IsWhiteSpace(c)))
                {
                    return encoding;
                }
            }
        }

        return null;
    }

    private static string? Container(ReadOnlySpan<byte> head) => head switch
    {
        [0x50, 0x4B, 3, 4, ..] => "a zip archive or a spreadsheet. Unpack it, or save it as CSV",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "a spreadsheet. Save it as CSV",
        [0x42, 0x5A, 0x68, _, 0x31, 0x41, 0x59, ..] => "bzip2 data. Unpack it, or pipe it in with bzcat",
        [0xFD, 0x37, 0x7A, 0x58, 0x5A, ..] => "xz data. Unpack it, or pipe it in with xzcat",
        [0x1F, 0x8B, ..] or [0x28, 0xB5, 0x2F, 0xFD, ..] => "packed twice. Unpack it once",
        { Length: > 262 } when head[257..].StartsWith("ustar"u8) && head.Contains((byte)0) =>
            "a tar archive. Unpack it, and name a file in it",
        _ => null,
    };
}
