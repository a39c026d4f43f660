namespace OrleansWalks.Grains;

/// <summary>Where bulk data lives in the store; docs/storage.md has the table. Each partition has one writer at a time.</summary>
internal static class Partitions
{
    public const string PartName = "part";
    public const string Checkpoints = "checkpoint.";
    public const string Results = "result.";

    /// <summary>The prefix of all bulk data.</summary>
    public const string Data = "data.";

    /// <summary>The prefix of all the data of a job or a graph.</summary>
    public static string Of(Guid owner) => $"{Data}{owner:N}.";

    /// <summary>The job or graph that a partition of data belongs to, if it is one of ours.</summary>
    public static Guid? OwnerOf(string partition) => Guid.TryParseExact(partition.Split('.')[1], "N", out var owner) ? owner : null;

    public static string Uploads(Guid job) => $"{Of(job)}in";

    public static string Log(Guid job) => $"{Of(job)}log";

    public static string Range(Guid job, int range) => $"{Of(job)}r{range}";

    public static string Part(Guid graph, int range) => $"{Of(graph)}s{range}";

    public static string Checkpoint(long round) => $"{Checkpoints}{round}.";

    public static string LogPart(int index) => $"log.{index}";

    public static string Result(int emission, int index) => $"{Results}{emission}.{index}";
}
