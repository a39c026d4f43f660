using OrleansWalks.Contracts;
using OrleansWalks.Grains.Graphs;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Hosting;

/// <summary>
/// Frees what a killed process left in a folder. Only the holder of the folder's lock may do this, and only before its silo starts: no
/// import or deletion can then be under way. Records go last, so a sweep that is killed is finished by the next.
/// </summary>
internal static class FolderSweep
{
    public static async Task RunAsync(FolderStore store)
    {
        foreach (var import in await store.ReadAllAsync<JobRecord>(Keys.ImportPrefix))
        {
            await FreeAsync(store, import.Id, Keys.Import(import.Graph));
        }

        var graphs = await store.ReadAllAsync<GraphRecord>(Keys.GraphPrefix);
        foreach (var graph in graphs.Where(graph => graph is { Ready: null, Damage: null }))
        {
            foreach (var job in (await store.ReadAllAsync<JobRecord>(Keys.JobPrefix)).Where(job => job.Graph == graph.Id))
            {
                await FreeAsync(store, job.Id, Keys.Job(job.Name));
            }

            await FreeAsync(store, graph.Id, Keys.Graph(graph.Name));
        }
    }

    private static async Task FreeAsync(FolderStore store, Guid data, string record)
    {
        await store.DeleteAsync(Partitions.Of(data), CancellationToken.None);
        await store.DeleteAsync(record, CancellationToken.None);
    }
}
