using OrleansWalks.Contracts;

namespace OrleansWalks.Grains.Jobs;

/// <summary>What a graph and the janitor need of a job, and clients may not call.</summary>
[Alias("job-keeper")]
internal interface IJobKeeper : IGrainWithStringKey
{
    [Alias("create"), ResponseTimeout("00:05:00")]
    Task CreateImportAsync(string name, Guid graph, ImportTerms terms);

    /// <summary>How long the job has been of no use to anyone: zero while it works by itself, and for ever if it has stopped.</summary>
    [Alias("silence")]
    Task<TimeSpan> SilenceAsync();

    /// <summary>Frees the data of a job that has stopped, and deletes one that has lost the client it needs.</summary>
    [Alias("tidy"), ResponseTimeout("01:00:00")]
    Task TidyAsync();
}
