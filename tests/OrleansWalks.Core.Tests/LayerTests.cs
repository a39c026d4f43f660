using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Fluent.Syntax.Elements.Types;
using ArchUnitNET.Loader;
using ArchUnitNET.xUnit;
using OrleansWalks.Testing;
using static ArchUnitNET.Fluent.ArchRuleDefinition;

namespace OrleansWalks.Core.Tests;

/// <summary>The shape of Core that docs/architecture.md describes.</summary>
public partial class LayerTests
{
    private const string Root = "OrleansWalks.Core";

    /// <summary>From the top down. A folder uses only those in lower rows.</summary>
    private static readonly string[][] Layers =
    [
        ["Catalogue"],
        ["Sampling", "PageRank", "Related", "Community", "Testers.Cycles", "Testers.Expansion"],
        ["Testers", "Sampling.Metapaths"],
        ["Jobs"],
        ["Walks.Node2Vec", "Walks.Balls"],
        ["Walks.Stepping", "Walks.Doubling"],
        ["Walks"],
        ["Products"],
        ["Import"],
        ["Rounds"],
        ["Graphs"],
        ["Memory", "Randomness"],
        [""],
    ];

    private static readonly Lazy<Architecture> Core = new(() => new ArchLoader().LoadAssemblies(typeof(JobRequest).Assembly).Build());

    [Fact]
    public void A_folder_uses_only_those_below_it()
    {
        for (var row = 0; row < Layers.Length; row++)
        {
            foreach (var folder in Layers[row])
            {
                Avoids(folder, Layers[..(row + 1)].SelectMany(layer => layer).Where(other => other != folder)).Check(Core.Value);
            }
        }
    }

    [Fact]
    public void That_rule_sees_a_use_even_in_an_async_method_or_a_lambda()
    {
        Assert.False(Avoids("Rounds", ["Graphs"]).HasNoViolations(Core.Value));
        Classes().That().Are(typeof(Import.ImportPlan)).Should().DependOnAny(typeof(Import.RouteArcs)).Check(Core.Value);
        Classes().That().Are(typeof(Sampling.SampleJob)).Should().DependOnAny(typeof(Sampling.EmitWalks)).Check(Core.Value);
    }

    [Fact]
    public void Every_folder_has_a_layer() => Assert.Equal(
        Layers.SelectMany(layer => layer).Select(NamespaceOf).Order(),
        Core.Value.Namespaces.Select(space => space.FullName).Where(name => name.StartsWith(Root, StringComparison.Ordinal)).Order());

    [Fact]
    public void Pointers_are_kept_to_kernels_and_memory()
    {
        var folder = Path.Join(Repository.Root, "src", Root);
        var files = Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories).Where(file => Unsafe().IsMatch(File.ReadAllText(file)));
        Assert.NotEmpty(files);
        Assert.All(
            files, file => Assert.Matches(@"^Memory/|^Rounds/Outbox\.cs$|Kernel", Path.GetRelativePath(folder, file).Replace('\\', '/')));
    }

    private static string NamespaceOf(string folder) => $"{Root}.{folder}".TrimEnd('.');

    private static TypesShouldConjunction Avoids(string folder, IEnumerable<string> others) => Types()
        .That().ResideInNamespace(NamespaceOf(folder))
        .Should().NotDependOnAny(
            Types().That().ResideInNamespaceMatching($"^({string.Join('|', others.Select(NamespaceOf).Select(Regex.Escape))})$"));

    [GeneratedRegex(@"\bunsafe\b")]
    private static partial Regex Unsafe();
}
