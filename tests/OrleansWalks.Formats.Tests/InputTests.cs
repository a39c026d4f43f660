using System.IO.Compression;
using System.Text;
using OrleansWalks.Core;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Tests;

public sealed class InputTests : IDisposable
{
    private const string Accented = "source,target\r\nZoë,Æsir\r\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    public async Task Unicode_encodings_are_recognised(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] bytes = [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Accented)];
        Assert.Equal("Zoë>Æsir", (await Loaded.BytesAsync(bytes)).Text);
        Assert.Equal("Zoë>Æsir", (await Loaded.BytesAsync(Scratch.Gzip(bytes))).Text);
    }

    [Fact]
    public async Task A_code_page_must_be_named()
    {
        var bytes = Encoding.Latin1.GetBytes(Accented);
        await Loaded.RefusedAsync(Loaded.BytesAsync(bytes), "line 2", "--encoding");
        await Loaded.RefusedAsync(Loaded.BytesAsync(bytes, "--encoding ascii"), "line 2", "--encoding");
        await Loaded.RefusedAsync(Loaded.BytesAsync(bytes, "--encoding runes"), "'runes' is not known");
        Assert.Equal("Zoë>Æsir", (await Loaded.BytesAsync(bytes, "--encoding cp1252")).Text);
    }

    [Fact]
    public void Open_refuses_what_is_missing_empty_or_binary()
    {
        string Refusal(string path) => Assert.Throws<InvalidInputException>(() => GraphReader.Open(path, new(), new())).Message;
        Assert.Contains("absent.txt: no such file", Refusal(_scratch.PathOf("absent.txt")));
        Assert.Contains("has no files", Refusal(_scratch.Folder));
        Assert.Contains("empty", Refusal(_scratch.Write(" \r\n")));
        Assert.Contains("binary", Refusal(_scratch.Write([1, 0, 0, 0, 2, 0, 0, 0])));
        Assert.Contains("zip", Refusal(_scratch.Write([0x50, 0x4B, 3, 4, 20, 0])));
    }

    [Theory]
    [InlineData(CompressionLevel.Optimal)]
    [InlineData(CompressionLevel.NoCompression)]
    public async Task Gzip_is_refused_wherever_it_is_cut(CompressionLevel level)
    {
        var first = Scratch.Gzip("1 2\n2 3\n"u8.ToArray(), level);
        byte[] both = [.. first, .. Scratch.Gzip("3 4\n4 5\n"u8.ToArray(), level)];
        Assert.Equal("1>2 2>3 3>4 4>5", (await Loaded.BytesAsync(both)).Text);
        foreach (var length in Enumerable.Range(2, both.Length - 2).Where(length => length != first.Length))
        {
            await Loaded.RefusedAsync(Loaded.BytesAsync(both[..length]), "truncated");
        }
    }

    [Fact]
    public async Task Zstandard_is_read_in_any_number_of_frames_and_refused_wherever_it_is_cut()
    {
        var first = Scratch.Zstd("1 2 3\n"u8.ToArray());
        byte[] both = [.. first, .. Scratch.Zstd("4\n"u8.ToArray())];
        Assert.Equal("1>2 1>3 4", (await Loaded.FileAsync(_scratch.Write(both, "g.adj.zst"))).Graph);
        foreach (var length in Enumerable.Range(4, both.Length - 4).Where(length => length != first.Length))
        {
            await Loaded.RefusedAsync(Loaded.BytesAsync(both[..length]), "truncated");
        }
    }

    [Fact]
    public Task A_long_gzip_is_refused_for_its_cut_and_not_for_half_a_line() =>
        Loaded.RefusedAsync(Loaded.BytesAsync(Scratch.Gzip(Lines(50_000))[..^2000]), "truncated");

    [Fact]
    public async Task Labels_are_taken_up_to_the_limit()
    {
        var label = new string('x', Limits.LabelBytes);
        Assert.Equal($"1>2 {label}>3", (await Loaded.TextAsync($"1 2\n{label} 3\n")).Text);
        await Loaded.RefusedAsync(Loaded.TextAsync($"1 2\n{label}x 3\n"), "line 2", "4096 bytes");
    }

    [Theory]
    [InlineData("", "line 1")]
    [InlineData("1 2\n2 3\n3 4\n", "line 4")]
    [InlineData("1,2\n2,3\n3,4\n\"4\n", "line 4")]
    public Task An_endless_line_is_refused(string start, string line) =>
        Loaded.RefusedAsync(Loaded.TextAsync(start + new string('x', TextLimits.LineBytes + 100)), line, "16 MB");

    [Fact]
    public async Task Blocks_depend_on_neither_threads_nor_gzip()
    {
        var text = Lines(50_000);
        var graph = await Loaded.BytesAsync(text, threads: 1);
        Assert.Equal(Enumerable.Range(0, 50_000).Select(i => new Edge($"{i}", $"{i % 97}")), graph.Edges);
        Assert.Equal(graph.Blocks, (await Loaded.BytesAsync(Scratch.Gzip(text), threads: 5)).Blocks, SameBytes);
    }

    [LinuxFact]
    public async Task A_pipe_gives_the_blocks_of_a_file()
    {
        var (text, pipe) = (Lines(20_000), _scratch.Pipe());
        var writing = Task.Run(() =>
        {
            using var stream = new FileStream(pipe, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            text.Chunk(777).ToList().ForEach(piece => stream.Write(piece));
        });
        Assert.Equal((await Loaded.BytesAsync(text)).Blocks, (await Loaded.FileAsync(pipe)).Blocks, SameBytes);
        await writing;
    }

    [Fact]
    public Task The_first_of_several_errors_is_reported() =>
        Loaded.RefusedAsync(Loaded.BytesAsync([.. Lines(30_000), .. "x\n"u8, .. Lines(9_000), .. "y\n"u8], threads: 8), "line 30001:");

    [Fact]
    public async Task Quoted_line_breaks_survive_the_ends_of_chunks()
    {
        var rows = Enumerable.Range(0, 20_000).Select(i => $"a{i},\"one\r\n,\"\"two\r\n\",b{i}\r\n");
        var text = "source,remark,target\r\n" + string.Concat(rows);
        Assert.Equal(Enumerable.Range(0, 20_000).Select(i => new Edge($"a{i}", $"b{i}")), (await Loaded.TextAsync(text)).Edges);
        await Loaded.RefusedAsync(Loaded.TextAsync(text + "x\r\n"), "line 60002:");
    }

    [Fact]
    public async Task A_folder_is_read_in_order_with_or_without_repeated_headers()
    {
        _scratch.Write("", "part-0.csv");
        _scratch.Write("target,source,weight\nb,a,1\n", "part-1.csv");
        _scratch.Write(Scratch.Gzip("c,b,2\n"u8.ToArray()), "part-2.csv.gz");
        _scratch.Write("source,target,weight\nc,d,3\n", "part-3.csv");
        _scratch.Write("done", "_SUCCESS");
        _scratch.Write("About this graph", "README");
        var graph = await Loaded.FileAsync(_scratch.Folder);
        Assert.Equal("a>b:1 b>c:2 c>d:3", graph.Text);
        Assert.Contains("README is ignored", graph.Notes);

        _scratch.Write("source,target\nd,e\n", "part-4.csv");
        await Loaded.RefusedAsync(Loaded.FileAsync(_scratch.Folder), "part-4.csv", "differ");
    }

    [Fact]
    public async Task Reading_can_be_cancelled()
    {
        using var reader = GraphReader.Open(_scratch.Write(Lines(50_000)), new(), new());
        using var cancellation = new CancellationTokenSource();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(async () =>
        {
            await foreach (var _ in reader.ReadBlocksAsync(Loaded.BlockBytes, 2, cancellation.Token))
            {
                await cancellation.CancelAsync();
            }
        });
    }

    private static bool SameBytes(byte[] left, byte[] right) => left.AsSpan().SequenceEqual(right);

    private static byte[] Lines(int count) =>
        Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, count).Select(i => $"{i} {i % 97}\r\n")));
}
