using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Serialization;
using OrleansWalks.Core.Graphs;
using Parquet.Serialization;

namespace OrleansWalks.Formats.Tests;

public sealed class WriterTests
{
    [Fact]
    public async Task Text_walks_are_unpadded_and_follow_the_labels_of_each_call()
    {
        var text = await WriteAsync(WalkFormat.Text, 3, ([0, 1, 0, 1, -1, -1], ["a", "007"]), ([], ["x"]), ([1, 0, -1], ["é", "50%"]));
        Assert.Equal("a 007 a\n007\n50% é\n", Encoding.UTF8.GetString(text));
    }

    [Fact]
    public async Task A_label_with_white_space_stays_one_token_unlike_any_other()
    {
        var text = await WriteAsync(WalkFormat.Text, 5, ([0, 1, 2, 3, 4], ["a b", @"a\sb", "a\t\r\nb", "a\u00A0b", "\u001B\u3000"]));
        Assert.Equal(@"a\sb a\\sb a\t\r\nb a\u00a0b \u001b\u3000" + "\n", Encoding.UTF8.GetString(text));
    }

    [Theory]
    [InlineData(7, 81, 1000)]
    [InlineData(8, 100_000, 2)]
    [InlineData(17, 1, 50_000)]
    [InlineData(4096, 7, 1000)]
    public async Task Text_is_the_same_across_pieces_and_slot_sizes(int longest, int width, int walks)
    {
        var random = new Random(longest);
        var labels = Enumerable
            .Range(1, Math.Min(longest, 30) - 1)
            .Append(longest)
            .Select(n => new string((char)('a' + (n % 26)), n))
            .ToArray();
        var rows = Enumerable
            .Range(0, walks)
            .Select(_ => random.GetItems([.. Enumerable.Range(0, labels.Length)], random.Next(width) + 1))
            .ToList();
        int[] cells = [.. rows.SelectMany(row => row.Concat(Enumerable.Repeat(-1, width - row.Length)))];
        var expected = string.Concat(rows.Select(row => string.Join(' ', row.Select(vertex => labels[vertex])) + "\n"));
        Assert.Equal(
            expected + expected,
            Encoding.UTF8.GetString(await WriteAsync(WalkFormat.Text, width, (cells, labels), (cells, labels))));
    }

    [Fact]
    public async Task Npy_is_a_header_and_the_rows()
    {
        var file = await WriteAsync(WalkFormat.Npy, 2, ([5, 6], []), ([7, -1], []));
        var header = "{'descr': '<i4', 'fortran_order': False, 'shape': (2, 2), }".PadRight(117);
        Assert.Equal($"\u0093NUMPY\u0001\0v\0{header}\n", Encoding.Latin1.GetString(file[..128]));
        Assert.Equal([5, 6, 7, -1], MemoryMarshal.Cast<byte, int>(file.AsSpan(128)).ToArray());
    }

    [Fact]
    public async Task Npy_with_fewer_walks_than_its_header_says_is_not_completed()
    {
        await using var writer = WalkWriter.Create(WalkFormat.Npy, Stream.Null, walks: 1, width: 2, threads: 1);
        await Assert.ThrowsAsync<InvalidOperationException>(() => writer.CompleteAsync(CancellationToken.None));
    }

    [Fact]
    public async Task Parquet_has_a_list_of_labels_for_each_walk()
    {
        var file = await WriteAsync(WalkFormat.Parquet, 3, ([0, 1, 0, 1, -1, -1], ["a b", "é"]), ([0, 0, -1], ["c"]));
        var rows = await ParquetSerializer.DeserializeAsync<WalkRow>(new MemoryStream(file));
        Assert.Equal(["a b|é|a b", "é", "c|c"], rows.Data.Select(row => string.Join('|', row.Walk)));
    }

