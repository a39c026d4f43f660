using k8s;
using k8s.Models;

namespace OrleansWalks.Infra.Checks;

/// <summary>What a schema cannot say: that the objects fit each other and the silo host, and are safe to run.</summary>
internal sealed class ClusterRules(List<IKubernetesObject<V1ObjectMeta>> objects)
{
    private const string Prefix = "OrleansWalks__";

    private static readonly Dictionary<string, string> ClientLabels = new() { ["orleanswalks/client"] = "true" };

    private static readonly string[] Settings =
    [
        "Storage", "Address", "SiloPort", "GatewayPort", "HealthPort", "Memory", "MaxGrainMemory", "Threads",
        "BlobStorage", "CheckpointSeconds", "GraphCopies", "ExpiryMinutes",
        "Tls__Certificate", "Tls__Key", "Tls__Authority", "TrustedNetwork", "Api__Port", "Api__TokenFile", "Api__MaxUpload",
    ];

    private V1PodTemplateSpec Silo => PodOf("silo");

    public V1Container Host => Silo.Spec.Containers.Single();

    public Dictionary<string, string?> Environment => Host.EnvFrom
        .SelectMany(source => Named<V1ConfigMap>(source.ConfigMapRef.Name).Data, (_, setting) => (setting.Key, (string?)setting.Value))
        .Concat(Host.Env.Select(variable => (variable.Name, (string?)(variable.Value ?? variable.ValueFrom?.FieldRef?.FieldPath))))
        .ToDictionary();

    /// <summary>The rules that do not hold.</summary>
    public IEnumerable<string> Broken() => objects.OfType<V1Deployment>().SelectMany(AnyDeployment)
        .Concat(Lifecycle()).Concat(Configuration()).Concat(Network()).Concat(Api()).Concat(Storage())
        .Where(rule => !rule.Holds)
        .Select(rule => rule.Name)
        .Distinct();

    private static bool Selects(IDictionary<string, string>? selector, IDictionary<string, string> labels) =>
        selector is not null && !selector.Except(labels).Any();

    private static IEnumerable<(string Name, bool Holds)> AnyDeployment(V1Deployment deployment)
    {
        var pod = deployment.Spec.Template.Spec;
        yield return ("selector", Selects(deployment.Spec.Selector.MatchLabels, deployment.Spec.Template.Metadata.Labels));
        yield return ("non-root", pod.SecurityContext is { RunAsNonRoot: true, RunAsUser: > 0, SeccompProfile.Type: "RuntimeDefault" });
        yield return ("no API token", pod.AutomountServiceAccountToken == false);
        foreach (var container in pod.Containers)
        {
            yield return ("confined", container.SecurityContext is
            {
                AllowPrivilegeEscalation: false, ReadOnlyRootFilesystem: true, Privileged: not true, Capabilities.Drop: ["ALL"],
            });
            yield return ("resources", container.Resources is { Requests: { } requests, Limits: { } limits }
                && requests.ContainsKey("cpu") && limits.TryGetValue("memory", out var memory) && memory.ToDecimal() > 0);
            yield return ("volumes", (container.VolumeMounts ?? []).All(mount => pod.Volumes.Any(volume => volume.Name == mount.Name)));
        }
    }

    private IEnumerable<(string Name, bool Holds)> Lifecycle()
    {
        yield return ("probes", Asks(Host.StartupProbe, "/livez") && Asks(Host.LivenessProbe, "/livez")
            && Asks(Host.ReadinessProbe, "/readyz"));
        yield return ("one release at a time", Named<V1Deployment>("silo").Spec.Strategy?.Type == "Recreate");
        yield return ("time to drain", Silo.Spec.TerminationGracePeriodSeconds > 30);
        yield return ("disruption budget", objects.OfType<V1PodDisruptionBudget>()
            .Any(budget => Selects(budget.Spec.Selector?.MatchLabels, Silo.Metadata.Labels) && budget.Spec.MaxUnavailable?.Value == "1"));

        bool Asks(V1Probe? probe, string path) =>
            probe?.HttpGet?.Path == path && Host.Ports.Any(port => port.Name == probe.HttpGet.Port.Value && port.ContainerPort == 8080);
    }

    private IEnumerable<(string Name, bool Holds)> Configuration()
    {
        yield return ("known settings", Environment.Keys.All(name => Settings.Any(setting => name == Prefix + setting)));
        yield return ("pod address", Setting("Address") == "status.podIP");

        var secret = Silo.Spec.Volumes.FirstOrDefault(volume => volume.Secret is not null)?.Name;
        var folder = Host.VolumeMounts.FirstOrDefault(mount => mount.Name == secret)?.MountPath;
        yield return ("mutual TLS", Setting("TrustedNetwork") is null && Setting("Tls__Certificate") == $"{folder}/tls.crt"
            && Setting("Tls__Key") == $"{folder}/tls.key" && Setting("Tls__Authority") == $"{folder}/ca.crt");

        string[] secrets = ["AccountKey=", "sig="];
        yield return ("no secret", !objects.OfType<V1Secret>().Any()
            && !secrets.Any(marker => string.Concat(Environment.Values).Contains(marker, StringComparison.OrdinalIgnoreCase)));
        yield return ("blobs", Setting("BlobStorage") is { } blobs
            && blobs.Split('?')[0] == Setting("Storage")?.Split('?')[0].Replace(".table.", ".blob.", StringComparison.Ordinal));
    }

