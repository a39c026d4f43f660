using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace OrleansWalks.Formats.Text;

/// <summary>
/// Reads weights with a decimal point or comma, whatever the locale. In 1,234 the mark could be either a decimal mark or
/// a thousands separator, so the file's other weights must vouch for it.
/// </summary>
internal sealed class WeightParser
{
    private const int ExactDigits = 15;
    private const int LongestBytes = 400;

    private readonly byte _decimalMark;
    private readonly string _remedy;

    /// <param name="sample">Some of the file's weights.</param>
    /// <param name="delimiter">The file's delimiter. Spreadsheets write semicolons where the comma is the decimal mark.</param>
    /// <param name="remedy">What to do about a bad weight, as a sentence.</param>
    public WeightParser(IEnumerable<string> sample, string delimiter, string remedy)
    {
        _remedy = remedy;
        var weights = sample.Select(Encoding.UTF8.GetBytes).ToList();
        var commas = weights.Find(weight => LastMark(weight) != 0 && !CouldBeGrouped(weight)) is { } sure
            ? LastMark(sure) == ','
            : delimiter == ";" && weights.Exists(weight => LastMark(weight) != '.');
        _decimalMark = (byte)(commas ? ',' : '.');
    }

    /// <summary>What a missing weight stands for. If null, it is an error.</summary>
    public double? Default { get; init; }

    /// <summary>What to do about a missing weight, if that differs from what to do about a bad one.</summary>
    public string? MissingRemedy { get; init; }

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>For text that a program wrote. Gives NaN if it is missing, and infinity, which no default replaces, for junk.</summary>
    public static double ParseInvariant(ReadOnlySpan<byte> text) =>
        text.IsEmpty || MissingValues.Contain(text) ? double.NaN
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var weight) ? weight
        : double.PositiveInfinity;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Parse(RowScanner row, int column) =>
        row[column].IsEmpty ? Default ?? throw row.Error($"the weight in column {column + 1} is missing. {MissingRemedy ?? _remedy}")
        : TryParsePlain(row[column], out var weight) ? weight
        : ParseText(row, row[column]);

    /// <summary>The field is not empty. Up to 15 digits and their power of ten are exact, so one division rounds correctly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryParsePlain(ReadOnlySpan<byte> field, out double weight)
    {
        var (digits, mark) = (0L, -1);
        for (var i = 0; i < field.Length; i++)
        {
            if (char.IsAsciiDigit((char)field[i]) && i < ExactDigits)
            {
                digits = (10 * digits) + (field[i] - '0');
            }
            else if (field[i] == _decimalMark && mark < 0 && field.Length > 1)
            {
                mark = i;
            }
            else
            {
                weight = 0;
                return false;
            }
        }

        weight = mark < 0 ? digits : digits / PowersOfTen[field.Length - 1 - mark];
        return true;
    }

    private static byte LastMark(ReadOnlySpan<byte> field) => field.LastIndexOfAny(".,"u8) is >= 0 and var at ? field[at] : default;

    /// <summary>One to three digits, then groups of three after the same mark.</summary>
    private static bool CouldBeGrouped(ReadOnlySpan<byte> field)
    {
        var first = field.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        if (first is < 1 or > 3 || field[0] == '0' || field[first] is not ((byte)'.' or (byte)',') || (field.Length - first) % 4 != 0)
        {
            return false;
        }

        for (var at = first; at < field.Length; at += 4)
        {
            if (field[at] != field[first] || field.Slice(at + 1, 3).ContainsAnyExceptInRange((byte)'0', (byte)'9'))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The length of a space or apostrophe between a digit and a group of three, or else 0.</summary>
    private static int GroupingBytes(ReadOnlySpan<byte> field, int at)
    {
        var bytes = field[at..] switch
        {
            [(byte)' ' or (byte)'\'', ..] => 1,
            [0xC2, 0xA0, ..] => 2,
            [0xE2, 0x80, 0xAF or 0x99, ..] => 3,
            _ => 0,
        };
        var rest = field[(at + bytes)..];
        var digits = rest.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and var end ? end : rest.Length;
        return at > 0 && char.IsAsciiDigit((char)field[at - 1]) && digits == 3 ? bytes : 0;
    }

    /// <summary>Rewrites the number with a decimal point and no thousands separators.</summary>
    private static ReadOnlySpan<byte> Normalize(ReadOnlySpan<byte> field, Span<byte> buffer)
    {
        var mark = field.LastIndexOfAny(".,"u8);
        var grouped = mark > 0 && CouldBeGrouped(field[..mark]) && LastMark(field[..mark]) != field[mark];
        var length = 0;
        for (var i = 0; i < field.Length; i++)
        {
            if (GroupingBytes(field, i) is > 0 and var skipped)
            {
                i += skipped - 1;
            }
            else if (!(grouped && i < mark && field[i] is (byte)'.' or (byte)','))
            {
                buffer[length++] = i == mark ? (byte)'.' : field[i];
            }
        }

        return buffer[..length];
    }

    /// <summary>For a weight in any spelling, which may be only part of a field.</summary>
    public double ParseText(RowScanner row, ReadOnlySpan<byte> field)
    {
        if (MissingValues.Contain(field))
        {
            return Default ?? throw row.Error($"the weight {LabelText.Quote(field)} is not a finite number. {MissingRemedy ?? _remedy}");
        }

        if (CouldBeGrouped(field) && LastMark(field) != _decimalMark)
        {
            throw row.Error($"the weight {LabelText.Quote(field)} is ambiguous: its mark may separate thousands or decimals. "
                + "Write weights without thousands separators, and with one kind of decimal mark.");
        }

        var number = field.Length <= LongestBytes ? Normalize(field, stackalloc byte[field.Length]) : [];
        var isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var weight);
        return isNumber && double.IsFinite(weight) && weight >= 0
            ? Math.Abs(weight)
            : throw row.Error($"the weight {LabelText.Quote(field)} is {(weight < 0 ? "negative" : "not a finite number")}. {_remedy}");
    }
}
