using System.Runtime.CompilerServices;
using Orleans.Concurrency;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Related;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Grains.Ranges;

namespace OrleansWalks.Grains.Graphs;

/// <summary>One range's queries. They run on the silo of that range, which keeps copies of the other parts while they come.</summary>
[Reentrant, RangePlacement, GrainType("queries")]
internal sealed class QueryGrain(RangeServices silo) : Grain, IQueryGrain
{
    /// <summary>Shared by a silo's ranges, and dropped with the graph's first part.</summary>
    private static readonly ConditionalWeakTable<GraphPart, Lazy<RelatedQueries>> Prepared = [];

    private GraphView? _graph;

    public async Task<Listing<RelatedVertices>?> RelatedAsync(Query query)
    {
        JobKinds.Of(query.Request).Validate(query.Request);
        var graph = _graph ?? await GrainFactory.GetGrain<IGraphGrain>(Keys.Graph(query.Graph)).DescribeAsync();
        var key = this.GetPrimaryKeyString();
        _graph = graph is not null && Keys.Labels(graph.Id, Keys.RangeOf(key)) == key ? graph : throw JobPlanner.NoGraph(query.Graph);
        var (shape, options) = (graph.Shape, silo.Options);
        if (!RelatedQueries.Suits(query.Request) || !options.GraphCopies || RelatedQueries.BytesFor(shape, options.Threads) is not { } bytes
            || bytes + (options.Embedded ? 0 : shape.ResidentBytes.Sum()) > options.MemoryBytes)
        {
            return null;
        }

        using var hold = silo.Parts.Take(graph.Id, shape.ResidentBytes.Index(), workingBytes: 0);
        hold.KeepRoomBeside(bytes);
        var parts = await hold.PartsAsync();
        var queries = Prepared.GetValue(parts[0], _ => new(() => new RelatedQueries(shape, parts), LazyThreadSafetyMode.PublicationOnly));
        var answer = await silo.Threads.RunAsync(() => queries.Value.Answer(parts, query.Request, silo.Threads.Crew), default);
        return answer is null ? null : new Listing<RelatedVertices>(answer);
    }
}
