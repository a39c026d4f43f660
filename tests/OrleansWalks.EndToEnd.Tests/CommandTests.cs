using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using OrleansWalks.Testing.Algorithms;

namespace OrleansWalks.EndToEnd.Tests;

public sealed class CommandTests : IDisposable
{
    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public async Task Walks_keep_their_labels_and_end_at_dead_ends()
    {
        var ran = (
            await _shell.RunAsync(
                @"printf '# c\r\n007 7\r\n7 é\r\na b\r\nb a\r\n' | gzip | owalk sample - --method doubling --length 9 --per-vertex 1 --report r.json"
            )).Succeeded();
        Assert.Equal(["007 7 é", "7 é", "a b a b a b a b a b", "b a b a b a b a b a", "é"], ran.Lines.Order(StringComparer.Ordinal));
        Assert.Contains("edge list, 5 vertices, 4 edges, directed, unweighted, 1 dead ends", ran.Error);
        var report = _shell.Json("r.json");
        Assert.Equal(("doubling", 21), (report.GetProperty("method").GetString(), report.GetProperty("steps").GetInt32()));
        Assert.Equal(
            report.GetProperty("rounds").GetInt32(),
            report.GetProperty("stages").EnumerateArray().Sum(stage => stage.GetProperty("rounds").GetInt32()));
    }

    [Theory]
    [InlineData("sample samples/dotnet-types.tsv --undirected --length 40 --method doubling")]
    [InlineData("sample samples/dotnet-types.tsv --undirected --length 20 --method stepping")]
    [InlineData("sample samples/dotnet-types.tsv --undirected --length 20 --p 0.5 --q 2")]
    [InlineData("pagerank samples/dotnet-types.tsv")]
    public async Task Bytes_do_not_depend_on_threads_delay_vector_instructions_or_locale(string job)
    {
        var ran = await _shell.RunAsync(
            $"owalk {job} --seed 7 --threads 1 -o a; LC_ALL=de_DE.UTF-8 DOTNET_EnableHWIntrinsic=0 owalk {job} --seed 7 --threads 3 --round-delay 1 -o b"
        );
        ran.Succeeded();
        Assert.InRange(_shell.Read("a").Length, 10_000, int.MaxValue);
        Assert.Equal(_shell.Read("a"), _shell.Read("b"));
    }

    [Fact]
    public async Task An_npy_and_its_labels_hold_the_same_walks_as_text()
    {
        const string Job = "owalk sample samples/dotnet-types.tsv --length 6 --per-vertex 2 --seed 3";
        var text = (await _shell.RunAsync($"{Job} -o w.npy; {Job}")).Succeeded().Lines;
        var (npy, labels) = (_shell.Read("w.npy"), Encoding.UTF8.GetString(_shell.Read("w.labels.txt")).Split('\n'));
        var header = 10 + BitConverter.ToUInt16(npy, 8);
        Assert.Contains($"({text.Length}, 7)", Encoding.ASCII.GetString(npy, 0, header));
        var rows = MemoryMarshal.Cast<byte, int>(npy.AsSpan(header)).ToArray().Chunk(7);
        Assert.Equal(text, rows.Select(row => string.Join(' ', row.Where(index => index != -1).Select(index => labels[index]))));
    }

    [Fact]
    public async Task Scores_come_best_first_and_equal_a_linear_solve()
    {
        var truth = Truth.Parse("0 1 2, 1 2, 2 0, 2 3 0.5, 4 2, 3 5, 6 6");
        _shell.Write(
            "g.csv",
            "From;To;Weight\n" + string.Concat(truth.Edges.Select(edge => $"{edge.A};{edge.B};{edge.Weight}\n".Replace('.', ','))));
        _shell.Write("seeds.txt", "4 3\n6\n");
        var lines = (await _shell.RunAsync("owalk pagerank g.csv --personalize seeds.txt --dangling self-loop --damping 0.7 --top 5"))
            .Succeeded()
            .Lines;
        var exact = truth
            .PageRank(0.7, DanglingRule.SelfLoop, [new("4", 3), new("6", 1)])
            .Index()
            .OrderByDescending(score => score.Item)
            .Take(5)
            .ToList();
        Assert.Equal(exact.Select(score => $"{score.Index}").Prepend("vertex"), lines.Select(line => line.Split('\t')[0]));
        Assert.Equal(
            exact.Select(score => score.Item),
            lines.Skip(1).Select(line => double.Parse(line.Split('\t')[1], CultureInfo.InvariantCulture)),
            (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public async Task A_rejection_exits_0_and_shows_its_cycle()
    {
        var ran = (await _shell.RunAsync("owalk generate cycle --vertices 5 | owalk bipartite - --report r.json")).Succeeded();
        Assert.StartsWith("reject: ", ran.Lines[0]);
        var witness = _shell.Json("r.json").GetProperty("witness").EnumerateArray().Select(label => label.GetString()!).ToList();
        Assert.True(Truth.Parse("0 1, 1 2, 2 3, 3 4, 4 0").HasCycle(witness));
        Assert.Equal($"cycle: {string.Join(" - ", witness)} - {witness[0]}", ran.Lines[1]);
    }

    [Fact]
    public async Task Help_lists_every_command_with_an_example()
    {
        var help = (await _shell.RunAsync("owalk --help")).Succeeded().Out;
        Assert.All(["sample", "pagerank", "related", "bipartite", "cycle", "expansion", "plan", "generate", "graphs"], command =>
            Assert.Contains($"\n  owalk {command} ", help));
    }

    [Theory]
    [InlineData(1, "one cycle")]
    [InlineData(2, "2 cycles")]
    public async Task The_sample_program_tells_one_cycle_from_two(int cycles, string answer)
    {
        var lines = (await _shell.RunAsync($"OneCycleOrTwo {cycles} 2000")).Succeeded().Lines;
        Assert.Equal(answer, lines[^1]);
        Assert.InRange(lines.Length, 3, 40);
    }
}
