using Orleans.Concurrency;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Import;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Grains.Jobs;
using OrleansWalks.Grains.Ranges;
using OrleansWalks.Grains.Silos;
using OrleansWalks.Storage;

namespace OrleansWalks.Grains.Graphs;

/// <summary>What an import's job and the janitor need of a graph, and clients may not call.</summary>
[Alias("graph-builder")]
internal interface IGraphBuilder : IGrainWithStringKey
{
    /// <summary>Commits the import, unless it has been replaced or deleted meanwhile.</summary>
    [Alias("commit"), ResponseTimeout("00:05:00")]
    Task CommitAsync(GraphView graph);

    /// <summary>Deletes an unfinished or temporary graph that nobody has used for long.</summary>
    [Alias("tidy"), ResponseTimeout("01:00:00")]
    Task TidyAsync();
}

/// <summary>It is reentrant because deleting waits for jobs that may be calling it; changes to the record take turns.</summary>
[Reentrant, GrainType("graph")]
internal sealed class GraphGrain(IStore store, EngineOptions options, PartCache parts, JobPlanner planner, IClusterMembershipService silos)
    : RecordGrain<GraphRecord>(store, options),
        IGraphGrain,
        IGraphBuilder
{
    /// <summary>The import whose beginning is being stored.</summary>
    private Guid? _beginning;

    private GraphRecord? Intact => Record?.Damage is { } cause ? throw new CorruptStateException(cause) : Record;

    public async Task BeginImportAsync(string name, Guid id, ImportTerms terms)
    {
        if (Keys.Graph(name) != this.GetPrimaryKeyString())
        {
            throw new InvalidInputException("A graph's name does not match its key.");
        }

        ImportPlan.Validate(terms.Options);
        planner.RequireGrainBytes(terms.Options.GrainBytes);
        _beginning = (_beginning ?? id) == id ? id : throw BeingImported(name);
        try
        {
            await ReserveAsync(name, id, terms);
        }
        finally
        {
            _beginning = null;
        }
    }

    public Task CommitAsync(GraphView graph)
    {
        Hear();
        return Record?.Id == graph.Id
            ? UpdateAsync(record => record?.Id == graph.Id ? record with { Ready = graph } : record)
            : Task.CompletedTask;
    }

    public Task<GraphView?> DescribeAsync()
    {
        Hear();
        return Task.FromResult(Intact?.Ready);
    }

    public Task<PlanView> PlanAsync(Submission job) =>
        Task.FromResult(new PlanView(planner.Plan(Intact?.Ready ?? throw JobPlanner.NoGraph(job.Graph), job).Plan));

    public Task<bool> DeleteAsync(bool withJobs, Guid? only) => DeleteInTurnAsync(() => FreeAsync(withJobs, only));

    public async Task TidyAsync()
    {
        await FreeIfEmptyAsync();
        if (Record is not { NeedsItsClient: true } graph)
        {
            return;
        }

        // They are asked even while it is too early, so that they are active and count the silence too.
        var jobs = (await Store.ReadAllAsync<JobRecord>(Keys.JobPrefix)).Where(job => job.Graph == graph.Id);
        var users = jobs.Select(job => Keys.Job(job.Name)).Append(Keys.Import(graph.Id));
        var silences = await Task.WhenAll(users.Select(key => GrainFactory.GetGrain<IJobKeeper>(key).SilenceAsync()));
        if (silences.Append(Silence).Min() > Options.Expiry && ReferenceEquals(Record, graph))
        {
            await DeleteAsync(withJobs: true, graph.Id);
        }
    }

    private static InvalidInputException BeingImported(string name) => new(
        $"A graph named '{name}' is being imported. Wait for that, or use another name. If its command was killed, "
        + $"`owalk graphs delete` frees the name at once, and so does a wait of {JobGrain.ClientLease.TotalMinutes} minutes.");

    private async Task<bool> FreeAsync(bool withJobs, Guid? only)
    {
        if (Record is not { } doomed || (only ?? doomed.Id) != doomed.Id)
        {
            await FreeIfEmptyAsync();
            return false;
        }

        // Results name vertices by index, and are nothing without their graph's labels.
        if (!withJobs && (await Store.ReadAllAsync<JobRecord>(Keys.JobPrefix)).FindAll(job => job.Graph == doomed.Id) is [_, ..] jobs)
        {
            throw new InvalidInputException(
                $"The graph '{doomed.Name}' has {jobs.Count} job(s), such as '{jobs[0].Name}', whose results need it. "
                + "Delete them first, or add --force.");
        }

        // The import stops first, so that it cannot commit afterwards. The record goes last, so that a broken-off deletion can be repeated.
        await GrainFactory.GetGrain<IJobGrain>(Keys.Import(doomed.Id)).DeleteAsync();
        await UpdateAsync(record => record?.Id == doomed.Id ? record with { Ready = null } : record);

        // Only now can no more jobs be admitted.
        foreach (var (key, job) in await Store.SurveyAsync<JobRecord>(Keys.JobPrefix))
        {
            await (job is null ? GrainFactory.GetGrain<IJobKeeper>(key).TidyAsync()
                : job.Graph == doomed.Id ? GrainFactory.GetGrain<IJobGrain>(key).DeleteAsync()
                : Task.CompletedTask);
        }

        // A silo that does not hear of it drops the slices when they have been idle for a while.
        parts.Forget(doomed.Id);
        silos.Active().ForEach(silo => GrainFactory.GrainOf(silo).ForgetAsync(doomed.Id).Ignore());
        await Store.DeleteAsync(Partitions.Of(doomed.Id), CancellationToken.None);
        await UpdateAsync(record => record?.Id == doomed.Id ? null : record);
        return true;
    }

    private async Task ReserveAsync(string name, Guid id, ImportTerms terms)
    {
        // Deleting this graph would free the data of whatever has the id.
        if (Record?.Id != id && await Store.ListAsync(Partitions.Of(id), CancellationToken.None).AnyAsync())
        {
            throw new InvalidInputException("An import's id is in use already.");
        }

        if (Intact is { Ready: null } unfinished && unfinished.Id != id)
        {
            var silence = await GrainFactory.GetGrain<IJobKeeper>(Keys.Import(unfinished.Id)).SilenceAsync();
            await (silence > JobGrain.ClientLease && Record is not { Ready: not null }
                ? DeleteAsync(withJobs: true, unfinished.Id)
                : throw BeingImported(name));
        }

        Hear();
        await UpdateAsync(record =>
            record is null ? new GraphRecord(name, id, null) { Temporary = terms.Temporary }
            : record.Id == id ? record
            : throw new InvalidInputException($"There is a graph named '{name}' already. Delete it first, or use another name."));
        if (Record is { Ready: null })
        {
            await GrainFactory.GetGrain<IJobKeeper>(Keys.Import(id)).CreateImportAsync(name, id, terms);
        }
    }
}
