namespace OrleansWalks;

/// <summary>Where a <see cref="WalksClient"/> runs its jobs.</summary>
public sealed class WalksClientOptions
{
    /// <summary>
    /// The storage account of a cluster: a connection string, or an https address to use with a workload identity.
    /// If null, a silo runs inside this process, and without a <see cref="Store"/> its graphs and jobs last until the client is disposed.
    /// </summary>
    public string? Cluster { get; set; }

    /// <summary>
    /// A folder in which the embedded silo keeps its graphs and jobs; it is created if need be. One client may have it at a time, while
    /// any number of commands read it. A job that was broken off goes on when it is attached to, or submitted again.
    /// </summary>
    public string? Store { get; set; }

    /// <summary>The compute threads of an embedded silo; one for each core by default.</summary>
    public int? Threads { get; set; }

    /// <summary>The path of the client's PEM certificate, for a cluster with mutual TLS.</summary>
    public string? TlsCertificate { get; set; }

    /// <summary>The path of that certificate's PEM key.</summary>
    public string? TlsKey { get; set; }

    /// <summary>The path of the PEM certificate of the authority that the silos' certificates come from.</summary>
    public string? TlsAuthority { get; set; }

    /// <summary>How long to try for the first connection to a cluster.</summary>
    public TimeSpan ConnectTimeout { get; set; } = TimeSpan.FromSeconds(15);

    /// <summary>How long a call is repeated while a cluster that was reached does not answer.</summary>
    public TimeSpan OutageTimeout { get; set; } = TimeSpan.FromMinutes(10);

    /// <inheritdoc cref="Grains.Hosting.EngineOptions.SingleUse"/>
    internal bool SingleUse { get; set; }

    /// <summary>Told in a sentence when a cluster has stopped answering, and when it answers again.</summary>
    internal Action<string>? Notify { get; set; }

    /// <summary>A folder that a command has opened, in place of <see cref="Store"/>. The client disposes it.</summary>
    internal Storage.IStore? OpenStore { get; set; }
}
