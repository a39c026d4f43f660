using System.Text.RegularExpressions;

namespace OrleansWalks.Formats.Output;

/// <summary>A label as a CSV field that a spreadsheet neither runs as a formula nor turns into another value.</summary>
internal static partial class SpreadsheetCell
{
    /// <summary>Always quoted, since in some locales a spreadsheet would split the field at a semicolon.</summary>
    public static string Of(string label)
    {
        var mark = Formula().IsMatch(label) || (Value().IsMatch(label) && !ExactInteger().IsMatch(label)) ? "'" : "";
        return $"\"{mark}{Control().Replace(label, control => LabelText.Spell(control.Value[0])).Replace("\"", "\"\"")}\"";
    }

    /// <summary>A label's own apostrophe gets one too, so that taking one off always gives the label back.</summary>
    [GeneratedRegex(@"^([\t\r\n']|\s*[-=+@\uFF0B\uFF0D\uFF1D\uFF20])")]
    private static partial Regex Formula();

    /// <summary>Numbers, dates and times, and genes such as SEPT2 and MARCH1.</summary>
    [GeneratedRegex(
        @"^\s*(\.?[0-9][-0-9.,/: ]*(e[-+]?[0-9]+|%)?|(jan|feb|mar|march|apr|may|jun|jul|aug|sept?|oct|nov|dec)[- ]?[0-9]+|true|false)\s*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Value();

    /// <summary>Beyond 11 digits a spreadsheet shows a number rounded, and saves it so.</summary>
    [GeneratedRegex(@"^(0|[1-9][0-9]{0,10})\z")]
    private static partial Regex ExactInteger();

    [GeneratedRegex(@"[\p{Cc}-[\t\r\n]]")]
    private static partial Regex Control();
}
