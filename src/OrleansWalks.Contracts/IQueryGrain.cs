namespace OrleansWalks.Contracts;

/// <summary>Answers queries from a silo's copy of a graph. It stores nothing, so every call may be repeated.</summary>
[Alias("queries")]
internal interface IQueryGrain : IGrainWithStringKey
{
    /// <summary>Null if the silo has no room for the graph, or the query is too much work. A job must then answer it.</summary>
    [Alias("related"), ResponseTimeout("00:10:00")]
    Task<Listing<RelatedVertices>?> RelatedAsync(Query query);
}

/// <param name="Graph">The graph's name.</param>
/// <param name="Request">With its starts.</param>
[GenerateSerializer, Immutable, Alias("query")]
internal sealed record Query(string Graph, RelatedRequest Request);
