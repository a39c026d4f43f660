using System.Globalization;
using System.Text;
using CsCheck;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Tests;

/// <summary>CsCheck's seed fixes only its first case, so every case is drawn here from a generator with a fixed seed.</summary>
public sealed class PropertyTests
{
    private static readonly Gen<byte> Troublesome = Gen.OneOf(Gen.Byte, Among("\"\"\r\n\n\t ,,;#%{.-e019\0"u8.ToArray()));

    [Theory]
    [InlineData("# graph\n1 2\n2 3\n3 1\n10 11\n11 12\n12 13\n13 14\n14 15\n15 16\n16 17\n17 18\n18 19\n19 20\n", "")]
    [InlineData("a b 2\na c 1\nb c 1.5\nc a 0\n", "--weight 3")]
    [InlineData("Title\nsource,target,weight\r\n\"Doe, \"\"J\"\"\",Zoë,1.5\r\nZoë,\"b\nc\",2\r\n", "")]
    [InlineData("from;to;weight\na;b;1.200,5\nb;c;2\n", "--encoding shift_jis")]
    [InlineData("%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 2\n2 1 .5\n4 3 2\n", "")]
    [InlineData("% bip posweighted\n% 2 2 2\n1 1 2\n2 1 3\n", "")]
    [InlineData("1 2 3\n2\n3 1\n", "--input-format adjacency")]
    [InlineData("Source,Target,Type\na,b,Undirected\nb,c,Directed\n", "--sides u,m --numeric-labels")]
    [InlineData("a b {'weight': 2, 'c': [1]}\nb c {}\n", "")]
    [InlineData(",0,1,2\n0,5,1,0\n1,1,0,1\n2,1,1,0\n", "")]
    [InlineData("3 2 1\n2 5\n1 5 3 2\n2 2\n", "")]
    [InlineData("c roads\np sp 3 2\na 1 2 5\na 2 3 1\n", "--weight 4")]
    [InlineData("a pp b c\nd\n", "--input-format sif")]
    [InlineData("<u:a> <u:p> _:b .\n_:b <u:p> \"x\\\"\"@en .\n", "")]
    [InlineData("<graphml><key id='weight'/><graph><edge source='a' target='b'><data key='weight'>2</data></edge></graph></graphml>", "")]
    public async Task A_mutated_graph_gives_a_result_or_a_clear_error(string text, string options)
    {
        var bytes = Encoding.UTF8.GetBytes(text);
        await SurvivesMutationsAsync(bytes, 600, path => Loaded.FileAsync(path, options));
        await SurvivesMutationsAsync(Scratch.Gzip(bytes), 50, path => Loaded.FileAsync(path, options));
        await SurvivesMutationsAsync([0xFF, 0xFE, .. Encoding.Unicode.GetBytes(text)], 50, path => Loaded.FileAsync(path, options));
    }

    [Fact]
    public async Task Mutated_Parquet_gives_a_result_or_a_clear_error()
    {
        var valid = await ParquetTests.FileAsync(new("a", 1, 2), new("b", 2, 3), new("c", 3, 4));
        await SurvivesMutationsAsync(valid, 1000, path => Loaded.FileAsync(path));
    }

    [Fact]
    public async Task A_mutated_array_or_Zstandard_file_gives_a_result_or_a_clear_error()
    {
        await SurvivesMutationsAsync(NpyTests.Array("<f8", "(2, 3)", 0, 1, 0.5, 1, 2, 3), 600, path => Loaded.FileAsync(path));
        await SurvivesMutationsAsync(Scratch.Zstd("1 2\n2 3\n"u8.ToArray()), 100, path => Loaded.FileAsync(path));
    }

    [Theory]
    [InlineData("vertex,weight\na,2\n\"b c\",0.5\n", true)]
    [InlineData("a 2\nNew York 0,5\nb\n", true)]
    [InlineData("id\n1\n2\n", false)]
    public Task A_mutated_label_file_gives_a_result_or_a_clear_error(string text, bool weighted) =>
        SurvivesMutationsAsync(Encoding.UTF8.GetBytes(text), 1000, path => Task.FromResult(LabelFile.Read(path, weighted, new())));

