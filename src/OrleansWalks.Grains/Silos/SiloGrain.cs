using Orleans.Placement;
using Orleans.Runtime.Placement;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Grains.Ranges;

namespace OrleansWalks.Grains.Silos;

/// <summary>One silo's own state. The key is the silo's address.</summary>
[Alias("silo")]
internal interface ISiloGrain : IGrainWithStringKey
{
    /// <summary>Its graphs have no names yet.</summary>
    [Alias("describe"), ResponseTimeout("00:00:05")]
    Task<SiloInfo> DescribeAsync();

    /// <summary>Drops the slices of a graph that has been deleted.</summary>
    [Alias("forget")]
    Task ForgetAsync(Guid graph);
}

[SiloPlacement, GrainType("silo")]
internal sealed class SiloGrain(ILocalSiloDetails silo, EngineOptions options, PartCache parts) : Grain, ISiloGrain
{
    /// <summary>Orleans gives an embedded silo a port too, though it opens none.</summary>
    private string Address => options.Embedded ? "embedded" : $"{silo.SiloAddress.Endpoint}";

    public Task<SiloInfo> DescribeAsync() => Task.FromResult(new SiloInfo(Address, "active")
    {
        Release = Greeting.ThisRelease,
        Threads = options.Threads,
        MemoryBytes = options.MemoryBytes,
        UsedBytes = parts.UsedBytes,
        Graphs = parts.Graphs(),
    });

    public Task ForgetAsync(Guid graph)
    {
        parts.Forget(graph);
        return Task.CompletedTask;
    }
}

[GenerateSerializer, Immutable, Alias("silo-placement")]
internal sealed class SiloPlacement : PlacementStrategy;

[AttributeUsage(AttributeTargets.Class)]
internal sealed class SiloPlacementAttribute() : PlacementAttribute(new SiloPlacement());

internal sealed class SiloPlacementDirector : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context) =>
        Task.FromResult(
            context.GetCompatibleSilos(target).FirstOrDefault(silo => silo.ToParsableString() == target.GrainIdentity.Key.ToString())
            ?? throw new SiloUnavailableException("The silo has left the cluster."));
}
