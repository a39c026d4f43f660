using Parquet.Serialization;

namespace OrleansWalks.Formats.Tests;

public sealed class ParquetTests
{
    internal static async Task<byte[]> FileAsync(params Row[] rows)
    {
        var stream = new MemoryStream();
        await ParquetSerializer.SerializeAsync(rows, stream, new Parquet.ParquetOptions { RowGroupSize = 2 });
        return stream.ToArray();
    }

    [Fact]
    public async Task Columns_are_found_by_name_in_every_row_group()
    {
        var file = await FileAsync(new("é a", 1, 0.5), new("b", 2, 0), new("c", 9_000_000_000, 2));
        var graph = await Loaded.BytesAsync(file);
        Assert.Equal("é a>1:0.5 b>2:0 c>9000000000:2", graph.Text);
        Assert.Contains("'Seen' is ignored", graph.Notes);
        Assert.Equal(
            "1>é a 2>b 9000000000>c", (await Loaded.BytesAsync(Scratch.Gzip(file), "--source dst --target src --unweighted")).Text);
    }

    [Fact]
    public async Task Bad_rows_and_columns_are_named()
    {
        Row good = new("a", 1, 1);
        await Loaded.RefusedAsync(Loaded.BytesAsync(await FileAsync(good, good, new(null, 1, 1), good)), "row 3: a label is missing");
        await Loaded.RefusedAsync(Loaded.BytesAsync(await FileAsync(good, new("a", 1, null))), "row 2: the weight is missing");
        await Loaded.RefusedAsync(Loaded.BytesAsync(await FileAsync(new Row("a", 1, -1))), "row 1: the weight is negative");
        await Loaded.RefusedAsync(Loaded.BytesAsync(await FileAsync(good), "--source Seen"), "'Seen' holds neither");
        await Loaded.RefusedAsync(Loaded.BytesAsync((await FileAsync(good))[..^9]), "truncated");
        await Loaded.RefusedAsync(Loaded.TextAsync("1 2\n", "--input-format parquet"), "not Parquet");
    }

    [Fact]
    public async Task Options_fill_nulls_and_rename_labels()
    {
        var file = await FileAsync(new("1.0", 1, null), new("2", 1, 5), new("3", 2, double.NaN));
        var graph = await Loaded.BytesAsync(file, "--default-weight 2 --sides u,m --numeric-labels");
        Assert.Equal("u:1>m:1:2 u:2>m:1:5 u:3>m:2:2", graph.Graph);
    }

    [Fact]
    public async Task A_type_column_gives_directions()
    {
        var file = new MemoryStream();
        await ParquetSerializer.SerializeAsync<Typed>([new("a", "b", "Undirected"), new("b", "c", null)], file);
        Assert.Equal("b>c a>b b>a", (await Loaded.BytesAsync(file.ToArray())).Graph);
    }

    [Theory]
    [InlineData(0x15, 1)]
    [InlineData(0x1C, 1_000_000)]
    public Task A_footer_with_an_endless_number_or_endless_nesting_is_refused(byte field, int times)
    {
        byte[] file = [.. "PAR1"u8, .. Enumerable.Repeat(field, times), .. BitConverter.GetBytes(times), .. "PAR1"u8];
        return Loaded.RefusedAsync(Loaded.BytesAsync(file, "--input-format parquet"), "damaged");
    }

    internal sealed record Typed(string Source, string Target, string? Type);

    internal sealed record Row(string? Src, long Dst, double? Weight, bool Seen = false);
}
