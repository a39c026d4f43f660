namespace OrleansWalks.Cluster.Tests;

/// <summary>The clusters of two and three silos that tests take turns on.</summary>
[CollectionDefinition(nameof(LocalClusters))]
public sealed class LocalClusters : ICollectionFixture<LocalClusters.Pair>
{
    public sealed class Pair : IAsyncLifetime
    {
        internal LocalCluster Two { get; } = new(2);

        internal LocalCluster Three { get; } = new(3);

        public Task InitializeAsync() => Task.WhenAll(Two.StartAsync(), Three.StartAsync());

        public Task DisposeAsync() => Task.WhenAll(Two.DisposeAsync().AsTask(), Three.DisposeAsync().AsTask());
    }
}

/// <summary>A test that finds the cluster of two silos without faults.</summary>
[Collection(nameof(LocalClusters))]
public abstract class LocalTest
{
    protected LocalTest(LocalClusters.Pair clusters)
    {
        (Cluster, Larger) = (clusters.Two, clusters.Three);
        (Cluster.Faults, Cluster.Store.Damage, Cluster.Store.BeforeWrite) = (new Faults(FaultKind.None), null, null);
    }

    public static TheoryData<string> Cases => [.. Case.All.Keys];

    private protected LocalCluster Cluster { get; }

    private protected LocalCluster Larger { get; }

    private protected WalksClient Client => Cluster.Client;
}
