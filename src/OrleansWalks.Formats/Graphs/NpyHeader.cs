using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;
using OrleansWalks.Core;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>What a .npy file says of its array.</summary>
/// <param name="Type">NumPy's letter for the type: i, u, f, U or S.</param>
/// <param name="ItemBytes">The size of one value.</param>
/// <param name="IsBigEndian">Whether the most significant byte comes first.</param>
/// <param name="IsColumnMajor">Whether values are stored column by column.</param>
/// <param name="Shape">The length of each dimension.</param>
/// <param name="DataOffset">Where the values start.</param>
internal sealed partial record NpyHeader(char Type, int ItemBytes, bool IsBigEndian, bool IsColumnMajor, long[] Shape, int DataOffset)
{
    public static bool Matches(ReadOnlySpan<byte> head) => head is [0x93, .. var rest] && rest.StartsWith("NUMPY"u8);

    public static NpyHeader Read(ReadOnlySpan<byte> head, Reading reading)
    {
        var (start, length) = !Matches(head) || head.Length < 12 ? (0, uint.MaxValue)
            : head[6] == 1 ? (10, BinaryPrimitives.ReadUInt16LittleEndian(head[8..]))
            : (12, BinaryPrimitives.ReadUInt32LittleEndian(head[8..]));
        var fields = new Dictionary<string, string>();
        for (var entries = new PrintedDictionary(length <= head.Length - start ? head.Slice(start, (int)length) : []); entries.Next();)
        {
            fields[Encoding.UTF8.GetString(entries.Key)] = Encoding.UTF8.GetString(entries.Value);
        }

        long[] shape =
            [.. fields.GetValueOrDefault("shape", "?").Split([.. "(), L"], StringSplitOptions.RemoveEmptyEntries).Select(Sample.Whole)];
        if (shape.Contains(-1) || !fields.TryGetValue("descr", out var description)
            || fields.GetValueOrDefault("fortran_order") is not (("True" or "False") and var order))
        {
            throw reading.Error("this is not a .npy array, or its header is damaged. Save it again with numpy.save.");
        }

        var type = Description().Match(description);
        var (letter, size) = type.Success ? (type.Groups[1].Value[0], (int)Sample.Whole(type.Groups[2].Value)) : default;
        return (letter, size) is ('i' or 'u', 1 or 2 or 4 or 8) or ('f', 2 or 4 or 8) or ('U' or 'S', > 0 and <= Limits.LabelBytes)
            ? new NpyHeader(letter, letter == 'U' ? 4 * size : size, description[0] == '>', order == "True", shape, start + (int)length)
            : throw reading.Error($"the array's type {LabelText.Quote(description)} is neither numbers nor text. " + description switch
            {
                "|b1" => $"If it is an adjacency matrix, convert it in Python: {ForeignFormats.ToMatrixMarket("numpy.load(FILE)")}.",
                ['[', ..] => "Save its records as CSV: pandas.DataFrame(array).to_csv('edges.csv', index=False).",
                _ => "Save it again as array.astype(str).",
            });
    }

    [GeneratedRegex(@"^[<>|=]([a-zA-Z])([0-9]{1,6})\z")]
    private static partial Regex Description();
}
