using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OrleansWalks.Contracts;
using OrleansWalks.Grains.Graphs;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Silos;

/// <summary>
/// Frees what lost clients and killed silos left in a cluster's store. The first silo does it for all. It only finds candidates: each
/// record's own grain decides, so two janitors at once do no harm.
/// </summary>
internal sealed partial class Janitor(
    IStore store,
    IGrainFactory grains,
    IClusterMembershipService membership,
    ILocalSiloDetails silo,
    EngineOptions options,
    ILogger<Janitor> logger) : BackgroundService
{
    /// <summary>Well within the age at which an idle grain is collected, and forgets how long its client has been silent.</summary>
    private static readonly TimeSpan LongestPeriod = TimeSpan.FromMinutes(5);

    public static async Task SweepAsync(IStore store, IGrainFactory grains)
    {
        // A record is written before its data, so data that was listed first and has no record afterwards will never have one.
        var owners = (await store.ListAsync(Partitions.Data, CancellationToken.None).Select(Partitions.OwnerOf).ToListAsync())
            .OfType<Guid>().ToHashSet();
        var jobs = (await store.SurveyAsync<JobRecord>(Keys.JobPrefix)).Concat(await store.SurveyAsync<JobRecord>(Keys.ImportPrefix))
            .ToList();
        var graphs = await store.SurveyAsync<GraphRecord>(Keys.GraphPrefix);
        foreach (var (key, job) in jobs)
        {
            if (job is null || job.NeedsItsClient || (job.HasStopped && owners.Contains(job.Id)))
            {
                await grains.GetGrain<IJobKeeper>(key).TidyAsync();
            }
        }

        foreach (var (key, _) in graphs.Where(graph => graph.Record is null or { NeedsItsClient: true }))
        {
            await grains.GetGrain<IGraphBuilder>(key).TidyAsync();
        }

        // A record that cannot be read has the empty id, and any data may be its own.
        var known = jobs.Select(job => job.Record?.Id).Concat(graphs.Select(graph => graph.Record?.Id)).OfType<Guid>().ToHashSet();
        foreach (var orphan in known.Contains(Guid.Empty) ? [] : owners.Except(known))
        {
            await store.DeleteAsync(Partitions.Of(orphan), CancellationToken.None);
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(options.Expiry / 4 < LongestPeriod ? options.Expiry / 4 : LongestPeriod);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                if (silo.SiloAddress.Equals(membership.Active().FirstOrDefault()))
                {
                    await SweepAsync(store, grains).WaitAsync(stoppingToken);
                }
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogFailed(error.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Abandoned data could not be freed, and is left for the next sweep: {Cause}")]
    private partial void LogFailed(string cause);
}
