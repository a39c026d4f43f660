using OrleansWalks.Core.Graphs;

namespace OrleansWalks.Core.Jobs;

/// <summary>How a job's results are written out.</summary>
internal enum ResultForm
{
    /// <summary>Lines of text.</summary>
    Text,

    /// <summary>Rows of texts and then a number, as TSV or CSV.</summary>
    Table,

    /// <summary>Rows of vertices. They are so many that writers take the chunks as they are.</summary>
    Walks,
}

/// <summary>What a job has made, as a client gets it. Each round whose phase emits adds chunks of bytes from every range.</summary>
internal interface IResultSource
{
    int Ranges { get; }

    /// <summary>All chunks, as they become ready: round by round, and in a round every range's first, then every range's second.</summary>
    IAsyncEnumerable<ReadOnlyMemory<byte>> ChunksAsync(CancellationToken cancellation);

    /// <summary>
    /// One range's chunks from one emitting round, counted from 0. Asking for a round that never comes waits for the job's end.
    /// </summary>
    IAsyncEnumerable<ReadOnlyMemory<byte>> ChunksAsync(int emission, int range, CancellationToken cancellation);

    /// <summary>
    /// Finds the labels of cells that hold vertex indices or <see cref="Node.None"/>. The cells come back indexing the table.
    /// </summary>
    ValueTask<(ReadOnlyMemory<byte> Cells, LabelTable Labels)> ResolveAsync(ReadOnlyMemory<byte> cells, CancellationToken cancellation);

    /// <summary>The report, once the job is complete.</summary>
    Task<JobReport> ReportAsync(CancellationToken cancellation);
}

/// <summary>Where results go, in their <see cref="ResultForm"/>.</summary>
internal interface IResultWriter
{
    /// <summary>Results are about to be written, after a wait for the job.</summary>
    void Begin();

    /// <summary>The next results have to be waited for.</summary>
    void Pause();

    void Line(string text);

    /// <summary>A row under the kind's columns: the texts, and then the number.</summary>
    void Row(ReadOnlySpan<string> texts, double number);
}