    [Fact]
    public void Label_lists_keep_spaces_and_escape_line_breaks()
    {
        var stream = new MemoryStream();
        LabelListWriter.Write(stream, LabelTable.Of(["a b", "c\nd"]));
        LabelListWriter.Write(stream, LabelTable.Of([@"c\nd"]));
        Assert.Equal("a b\nc\\nd\nc\\\\nd\n", Encoding.UTF8.GetString(stream.ToArray()));
    }

    [Fact]
    public void Scores_are_exact_in_any_locale()
    {
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");
        var stream = new MemoryStream();
        using (var writer = new ScoreWriter(stream, ScoreFormat.Tsv, "vertex", "score"))
        {
            writer.WriteRow(["New York"], 0.1 + 0.2);
            writer.WriteRow(["a\tb", "é\u2028"], 1.5e-9);
        }

        Assert.Equal("vertex\tscore\nNew York\t0.30000000000000004\na\\tb\té\\u2028\t1.5E-09\n", Encoding.UTF8.GetString(stream.ToArray()));
    }

    [Theory]
    [InlineData("\"open", @"\u0022open")]
    [InlineData("\"Al\"\t\"Y\"", @"\u0022Al\u0022\t\u0022Y\u0022")]
    [InlineData("Al \"Y\"", "Al \"Y\"")]
    public void No_cell_starts_with_a_quote(string label, string cell)
    {
        var stream = new MemoryStream();
        LabelListWriter.Write(stream, LabelTable.Of([label]));
        Assert.Equal($"{cell}\n", Encoding.UTF8.GetString(stream.ToArray()));
        Assert.Equal($"vertex\tscore\n{cell}\t0.5\n", Scores(ScoreFormat.Tsv, label));
    }

    [Theory]
    [InlineData("Doe, \"J\"\n\\é", "Doe, \"\"J\"\"\n\\é")]
    [InlineData("42", "42")]
    [InlineData("3M", "3M")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData("'tis", "''tis")]
    [InlineData("007", "'007")]
    [InlineData("1e5", "'1e5")]
    [InlineData("1234567890123456789", "'1234567890123456789")]
    [InlineData("SEPT2", "'SEPT2")]
    [InlineData("a\u001B[2J", @"a\u001b[2J")]
    public void A_label_in_a_CSV_stays_text(string label, string field) =>
        Assert.Equal($"\uFEFFvertex,score\n\"{field}\",0.5\n", Scores(ScoreFormat.Csv, label));

    [Fact]
    public void Controls_are_spelled_out_for_a_terminal() =>
        Assert.Equal(@"é \u001b[2J\n\u009b\u202e\", LabelText.ForTerminal("é \u001B[2J\n\u009B\u202E\\"));

    private static string Scores(ScoreFormat format, string label)
    {
        var stream = new MemoryStream();
        using var writer = new ScoreWriter(stream, format, "vertex", "score");
        writer.WriteRow([label], 0.5);
        writer.Flush();
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    /// <summary>Writes through an output file, whose stream cannot seek.</summary>
    private static async Task<byte[]> WriteAsync(WalkFormat format, int width, params (int[] Cells, string[] Labels)[] calls)
    {
        using var scratch = new Scratch();
        using var file = OutputFile.Create(scratch.PathOf("walks"));
        await using var writer = WalkWriter.Create(format, file.Stream, calls.Sum(call => call.Cells.Length) / width, width, threads: 3);
        foreach (var (cells, labels) in calls)
        {
            var rows = MemoryMarshal.AsBytes(cells.AsSpan()).ToArray();
            await writer.WriteAsync(rows, writer.NeedsLabels ? LabelTable.Of(labels) : null, CancellationToken.None);
            Array.Clear(rows);
        }

        await writer.CompleteAsync(CancellationToken.None);
        file.Commit();
        return await File.ReadAllBytesAsync(scratch.PathOf("walks"));
    }

    private sealed class WalkRow
    {
        [JsonPropertyName("walk")]
        public List<string> Walk { get; set; } = [];
    }
}
