using System.Text.Json.Nodes;
using OrleansWalks.Testing;

namespace OrleansWalks.Infra.Checks;

public sealed class BicepChecks
{
    private static readonly string Bicep = (string)AppContext.GetData("Bicep")!;
    private static readonly string Template = Path.Combine(Repository.Root, "infra", "azure", "main.bicep");

    [Fact]
    public async Task The_template_builds_without_a_warning_and_lets_clients_read_the_membership_only()
    {
        // Building also runs the linter.
        var run = await Tool.RunAsync(Bicep, "build", Template, "--no-restore", "--stdout");
        Assert.True(run is (0, _, ""), run.Errors);

        var template = JsonNode.Parse(run.Output)!;
        var resources = template["resources"]!;
        Assert.False((bool)resources["account"]!["properties"]!["allowSharedKeyAccess"]!);
        Assert.Equal("api://AzureADTokenExchange", (string?)resources["silosFederation"]!["properties"]!["audiences"]![0]);
        Assert.Contains(":client'", (string?)resources["clientsFederation"]!["properties"]!["subject"]);

        var grants =
            from resource in resources.AsObject().Select(pair => pair.Value!)
            where (string?)resource["type"] == "Microsoft.Authorization/roleAssignments"
            let properties = resource["properties"]!
            let role = (string)template["variables"]![((string)properties["roleDefinitionId"]!).Split('\'')[^2]]!
            select (((string)properties["principalId"]!).Split('\'')[1], role, $"{resource["scope"]}".Contains("OrleansSiloInstances"));
        (string, string, bool)[] expected =
        [
            ("silos", "0a9a7e1f-b9d0-4cc4-a60d-0319b160aaa3", false),
            ("silos", "ba92f5b4-2d11-453d-a403-e96b0029c9fe", false),
            ("clients", "76199698-9eea-4c19-bc75-cec21354c6b6", true),
        ];
        Assert.Equal(expected, grants);
    }

    [Theory]
    [InlineData("allowSharedKeyAccess", "allowSharedKeys", "BCP037")]
    [InlineData("name: redundancy", "name: 'Standard_LRS'", "no-unused-params")]
    public async Task A_planted_fault_is_reported(string right, string wrong, string diagnostic)
    {
        var folder = Directory.CreateTempSubdirectory();
        var path = Path.Combine(folder.FullName, "main.bicep");
        await File.WriteAllTextAsync(path, (await File.ReadAllTextAsync(Template)).Replace(right, wrong, StringComparison.Ordinal));
        var run = await Tool.RunAsync(Bicep, "build", path, "--no-restore", "--stdout");
        folder.Delete(recursive: true);

        Assert.Contains(diagnostic, run.Errors);
    }
}
