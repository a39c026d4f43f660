using System.Text.RegularExpressions;

namespace OrleansWalks.EndToEnd.Tests;

/// <summary>
/// The manual's examples are run. In a <c>console</c> block, a line that begins with "$ " is a command, and every other line must begin
/// a line of what it prints, up to any "…". A page's commands share a folder. Blocks marked <c>sh</c> need a cluster or an install.
/// A server that a page starts gets a free port and a token of the tests' own, in the commands after it too.
/// </summary>
public sealed partial class ManualTests : IDisposable
{
    private const string Serve = "owalk serve";

    private readonly Shell _shell = new();
    private Served? _server;

    public static TheoryData<string> PagesWithExamples =>
        [.. Pages().Where(page => Block().Matches(Read(page)).Any(block => block.Groups[1].Value == "console"))];

    public void Dispose()
    {
        _server?.Dispose();
        _shell.Dispose();
    }

    [Theory]
    [MemberData(nameof(PagesWithExamples))]
    public async Task Examples_print_what_the_page_shows(string page)
    {
        foreach (var block in Block().Matches(Read(page)).Where(block => block.Groups[1].Value == "console"))
        {
            foreach (var example in $"\n{block.Groups[2].Value}".Split("\n$ ").Skip(1).Select(text => text.TrimEnd().Split('\n')))
            {
                if (example[0].StartsWith(Serve, StringComparison.Ordinal))
                {
                    _server = await Served.StartAsync(_shell, example[0][Serve.Length..].TrimEnd('&'));
                    continue;
                }

                var command = example[0].Replace("127.0.0.1:8000", _server?.Http.BaseAddress!.Authority, StringComparison.Ordinal);
                var ran = (await _shell.RunAsync($"export OWALK_TOKEN={Served.Token} no_proxy='*'; {command}")).Succeeded();
                var printed = $"{ran.Out}{ran.Error}".Split('\n');
                Assert.All(example.Skip(1), shown =>
                    Assert.Contains(printed, line => line.StartsWith(shown.Split('…')[0].TrimEnd(), StringComparison.Ordinal)));
            }
        }
    }

    [Fact]
    public async Task The_library_page_shows_the_quickstart_and_it_runs()
    {
        Assert.Contains(
            Read("samples/Quickstart/Program.cs"),
            Block().Matches(Read("docs/library.md")).Select(block => block.Groups[2].Value));
        var lines = (await _shell.RunAsync("Quickstart")).Succeeded().Lines;
        Assert.Equal(7, lines.Length);
        Assert.StartsWith("String: ", lines[4]);
    }

    [Fact]
    public void Every_link_leads_to_a_file() =>
        Assert.All(
            Pages()
                .SelectMany(page =>
                    Link().Matches(Read(page)).Select(link => Path.Join(Repository.Root, Path.GetDirectoryName(page), link.Groups[1].Value))
                ),
            target => Assert.True(Path.Exists(target), target));

    private static IEnumerable<string> Pages() =>
        Directory
            .GetFiles(Path.Join(Repository.Root, "docs"), "*.md")
            .Select(path => Path.GetRelativePath(Repository.Root, path))
            .Append("README.md");

    private static string Read(string page) => File.ReadAllText(Path.Join(Repository.Root, page));

    [GeneratedRegex(@"^```(\w*)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"\]\((?!https:|#)([^)#]+)")]
    private static partial Regex Link();
}
