using System.Globalization;
using System.Text.RegularExpressions;
using Azure.Data.Tables;
using Azure.Data.Tables.Sas;
using OrleansWalks.Cluster.Tests;
using OrleansWalks.Testing;

namespace OrleansWalks.Infra.Checks;

/// <summary>
/// Starts a real silo with an overlay's rendered settings and heap limit, and runs the manual's commands on it. Only what cannot be had
/// here is replaced: the storage by Azurite, the pod's address by loopback, and the ports and the Secrets' folders.
/// </summary>
public sealed partial class OverlayRuns : IAsyncLifetime
{
    private const string Prefix = "OrleansWalks__";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("owalk-overlay-");
    private readonly Azurite _azurite = new();

    public Task InitializeAsync() => _azurite.InitializeAsync();

    public async Task DisposeAsync()
    {
        await _azurite.DisposeAsync();
        _folder.Delete(recursive: true);
    }

    [Theory, InlineData("azure"), InlineData("azurite")]
    public async Task The_manuals_commands_run_on_an_overlays_settings(string overlay)
    {
        var certificates = Lines("deployment.md").Where(line => MakesCertificate().IsMatch(line));
        await RunAsync([.. certificates, "cp silo.crt tls.crt", "cp silo.key tls.key"]);
        var rules = new ClusterRules(Manifests.Parse(await KubernetesChecks.RenderAsync(overlay)));
        var (resources, settings) = (rules.Host.Resources, rules.Environment);
        foreach (var file in settings.Keys.Where(key => settings[key]?.StartsWith('/') == true).ToList())
        {
            settings[file] = Path.Join(_folder.FullName, Path.GetFileName(settings[file]));
        }

        (settings[$"{Prefix}Storage"], settings[$"{Prefix}BlobStorage"]) = (_azurite.ConnectionString, await _azurite.BlobsAsync());
        (settings[$"{Prefix}Address"], settings[$"{Prefix}Api__Port"]) = ("127.0.0.1", $"{FreePort.Next()}");
        settings[$"{Prefix}Threads"] = $"{Math.Ceiling(resources.Requests["cpu"].ToDecimal())}";
        var limit = resources.Limits["memory"].ToInt64();
        settings["DOTNET_GCHeapHardLimit"] = (limit / 4 * 3).ToString("X", CultureInfo.InvariantCulture);
        await using var silo = new SiloProcess(Programs.Silo, [], settings);
        await silo.ReadyAsync();

        File.Copy(Path.Join(Repository.Root, "samples", "dotnet-types.tsv"), Path.Join(_folder.FullName, "edges.txt"));
        var connect = Lines("deployment.md").Single(line => line.StartsWith("owalk ", StringComparison.Ordinal));
        var printed = await RunAsync(
        [
            $"owalk() {{ dotnet '{Programs.Command}' \"$@\"; }}",
            $"unset OWALK_STORE; export OWALK_CLUSTER='{MembershipReader()}'",
            connect.Replace("https://ACCOUNT.table.core.windows.net", "\"$OWALK_CLUSTER\"", StringComparison.Ordinal),
            "export OWALK_TLS_CERT=client.crt OWALK_TLS_KEY=client.key OWALK_TLS_CA=ca.crt",
            .. Lines("operations.md").Where(line => line.StartsWith("owalk ", StringComparison.Ordinal)),
        ]);

        Assert.Matches($@"active .* {limit >> 31}GB .* friends \(", printed);
        var (once, stored) = (Path.Join(_folder.FullName, "once.txt"), Path.Join(_folder.FullName, "walks.txt"));
        Assert.All([once, stored], walks => Assert.Equal(81, File.ReadLines(walks).Last().Split(' ').Length));
        Assert.Equal(0, await silo.TerminateAsync());
        Assert.True(silo.Complaints == "", silo.Complaints);
    }

    private static string[] Lines(string page) =>
        File.ReadAllText(Path.Join(Repository.Root, "docs", page)).Replace("\\\n", "", StringComparison.Ordinal).Split('\n');

    [GeneratedRegex("^(key=|leaf=|openssl )")]
    private static partial Regex MakesCertificate();

    /// <summary>A credential with the rights that the Bicep gives to clients.</summary>
    private string MembershipReader()
    {
        var signature = new TableSasBuilder("OrleansSiloInstances", TableSasPermissions.Read, DateTimeOffset.UtcNow.AddHours(1))
            .Sign(new TableSharedKeyCredential(Azurite.AccountName, _azurite.AccountKey));
        return $"TableEndpoint=http://127.0.0.1:{_azurite.Port}/{Azurite.AccountName};SharedAccessSignature={signature}";
    }

    private async Task<string> RunAsync(string[] lines)
    {
        var run = await Tool.RunAsync("bash", "-ec", string.Join('\n', lines.Prepend($"cd '{_folder.FullName}'")));
        Assert.True(run.ExitCode == 0, run.Errors);
        return run.Output;
    }
}
