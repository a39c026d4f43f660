using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Contracts;

/// <summary>The graph of one name. Every call may be repeated.</summary>
[Alias("graph")]
internal interface IGraphGrain : IGrainWithStringKey
{
    /// <summary>
    /// Reserves the name, and creates the job at <see cref="Keys.Import"/> that takes the blocks. It replaces an abandoned import.
    /// </summary>
    [Alias("begin"), ResponseTimeout("01:00:00")]
    Task BeginImportAsync(string name, Guid id, ImportTerms terms);

    /// <summary>Null unless an import has finished.</summary>
    [Alias("describe")]
    Task<GraphView?> DescribeAsync();

    [Alias("plan")]
    Task<PlanView> PlanAsync(Submission job);

    /// <summary>
    /// Frees the graph's rows. With <paramref name="only"/>, does so only if that is the graph which has the name. False if there is none.
    /// </summary>
    [Alias("delete"), ResponseTimeout("01:00:00")]
    Task<bool> DeleteAsync(bool withJobs, Guid? only);
}

/// <summary>One range's part of the label dictionary.</summary>
[Alias("labels")]
internal interface ILabelGrain : IGrainWithStringKey
{
    /// <summary>The labels of some nodes, given by their indices within the range.</summary>
    [Alias("find"), ResponseTimeout("00:10:00")]
    Task<LabelPage> FindAsync([Immutable] int[] locals);
}

/// <summary>Lists what the cluster has.</summary>
[Alias("catalog")]
internal interface ICatalogGrain : IGrainWithIntegerKey
{
    [Alias("graphs"), ResponseTimeout("00:10:00")]
    Task<Listing<GraphInfo>> GraphsAsync();

    [Alias("jobs"), ResponseTimeout("00:10:00")]
    Task<Listing<JobStatus>> JobsAsync();

    /// <summary>The imports that have not completed. Each has its graph's name for an id.</summary>
    [Alias("imports"), ResponseTimeout("00:10:00")]
    Task<Listing<JobStatus>> ImportsAsync();

    [Alias("silos"), ResponseTimeout("00:10:00")]
    Task<Listing<SiloInfo>> SilosAsync();
}

/// <param name="Options">As far as they are known before the file has been read.</param>
/// <param name="Temporary">Whether the graph serves one command, and expires if that is lost.</param>
[GenerateSerializer, Immutable, Alias("import-terms")]
internal sealed record ImportTerms(ImportOptions Options, bool Temporary = false);

[GenerateSerializer, Immutable, Alias("graph-view")]
internal sealed record GraphView(Guid Id, GraphInfo Info, GraphShape Shape, long GrainBytes);

[GenerateSerializer, Immutable, Alias("plan-view")]
internal sealed record PlanView(JobPlan Plan);

/// <summary>A <see cref="LabelTable"/>.</summary>
[GenerateSerializer, Immutable, Alias("label-page")]
internal sealed record LabelPage(int[] Offsets, byte[] Bytes);

[GenerateSerializer, Immutable, Alias("listing`1")]
internal sealed record Listing<T>(T[] Items);
