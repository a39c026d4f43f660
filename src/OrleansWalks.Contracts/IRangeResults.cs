namespace OrleansWalks.Contracts;

/// <summary>A running range's latest results, at <see cref="Keys.Range"/>. A reader that keeps up does not wait for the store.</summary>
[Alias("range-results")]
internal interface IRangeResults : IGrainWithStringKey
{
    /// <summary>Null if the range does not hold that chunk.</summary>
    [Alias("read"), ResponseTimeout("00:05:00")]
    Task<ResultChunk?> ReadAsync(int emission, int index);
}

/// <summary>How far a job's results are.</summary>
/// <param name="Emissions">The emitting rounds that can be read.</param>
/// <param name="Epoch">That of the ranges which hold the latest, or 0 if none do.</param>
/// <param name="Walks">How many walks the result has, once there is an emission.</param>
/// <param name="JobEnded">Whether there will be no more, in whatever state the job has ended.</param>
[GenerateSerializer, Immutable, Alias("result-mark")]
internal sealed record ResultMark(int Emissions, long Epoch, long Walks, bool JobEnded)
{
    public static ResultMark Unknown { get; } = new(0, 0, 0, false);
}

/// <summary>Which chunk of what one range emitted in one of a job's emitting rounds. All three count from 0.</summary>
[GenerateSerializer, Immutable, Alias("chunk-place")]
internal sealed record ChunkPlace(int Emission, int Range, int Index);

/// <summary>Every range has at least one chunk in every emission, which may be empty.</summary>
/// <param name="Bytes">As the emitting phase packed them.</param>
/// <param name="IsLast">Whether it is the range's last in this emission.</param>
[GenerateSerializer, Immutable, Alias("result-chunk")]
internal sealed record ResultChunk(ReadOnlyMemory<byte> Bytes, bool IsLast);