    [Theory]
    [InlineData(' ')]
    [InlineData('\t')]
    [InlineData(',')]
    public void The_vector_path_splits_lines_as_the_general_path_does(char delimiter)
    {
        // The vector path needs a window of text ahead, so padding turns it on and its absence turns it off.
        var piece = Gen.Frequency(
            (6, Gen.String[Gen.Char["ab09.-"], 1, 12]), (4, Gen.Const($"{delimiter}")), (1, Gen.String[Gen.Char[" \t#{!é"], 1, 1]));
        foreach (var pieces in Cases(piece.Array[1, 12].Where(pieces => string.Concat(pieces).Length < 64), 20_000))
        {
            var line = string.Concat(pieces);
            Assert.Equal(Split(line), Split(line + "\r\n" + new string('\n', 80)));
        }

        string Split(string text)
        {
            var row = new RowScanner(Encoding.UTF8.GetBytes(text), new Dialect($"{delimiter}") { TrailerColumn = 2 });
            return row.Next()
                ? $"{row.IsComment} {row.PaddedCount} {string.Join('|', Enumerable.Range(0, row.Count).Select(row.Text))}"
                : "";
        }
    }

    [Fact]
    public async Task Weights_are_rounded_as_the_runtime_rounds_them()
    {
        var digits = Gen.String[Gen.Char['0', '9'], 1, 10];
        var weights = Cases(Gen.Select(digits, digits, (whole, fraction) => $"{whole}.{fraction}"), 5000).ToList();
        var graph = await Loaded.TextAsync(string.Concat(weights.Select(weight => $"a b {weight}\n")), "--weight 3");
        Assert.Equal(weights.Select(weight => double.Parse(weight, CultureInfo.InvariantCulture)), graph.Edges.Select(edge => edge.Weight));
    }

    [Fact]
    public async Task Any_labels_survive_a_quoted_CSV()
    {
        var label = Gen.String[Gen.Char["ab \t\r\n\",;#é"], 1, 16];
        var edges = Cases(Gen.Select(label, label, (source, target) => new Edge(source, target)), 20_000).ToList();
        static string Quote(string field) => $"\"{field.Replace("\"", "\"\"")}\"";
        var graph = await Loaded.TextAsync(
            "source,target\n" + string.Concat(edges.Select(edge => $"{Quote(edge.Source)},{Quote(edge.Target)}\n")));
        Assert.Equal(edges, graph.Edges);
    }

    private static Gen<T> Among<T>(T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);

    private static IEnumerable<T> Cases<T>(Gen<T> generator, int count)
    {
        var random = new PCG(1, 20_240_229);
        return Enumerable.Range(0, count).Select(index => generator.Generate(random, null, out _));
    }

    private static async Task SurvivesMutationsAsync(byte[] valid, int count, Func<string, Task> read)
    {
        using var scratch = new Scratch();
        await read(scratch.Write(valid));
        var edit = Gen.Select(Gen.Int[0, valid.Length], Among([0, 0, 0, 1, 1, 1, 2, 9, valid.Length]), Troublesome.Array[0, 2]);
        foreach (var edits in Cases(edit.Array[1, 3], count))
        {
            var bytes = valid;
            foreach (var (at, removed, inserted) in edits)
            {
                bytes = [.. bytes.Take(at), .. inserted, .. bytes.Skip(at + removed)];
            }

            var error = await Record.ExceptionAsync(() => read(scratch.Write(bytes)));
            var isClear = error is InvalidInputException && error.Message.Contains("graph.txt") && !error.Message.Any(char.IsControl);
            Assert.True(error is null || isClear, $"{Convert.ToHexString(bytes)}: {error}");
        }
    }
}
