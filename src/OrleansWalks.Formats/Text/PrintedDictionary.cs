using System.Text;

namespace OrleansWalks.Formats.Text;

/// <summary>Steps through the entries of a dictionary as Python prints it, or as JSON has it.</summary>
internal ref struct PrintedDictionary(ReadOnlySpan<byte> text)
{
    private ReadOnlySpan<byte> _rest = text is [(byte)'{', ..] ? text[1..] : default;

    /// <summary>Without its quotes.</summary>
    public ReadOnlySpan<byte> Key { get; private set; }

    /// <summary>Without its quotes.</summary>
    public ReadOnlySpan<byte> Value { get; private set; }

    /// <summary>Whether the entries have ended at the closing brace, and not at damage.</summary>
    public readonly bool IsClosed => _rest.TrimStart((byte)' ') is [(byte)'}', ..];

    public static bool IsOne(string field) =>
        field is ['{', ..] && Encoding.UTF8.GetBytes(field) is var bytes && Length(bytes) > 0;

    /// <summary>The length of the dictionary that the text starts with, or 0.</summary>
    public static int Length(ReadOnlySpan<byte> text)
    {
        var entries = new PrintedDictionary(text);
        while (entries.Next())
        {
        }

        return entries.IsClosed ? text.Length - entries._rest.TrimStart((byte)' ').Length + 1 : 0;
    }

    public bool Next()
    {
        var colon = FindOutside(_rest, ":}"u8);
        var end = colon < 0 || _rest[colon] != ':' ? -1 : FindOutside(_rest[colon..], ",}"u8);
        if (end < 0)
        {
            return false;
        }

        Key = _rest[..colon].Trim(" '\""u8);
        Value = _rest.Slice(colon + 1, end - 1).Trim(" '\""u8);
        _rest = _rest[(colon + end + (_rest[colon + end] == ',' ? 1 : 0))..];
        return true;
    }

    /// <summary>The first of the stops that is in no string and no brackets, or -1.</summary>
    private static int FindOutside(ReadOnlySpan<byte> text, ReadOnlySpan<byte> stops)
    {
        for (int i = 0, depth = 0, quote = 0; i < text.Length; i++)
        {
            var next = text[i];
            if (quote != 0)
            {
                i += next == '\\' ? 1 : 0;
                quote = next == quote ? 0 : quote;
            }
            else if (depth == 0 && stops.Contains(next))
            {
                return i;
            }
            else
            {
                quote = next is (byte)'\'' or (byte)'"' ? next : 0;
                depth += "([{"u8.Contains(next) ? 1 : ")]}"u8.Contains(next) ? -1 : 0;
            }
        }

        return -1;
    }
}
