namespace OrleansWalks.Contracts;

/// <summary>A member of the cluster. Of one that does not answer, only the address and the state are known.</summary>
/// <param name="Address">Where other silos reach it.</param>
/// <param name="State">active, joining, draining or silent.</param>
[GenerateSerializer, Immutable, Alias("silo-info")]
internal sealed record SiloInfo(string Address, string State)
{
    /// <summary>Its version and engine.</summary>
    [Id(0)]
    public string Release { get; init; } = "";

    [Id(1)]
    public int Threads { get; init; }

    /// <summary>What it offers to graphs and jobs.</summary>
    [Id(2)]
    public long MemoryBytes { get; init; }

    /// <summary>The part of that which its loaded graphs and its running jobs have.</summary>
    [Id(3)]
    public long UsedBytes { get; init; }

    [Id(4)]
    public HeldGraph[] Graphs { get; init; } = [];
}

/// <summary>What a silo has in memory of one graph.</summary>
/// <param name="Id">The id of the graph's data.</param>
/// <param name="Name">The graph's name.</param>
/// <param name="Slices">The slices that are there, copies too.</param>
/// <param name="Bytes">Their size, with their labels.</param>
[GenerateSerializer, Immutable, Alias("held-graph")]
internal sealed record HeldGraph(Guid Id, string Name, int Slices, long Bytes);
