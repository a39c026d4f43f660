using System.Globalization;
using System.Text;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Tests;

/// <summary>Most rows of a large file are read many at a time. Reading them one by one is the check.</summary>
public sealed class RunTests
{
    private static readonly string[] Odd =
    [
        "0", "007", "00", "99999999", "100000000", "1x", "-3", "é", "a\u00A0", "\uFEFFa",
        "#a", "a#b", "a #b", "{a", "\"a\"", "a b", " a", "", "a\0",
    ];

    [Theory]
    [InlineData(" ", null, 2)]
    [InlineData(",", null, 2)]
    [InlineData(",", "#", 3)]
    [InlineData("\t", null, 3)]
    [InlineData("1", null, 2)]
    public void Runs_and_pairs_are_the_rows_that_come_one_by_one(string delimiter, string? marks, int width)
    {
        var random = new Random(1);
        string Cell() => random.Next(12) switch
        {
            0 => Odd[random.Next(Odd.Length)],
            1 => new string('w', random.Next(200)),
            _ => random.Next(1 << random.Next(28)).ToString(CultureInfo.InvariantCulture),
        };
        string Row() => string.Join(
                random.Next(30) == 0 ? "\t" : delimiter, Enumerable.Range(0, width + (random.Next(20) / 19)).Select(_ => Cell()))
            + random.Next(12) switch { 0 => "\r", 1 => "\n\n", < 5 => "\r\n", _ => "\n" };
        var text = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, 20_000).Select(_ => Row())));
        var dialect = new Dialect(delimiter, marks) { TrailerColumn = 2 };
        var (bulk, single, pairs, inBulk) = (new RowScanner(text, dialect), new RowScanner(text, dialect), new uint[6], 0);
        void Expect(IEnumerable<string> fields)
        {
            Assert.True(single.Next() && !single.IsComment);
            Assert.Equal(Enumerable.Range(0, single.PaddedCount).Select(column => Encoding.UTF8.GetString(single.Label(column))), fields);
            inBulk++;
        }

        do
        {
            foreach (var pair in pairs[..bulk.ReadPairs(pairs)].Chunk(2))
            {
                Expect(pair.Select(number => number.ToString(CultureInfo.InvariantCulture)));
            }

            var rows = bulk.PeekRun(width).ToArray().Chunk(width).Take(random.Next(8)).ToList();
            rows.ForEach(row => Expect(row.Select(field => Encoding.UTF8.GetString(text, field.Start, field.Length))));
            bulk.SkipRun(rows.Count, width);
            Assert.Equal((single.Lines, single.Consumed), (bulk.Lines, bulk.Consumed));
        }
        while (bulk.Next() & single.Next());

        Assert.InRange(inBulk, delimiter == "1" ? 100 : 5000, 20_000);
    }

    /// <summary>A number may be met in a run or alone, and before or after the table of numbers has grown to hold it.</summary>
    [Theory]
    [InlineData("", "\n")]
    [InlineData("--weight 3", " 2.5\r\n")]
    public async Task A_label_is_one_vertex_however_it_is_read(string options, string end)
    {
        var random = new Random(2);
        string Label(int row) => random.Next(400) switch
        {
            0 => $"0{random.Next(9)}",
            1 => $"1 label of many bytes {random.Next(9)}".Replace(' ', '_'),
            2 => $"{random.Next(300) * 1009}",
            3 when row % 9 == 0 => $"{99_999_990 + random.Next(20)}",
            _ => $"{random.Next(1 + (row / 100)) * 1009}",
        };
        var edges = Enumerable.Range(0, 30_000).Select(row => new Edge(Label(row), Label(row), options == "" ? 1 : 2.5)).ToList();
        var text = string.Concat(edges.Select((edge, row) => $"{edge.Source}{(row % 301 == 300 ? "  " : " ")}{edge.Target}{end}"));
        Assert.Equal(edges, (await Loaded.TextAsync(text, options)).Edges);
    }

    [Fact]
    public async Task A_row_that_needs_a_remark_gets_it_with_its_line_in_the_middle_of_a_run()
    {
        var rows = string.Concat(Enumerable.Range(0, 3000).Select(row => $"{row},{row + 1}\n"));
        var loaded = await Loaded.TextAsync($"source,target\n{rows}Source,Target\n{rows}total,7\n{rows}");
        Assert.Equal(9001, loaded.Edges.Count);
        Assert.Matches("line 3002.*repeats the header", loaded.Notes);
        Assert.Matches("line 6003.*other labels are numbers", loaded.Notes);
    }
}
