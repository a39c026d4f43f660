using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Doubts;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Parses a text file in chunks, several at a time, and hands on their blocks and errors in the order of the file.</summary>
internal abstract class TextSource(TextFile file, Dialect dialect, Reading reading) : IEdgeSource
{
    private const int LargestChunkBytes = 32 << 20;

    public abstract SourceKind Kind { get; }

    public virtual TwoKinds? TwoKinds => null;

    protected Reading Reading => reading;

    protected Dialect Dialect => dialect;

    /// <summary>Whether a row's meaning depends on the rows before it, so that chunks are parsed one at a time.</summary>
    protected virtual bool IsSequential => false;

    /// <summary>Rows on these first lines are not data.</summary>
    protected int SkippedLines { get; init; }

    public async IAsyncEnumerable<Block> ReadBlocksAsync(
        BlockPool pool, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var parsing = new Queue<Task<ParsedChunk>>();
        var remarks = new Remarks();
        var (lines, edges, chunks, ended) = (0L, 0L, 0L, false);
        await ReadAheadAsync().ConfigureAwait(false);
        while (parsing.TryDequeue(out var next))
        {
            ParsedChunk chunk;
            try
            {
                chunk = await next.WaitAsync(cancellationToken).ConfigureAwait(false);
            }
            catch (LineException error)
            {
                throw error.In(file.Name, lines);
            }

            remarks.Append(chunk.Remarks, lines);
            (lines, edges) = (lines + chunk.Lines, edges + chunk.Edges);
            await ReadAheadAsync().ConfigureAwait(false);
            foreach (var block in chunk.Blocks)
            {
                yield return block;
            }
        }

        remarks.WriteTo(reading.Notes);
        foreach (var block in Finish(edges, pool, cancellationToken))
        {
            yield return block;
        }

        async Task ReadAheadAsync()
        {
            while (!ended && parsing.Count < (IsSequential ? 1 : pool.Threads))
            {
                // The first chunk takes in the whole head, and with it every line that is to be skipped.
                var isFirst = chunks++ == 0;
                var bytes = Math.Max(Math.Min(pool.BlockBytes, LargestChunkBytes), isFirst ? file.Head.Count + 1 : 0);
                try
                {
                    // A read from a pipe cannot be cancelled, only abandoned.
                    var text = await Task.Run(() => file.ReadChunk(bytes, dialect)).WaitAsync(cancellationToken).ConfigureAwait(false);
                    ended = text is null;
                    if (text is { } rows)
                    {
                        parsing.Enqueue(Task.Run(() => Parse(rows, isFirst, pool), cancellationToken));
                    }
                }
                catch (Exception error) when (error is LineException or InvalidInputException)
                {
                    parsing.Enqueue(Task.FromException<ParsedChunk>(error));
                    ended = true;
                }
            }
        }
    }

    /// <summary>Adds the rows of one chunk. It runs on several threads at once.</summary>
    protected abstract void ParseRows(RowScanner rows, ParsedChunk chunk);

    /// <summary>Checks the whole file, and gives any blocks that follow its rows.</summary>
    protected virtual IEnumerable<Block> Finish(long edges, BlockPool pool, CancellationToken cancellationToken) => [];

    private ParsedChunk Parse(ArraySegment<byte> text, bool isFirst, BlockPool pool)
    {
        var chunk = new ParsedChunk(pool, reading.Naming);
        var rows = new RowScanner(text, dialect);
        while (isFirst && rows.Lines < SkippedLines && rows.Next())
        {
        }

        ParseRows(rows, chunk);
        chunk.Close();
        chunk.Lines = rows.Lines;
        file.Return(text);
        return chunk;
    }
}
