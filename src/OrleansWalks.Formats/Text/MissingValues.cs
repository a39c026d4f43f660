namespace OrleansWalks.Formats.Text;

/// <summary>The words that R, pandas, databases and spreadsheets write where there is no value.</summary>
internal static class MissingValues
{
    public static bool Contain(ReadOnlySpan<byte> field) => field.Length is >= 2 and <= 4
        && (field.SequenceEqual("NA"u8) || field.SequenceEqual("NaN"u8) || field.SequenceEqual("nan"u8) || field.SequenceEqual("<NA>"u8)
            || field.SequenceEqual("null"u8) || field.SequenceEqual("NULL"u8) || field.SequenceEqual("None"u8)
            || field.SequenceEqual("N/A"u8) || field.SequenceEqual("n/a"u8) || field.SequenceEqual("#N/A"u8)
            || field.SequenceEqual(@"\N"u8));
}
