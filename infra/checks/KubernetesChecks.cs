using System.Text.Json;
using OrleansWalks.Testing;

namespace OrleansWalks.Infra.Checks;

public sealed class KubernetesChecks
{
    [Theory]
    [InlineData("azure")]
    [InlineData("azurite")]
    public async Task An_overlay_fits_the_schema_and_keeps_the_rules(string overlay) => Assert.Empty(Broken(await RenderAsync(overlay)));

    [Theory]
    [InlineData("livenessProbe:", "livelinessProbe:")]
    [InlineData("replicas: 3", "replicas: three")]
    [InlineData("use: \"true\"", "use: true")]
    [InlineData("policy/v1", "policy/v1beta1")]
    public async Task A_planted_fault_breaks_the_schema(string right, string wrong)
    {
        var yaml = await PlantAsync("azure", right, wrong);

        Assert.Throws<JsonException>(() => Manifests.Parse(yaml));
    }

    [Theory]
    [InlineData("azure", "runAsNonRoot: true", "runAsNonRoot: false", "non-root")]
    [InlineData("azure", "readOnlyRootFilesystem: true", "privileged: true", "confined")]
    [InlineData("azure", "automountServiceAccountToken: false", "automountServiceAccountToken: true", "no API token")]
    [InlineData("azure", "memory: 8Gi", "ephemeral-storage: 8Gi", "resources")]
    [InlineData("azure", "/readyz", "/ready", "probes")]
    [InlineData("azure", "GracePeriodSeconds: 45", "GracePeriodSeconds: 30", "time to drain")]
    [InlineData("azure", "maxUnavailable: 1", "maxUnavailable: 3", "disruption budget")]
    [InlineData("azure", "__Threads", "__Thread", "known settings")]
    [InlineData("azure", "status.podIP", "status.hostIP", "pod address")]
    [InlineData("azure", "mountPath: /etc/orleanswalks/tls", "mountPath: /tls", "mutual TLS")]
    [InlineData("azure", "windows.net", "windows.net/?sig=x", "no secret")]
    [InlineData("azure", "- port: 11111", "- port: 1111", "silos reach silos")]
    [InlineData("azure", "- port: 30000", "- port: 3000", "clients reach gateways")]
    [InlineData("azure", "targetPort: api", "targetPort: gateway", "API service")]
    [InlineData("azure", "mountPath: /etc/orleanswalks/api", "mountPath: /api", "API secret")]
    [InlineData("azure", "api-client", "api-clients", "callers reach the API")]
    [InlineData("azure", "- Ingress", "- Egress", "others stay out")]
    [InlineData("azure", "identity/use", "identity/used", "workload identity")]
    [InlineData("azure", "- port: 443", "- port: 444", "silos reach storage")]
    [InlineData("azure", "type: Recreate", "type: RollingUpdate", "one release at a time")]
    [InlineData("azure", "ACCOUNT.blob", "OTHER.blob", "blobs")]
    [InlineData("azure", "11111111-1111-1111-1111-111111111111", "00000000-0000-0000-0000-000000000000", "clients' own identity")]
    [InlineData("azurite", "- port: 10002", "- port: 10001", "silos reach storage")]
    [InlineData("azurite", "- port: 10000", "- port: 10001", "silos reach storage")]
    public async Task A_planted_fault_breaks_its_rule(string overlay, string right, string wrong, string rule) =>
        Assert.Equal([rule], Broken(await PlantAsync(overlay, right, wrong)));

    [Fact]
    public async Task The_image_runs_as_the_user_that_the_pod_names()
    {
        var lines = await File.ReadAllLinesAsync(Path.Combine(Repository.Root, "hosting", "Dockerfile"));
        var user = lines.Last(line => line.Split(' ')[0] is "FROM" or "USER");

        Assert.Matches("^USER [1-9][0-9]*:", user);
        Assert.Contains($"runAsUser: {user.Split(' ', ':')[1]}\n", await RenderAsync("azure"));
    }

    private static IEnumerable<string> Broken(string yaml) => new ClusterRules(Manifests.Parse(yaml)).Broken();

    private static async Task<string> PlantAsync(string overlay, string right, string wrong)
    {
        var yaml = await RenderAsync(overlay);
        Assert.Contains(right, yaml);
        return yaml.Replace(right, wrong, StringComparison.Ordinal);
    }

    internal static async Task<string> RenderAsync(string overlay)
    {
        var run = await Tool.RunAsync("kubectl", "kustomize", Path.Combine(Repository.Root, "infra", "kubernetes", "overlays", overlay));
        Assert.True(run is (0, _, ""), run.Errors);
        return run.Output;
    }
}