    private IEnumerable<(string Name, bool Holds)> Network()
    {
        var silo = Silo.Metadata.Labels;
        var stranger = new Dictionary<string, string>();
        yield return ("silos reach silos", MayLeave(silo, silo, 11111) && MayEnter(silo, silo, 11111));
        yield return ("clients reach gateways", MayEnter(ClientLabels, silo, 30000));
        yield return ("silos resolve names", MayLeave(silo, stranger, 53));
        yield return ("others stay out", !MayEnter(stranger, silo, 30000) && !MayEnter(ClientLabels, silo, 11111)
            && !MayLeave(silo, stranger, 80));
    }

    private IEnumerable<(string Name, bool Holds)> Api()
    {
        var (silo, service) = (Silo.Metadata.Labels, Named<V1Service>("api").Spec);
        var port = Host.Ports.FirstOrDefault(port => port.Name == service.Ports.Single().TargetPort.Value)?.ContainerPort;
        yield return ("API service", Selects(service.Selector, silo) && service.Type is null && $"{port}" == Setting("Api__Port"));

        var secret = Silo.Spec.Volumes.FirstOrDefault(volume => volume.Secret?.SecretName == "api-token")?.Name;
        var folder = Host.VolumeMounts.FirstOrDefault(mount => mount.Name == secret)?.MountPath;
        yield return ("API secret", Setting("Api__TokenFile") == $"{folder}/token");

        var caller = new Dictionary<string, string> { ["orleanswalks/api-client"] = "true" };
        yield return ("callers reach the API", MayEnter(caller, silo, 8000));
        yield return ("others stay out", !MayEnter(new Dictionary<string, string>(), silo, 8000) && !MayEnter(caller, silo, 30000));
    }

    private IEnumerable<(string Name, bool Holds)> Storage()
    {
        var silo = Silo.Metadata.Labels;
        var stranger = new Dictionary<string, string>();
        if (Setting("Storage")?.StartsWith("https://", StringComparison.Ordinal) == true)
        {
            var account = Named<V1ServiceAccount>(Silo.Spec.ServiceAccountName);
            yield return ("workload identity", silo.Contains(new("azure.workload.identity/use", "true"))
                && Guid.TryParse(account.GetAnnotation("azure.workload.identity/client-id"), out _));
            yield return ("clients' own identity", account.GetAnnotation("azure.workload.identity/client-id")
                != Named<V1ServiceAccount>("client").GetAnnotation("azure.workload.identity/client-id"));
            yield return ("silos reach storage", MayLeave(silo, stranger, 443));
        }
        else
        {
            var azurite = PodOf("azurite").Metadata.Labels;
            yield return ("silos reach storage", Selects(Named<V1Service>("azurite").Spec.Selector, azurite)
                && MayLeave(silo, azurite, 10002) && MayEnter(silo, azurite, 10002)
                && MayLeave(silo, azurite, 10000) && MayEnter(silo, azurite, 10000));
            yield return ("others stay out", !MayEnter(stranger, azurite, 10002) && !MayEnter(ClientLabels, azurite, 10000));
        }
    }

    private bool MayEnter(IDictionary<string, string> from, IDictionary<string, string> to, int port) =>
        Allows(to, "Ingress", policy => policy.Ingress?.Select(rule => (rule.FromProperty, rule.Ports)), from, port);

    private bool MayLeave(IDictionary<string, string> from, IDictionary<string, string> to, int port) =>
        Allows(from, "Egress", policy => policy.Egress?.Select(rule => (rule.To, rule.Ports)), to, port);

    // A pod that no policy selects is open. Otherwise one rule must match, and a list that is left out matches everything.
    private bool Allows(
        IDictionary<string, string> pod,
        string direction,
        Func<V1NetworkPolicySpec, IEnumerable<(IList<V1NetworkPolicyPeer> Peers, IList<V1NetworkPolicyPort> Ports)>?> rules,
        IDictionary<string, string> other,
        int port)
    {
        var policies = objects.OfType<V1NetworkPolicy>().Select(policy => policy.Spec)
            .Where(policy => policy.PolicyTypes.Contains(direction) && Selects(policy.PodSelector.MatchLabels, pod)).ToList();
        return policies.Count == 0 || policies.SelectMany(policy => rules(policy) ?? []).Any(rule =>
            (rule.Peers?.Any(peer => peer.PodSelector?.MatchLabels is not { } labels || Selects(labels, other)) ?? true)
            && (rule.Ports?.Any(allowed => allowed.Port.Value == $"{port}") ?? true));
    }

    private string? Setting(string name) => Environment.GetValueOrDefault(Prefix + name);

    private V1PodTemplateSpec PodOf(string deployment) => Named<V1Deployment>(deployment).Spec.Template;

    private T Named<T>(string name)
        where T : IMetadata<V1ObjectMeta> => objects.OfType<T>().Single(found => found.Name() == name);
}
