using System.Text;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Related;

namespace OrleansWalks.Client;

/// <summary>Gets a few starts' related vertices from a silo's copy of the graph, or else from a job that stores none.</summary>
internal static class Queries
{
    /// <summary>The starts come in a job's order.</summary>
    public static async Task<IReadOnlyList<RelatedVertices>> AskAsync(
        WalksClient client, string name, RelatedRequest request, CancellationToken cancellation)
    {
        request = RelatedQueries.WithError(request);
        VertexList.Split(name, request, live: true);
        var first = request.Starts?[0] ?? throw new InvalidInputException("A query needs starts. For every vertex, submit a job.");
        var (connection, key) = (client.Connection, Keys.Graph(name));
        if (RelatedQueries.Suits(request)
            && await connection.CallAsync(grains => grains.GetGrain<IGraphGrain>(key).DescribeAsync(), cancellation).ConfigureAwait(false)
                is { } graph)
        {
            var range = Keys.Labels(graph.Id, LabelIndex.Owner(Encoding.UTF8.GetBytes(first), graph.Info.Ranges));
            var query = new Query(name, request with { Starts = [.. request.Starts] });
            if (await connection.CallAsync(grains => grains.GetGrain<IQueryGrain>(range).RelatedAsync(query), cancellation)
                .ConfigureAwait(false) is { } answer)
            {
                return answer.Items;
            }
        }

        var job = await client.SubmitAsync(name, request, null, live: true, CancellationToken.None).ConfigureAwait(false);
        try
        {
            using var heartbeat = job.Watch.KeepAlive();
            var results = new Job<RelatedVertices>(job.Watch, job.Initial).ReadResultsAsync(cancellation);
            return await results.ToListAsync(cancellation).ConfigureAwait(false);
        }
        finally
        {
            await job.DeleteAsync(CancellationToken.None).ConfigureAwait(false);
        }
    }
}
