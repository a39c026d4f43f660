using System.Buffers.Text;

namespace OrleansWalks.Formats.Text;

/// <summary>The one plain spelling of a decimal number. It works on the digits, so that long ids lose none.</summary>
internal static class NumberSpelling
{
    public const int BufferBytes = 256;

    private const int MostDigits = 100;

    /// <summary>Gives 2 for 02, +2, 2.0 and 2e+00, and 0.5 for .50. Text that is no number comes back as it is.</summary>
    public static ReadOnlySpan<byte> Plain(ReadOnlySpan<byte> text, Span<byte> buffer)
    {
        var number = text is [(byte)'+' or (byte)'-', ..] ? text[1..] : text;
        if (number is not [(>= (byte)'0' and <= (byte)'9') or (byte)'.', ..] || number.Length > MostDigits
            || (text[0] > '0' && IsDigits(text)))
        {
            return text;
        }

        var exponent = 0;
        if (number.IndexOfAny("eE"u8) is >= 0 and var e)
        {
            if (!Utf8Parser.TryParse(number[(e + 1)..], out exponent, out var used) || e + 1 + used != number.Length
                || exponent is < -MostDigits or > MostDigits)
            {
                return text;
            }

            number = number[..e];
        }

        var point = number.IndexOf((byte)'.');
        var whole = point < 0 ? number : number[..point];
        var fraction = point < 0 ? default : number[(point + 1)..];
        if (whole.Length + fraction.Length == 0 || !IsDigits(whole) || !IsDigits(fraction))
        {
            return text;
        }

        Span<byte> all = stackalloc byte[whole.Length + fraction.Length];
        whole.CopyTo(all);
        fraction.CopyTo(all[whole.Length..]);
        var digits = all.TrimStart((byte)'0');
        var wholeDigits = digits.Length - fraction.Length + exponent;
        return digits.IsEmpty ? "0"u8 : buffer[..Write(text[0] == '-', digits.TrimEnd((byte)'0'), wholeDigits, buffer)];
    }

    private static bool IsDigits(ReadOnlySpan<byte> text) => !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    /// <summary>Writes the digits with the point after so many of them, and zeros wherever that lies beyond them.</summary>
    private static int Write(bool negative, ReadOnlySpan<byte> digits, int wholeDigits, Span<byte> buffer)
    {
        buffer[0] = (byte)'-';
        var length = negative ? 1 : 0;
        for (var i = Math.Min(0, wholeDigits - 1); i < Math.Max(digits.Length, wholeDigits); i++)
        {
            if (i == wholeDigits)
            {
                buffer[length++] = (byte)'.';
            }

            buffer[length++] = i >= 0 && i < digits.Length ? digits[i] : (byte)'0';
        }

        return length;
    }
}
