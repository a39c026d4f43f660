using System.Text.Json;
using OrleansWalks.Core.Import;

namespace OrleansWalks.Contracts;

/// <summary>The orchestrator of one job. A job is created, given its uploads, and started. Every call may be repeated.</summary>
[Alias("job")]
internal interface IJobGrain : IGrainWithStringKey
{
    /// <summary>Validates and plans a job, or finds that the same one has this id already. Its first submitter is kept with it.</summary>
    [Alias("create"), ResponseTimeout("00:05:00")]
    Task<JobView> CreateAsync(string id, Submission job, Guid submitter);

    /// <summary>Stores a block of edges for an import, and returns its totals; or a range's part of a list of vertices.</summary>
    [Alias("upload"), ResponseTimeout("00:10:00")]
    Task<UploadReceipt> UploadAsync(int index, [Immutable] ReadOnlyMemory<byte> bytes);

    /// <summary>Waits for an upload that has arrived, so that it need not be sent again. Null if it has not, or has failed.</summary>
    [Alias("receipt"), ResponseTimeout("00:10:00")]
    Task<UploadReceipt?> ReceiptAsync(int index);

    /// <summary><paramref name="import"/> is null for any job but an import.</summary>
    [Alias("start"), ResponseTimeout("00:05:00")]
    Task StartAsync(ImportOrder? import);

    /// <summary>The job as it is once it has ended, or after <paramref name="patience"/>. Null if there is no such job.</summary>
    [Alias("watch")]
    Task<JobView?> WatchAsync(TimeSpan patience);

    /// <summary>
    /// How far the results are, once they include an emission or after a few seconds. A live job waits in each emission until a later one
    /// is asked for here. <paramref name="job"/> is its <see cref="JobView.Data"/>.
    /// </summary>
    [Alias("follow")]
    Task<ResultMark> FollowAsync(Guid job, int emission);

    /// <summary>
    /// A chunk from the store, for a reader who did not get it from its range in <paramref name="epoch"/>. Null if it is not there yet.
    /// </summary>
    [Alias("read"), ResponseTimeout("00:05:00")]
    Task<ResultChunk?> ReadAsync(Guid job, ChunkPlace place, long epoch);

    [Alias("cancel"), ResponseTimeout("00:05:00")]
    Task CancelAsync();

    /// <summary>Stops the job and frees its rows. False if there is none.</summary>
    [Alias("delete"), ResponseTimeout("01:00:00")]
    Task<bool> DeleteAsync();
}

/// <param name="Graph">The graph's name.</param>
/// <param name="Request">Any list of vertices in it is empty, and uploaded instead.</param>
/// <param name="Listed">How many starts or seeds it names, by that list or by their type.</param>
/// <param name="ListHash">The hash of all that is uploaded, to tell a repeated submission from a different one.</param>
/// <param name="Live">Hands results to one reader as they are made, without storing them. The job waits for that reader.</param>
[GenerateSerializer, Immutable, Alias("submission")]
internal sealed record Submission(string Graph, JobRequest Request, int Listed = 0, ulong ListHash = 0, bool Live = false)
{
    /// <summary>Records compare lists by reference, so their JSON decides.</summary>
    public bool IsSameAs(Submission other) =>
        ReferenceEquals(this, other) || JsonSerializer.Serialize(this, Wire.Json) == JsonSerializer.Serialize(other, Wire.Json);
}

[GenerateSerializer, Immutable, Alias("import-order")]
internal sealed record ImportOrder(Upload Upload, ImportOptions Options, bool Weighted, string Format, string[] Notes);

[GenerateSerializer, Immutable, Alias("upload-receipt")]
internal sealed record UploadReceipt(Upload Totals);

/// <summary>The exception that a failed job's error becomes.</summary>
internal enum Fault
{
    Other,
    InvalidInput,
    CorruptState,
}

/// <param name="Data">The id of its data, which tells it from a later job of the same name.</param>
/// <param name="Status">What users see.</param>
/// <param name="Request">Null for an import.</param>
/// <param name="Graph">The id of the graph that it runs on.</param>
/// <param name="Walks">How many walks the result has, once known.</param>
/// <param name="Fault">The kind of error, if it failed.</param>
/// <param name="Report">Null until it is complete.</param>
/// <param name="Submitter">Who created it.</param>
/// <param name="Live">Whether its results go to that client alone.</param>
[GenerateSerializer, Immutable, Alias("job-view")]
internal sealed record JobView(
    Guid Data, JobStatus Status, JobRequest? Request, Guid Graph, long Walks, Fault Fault, JobReport? Report, Guid Submitter, bool Live)
{
    public static JobFailedException Replaced(string id) => new($"The job '{id}' was deleted, and another has its id now.");

    public bool HasEnded => Status.State is JobState.Completed or JobState.Failed or JobState.Cancelled;
}
