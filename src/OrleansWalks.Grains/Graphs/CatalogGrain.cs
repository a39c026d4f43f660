using Orleans.Concurrency;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Grains.Silos;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Graphs;

[StatelessWorker, GrainType("catalog")]
internal sealed class CatalogGrain(IStore store, IClusterMembershipService membership) : Grain, ICatalogGrain
{
    private const string Unfinished = "Its import or deletion has not finished. If nobody is at it, delete it.";

    public async Task<Listing<GraphInfo>> GraphsAsync() => new([.. (await store.ReadAllAsync<GraphRecord>(Keys.GraphPrefix))
        .Select(record => record.Ready?.Info
            ?? new GraphInfo { Name = record.Name, Notes = [record.Damage ?? Unfinished] })
        .OrderBy(graph => graph.Name, StringComparer.Ordinal)]);

    public async Task<Listing<JobStatus>> JobsAsync() =>
        new([.. (await store.ReadAllAsync<JobRecord>(Keys.JobPrefix)).Select(record => record.Status()).OrderBy(job => job.Submitted)]);

    public async Task<Listing<JobStatus>> ImportsAsync() => new([.. (await store.ReadAllAsync<JobRecord>(Keys.ImportPrefix))
        .Where(record => record.State != JobState.Completed).Select(record => record.Status()).OrderBy(job => job.Submitted)]);

    public async Task<Listing<SiloInfo>> SilosAsync()
    {
        var members = membership.CurrentSnapshot.Members.Values.Where(member => member.Status != SiloStatus.Dead);
        var silos = await Task.WhenAll(members.OrderBy(member => member.SiloAddress).Select(DescribeAsync));
        var names = (await store.ReadAllAsync<GraphRecord>(Keys.GraphPrefix)).ToLookup(graph => graph.Id, graph => graph.Name);
        HeldGraph Named(HeldGraph graph) => graph with { Name = names[graph.Id].FirstOrDefault($"{graph.Id:N}") };
        return new([.. silos.Select(silo =>
            silo with { Graphs = [.. silo.Graphs.Select(Named).OrderBy(graph => graph.Name, StringComparer.Ordinal)] })]);
    }

    private async Task<SiloInfo> DescribeAsync(ClusterMember member)
    {
        var address = $"{member.SiloAddress.Endpoint}";
        try
        {
            return member.Status == SiloStatus.Active
                ? await GrainFactory.GrainOf(member.SiloAddress).DescribeAsync()
                : new SiloInfo(address, member.Status.IsTerminating() ? "draining" : "joining");
        }
        catch (Exception error) when (error is OrleansException or TimeoutException)
        {
            return new SiloInfo(address, "silent");
        }
    }
}
