using System.Diagnostics;

namespace OrleansWalks.EndToEnd.Tests;

public sealed class FailureTests : IDisposable
{
    private const string Endless = "owalk sample samples/dotnet-types.tsv --undirected --length 1000 --per-vertex 100000 --memory 16MB";

    private readonly Shell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Theory]
    [InlineData("sample missing.txt --length 3", "missing.txt")]
    [InlineData("sample empty.txt --length 3", "empty")]
    [InlineData("sample g.txt --length 3 --weight 3", "line 2")]
    [InlineData("sample g.txt", "--length")]
    [InlineData("sample g.txt --length three", "--length needs a whole number")]
    [InlineData("sample g.txt --length 3 --per-vertx 2", "--per-vertx")]
    [InlineData("sample g.txt --length 3 --memory lots", "--memory needs a size")]
    [InlineData("sample g.txt --length 3 --ranges 0", "--ranges")]
    [InlineData("sample g.txt --length 3 --method doubling --q 2", "--method stepping")]
    [InlineData("sample g.txt --length 3 --starts list.txt", "list.txt, line 2: The graph has no vertex 'nobody'")]
    [InlineData("sample g.txt --length 3 --report g.txt", "already an input")]
    [InlineData("sample g.txt --length 3 --detach", "cluster")]
    [InlineData("sample g.txt --length 3 --types twice.txt --metapath A,P,A", "twice.txt, lines 1 and 3: The vertex 'a' has the types")]
    [InlineData("sample g.txt --length 3 --types types.txt --metapath P,A,P --starts a.txt", "a.txt, line 1: The start 'a' is not")]
    [InlineData("sample g.txt --length 3 --types types.txt --metapath A,P,A --report types.txt", "already an input")]
    [InlineData("community g.txt", "--personalize")]
    [InlineData("pagerank g.txt --damping 1", "--damping")]
    [InlineData("pagerank g.txt --method stepping --error 1e-9", "--error")]
    [InlineData("cycle g.txt --epsilon 1.5", "--epsilon")]
    public async Task Bad_input_exits_2_names_its_cause_and_leaves_files_alone(string arguments, string naming)
    {
        (string Name, string Text)[] files =
        [
            ("a.txt", "a\n"),
            ("empty.txt", ""),
            ("g.txt", "a b 1\nb c -1\n"),
            ("list.txt", "a\nnobody\n"),
            ("out", "precious"),
            ("twice.txt", "a A\nb P\na P\n"),
            ("types.txt", "a A\nb P\n"),
        ];
        Array.ForEach(files, file => _shell.Write(file.Name, file.Text));
        var ran = await _shell.RunAsync($"owalk {arguments} -o out");
        Assert.Equal(2, ran.Status);
        Assert.Contains(naming, ran.Error);
        Assert.DoesNotContain("   at ", ran.Error);
        Assert.Equal(files, _shell.Files.Select(name => (name, File.ReadAllText(Path.Join(_shell.Folder, name)))));
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    [InlineData("HUP")]
    public async Task An_interrupted_run_leaves_no_file(string signal)
    {
        // A shell without job control starts its children deaf to SIGINT.
        using var process = _shell.Start($"exec env --default-signal {Endless} -o walks.txt --report run.json");
        while (!process.HasExited && !new DirectoryInfo(_shell.Folder).GetFiles().Any(file => file.Length > 0))
        {
            await Task.Delay(20);
        }

        using var kill = Process.Start("bash", ["-c", $"kill -{signal} {process.Id}"]);
        Assert.InRange((await Shell.FinishAsync(process)).Status, 129, 143);
        Assert.Empty(_shell.Files);
    }

    [Fact]
    public async Task A_closed_pipe_ends_quietly()
    {
        var ran = (await _shell.RunAsync($"{Endless} --method stepping | head -n 1")).Succeeded();
        Assert.Equal(1001, Assert.Single(ran.Lines).Split(' ').Length);
        Assert.All(ran.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries), line => Assert.Matches("vertices|note:", line));
    }

    [Fact]
    public async Task A_full_disk_is_an_error_and_leaves_no_report()
    {
        var ran = await _shell.RunAsync($"{Endless} -o /dev/full --report run.json");
        Assert.Equal(1, ran.Status);
        Assert.Contains("full", ran.Error.Split('\n')[^2].Replace("/dev/full", "", StringComparison.Ordinal));
        Assert.Empty(_shell.Files);
    }

    [Fact]
    public async Task An_embedded_silo_opens_no_port()
    {
        using var process = _shell.Start($"exec {Endless} --method stepping");
        await process.StandardOutput.ReadLineAsync();
        var sockets = Directory.GetFiles($"/proc/{process.Id}/fd").Select(link => new FileInfo(link).LinkTarget).ToHashSet();
        var network = Directory
            .GetFiles("/proc/net", "tcp*")
            .SelectMany(File.ReadLines)
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[9])
            .ToList();
        process.Kill();
        Assert.NotEmpty(sockets);
        Assert.DoesNotContain(network, inode => sockets.Contains($"socket:[{inode}]"));
    }
}
