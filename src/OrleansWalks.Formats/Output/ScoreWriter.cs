using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using OrleansWalks.Formats.Output;

namespace OrleansWalks.Formats;

/// <summary>A kind of file of scores.</summary>
internal enum ScoreFormat
{
    Tsv,
    Csv,
}

/// <summary>
/// Writes scores as rows of a table, in the fewest digits that read back exactly. Finding those digits is most of the work, so batches
/// of rows are printed on other threads. It leaves the stream open.
/// </summary>
internal sealed class ScoreWriter : IDisposable
{
    private const int BatchRows = 4096;
    private const int BatchesAhead = 8;
    private const int ScoreBytes = 32;

    private readonly Stream _stream;
    private readonly ScoreFormat _format;
    private readonly Queue<Batch> _printing = [];
    private Batch _open = new();

    public ScoreWriter(Stream stream, ScoreFormat format, params string[] header)
    {
        (_stream, _format) = (stream, format);

        // Without a byte-order mark, Excel reads a CSV in the machine's code page.
        var names = format == ScoreFormat.Csv ? $"\uFEFF{string.Join(',', header)}" : string.Join('\t', header);
        Encoding.UTF8.GetBytes(names + "\n", _open.Text);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteRow(ReadOnlySpan<string> labels, double score)
    {
        foreach (var label in labels)
        {
            _open.Labels.Add(label);
        }

        _open.Ends.Add(_open.Labels.Count);
        _open.Scores.Add(score);
        if (_open.Scores.Count == BatchRows)
        {
            PrintOpen();
            _open = _printing.Count > BatchesAhead ? WriteOldest() : new Batch();
        }
    }

    public void Flush()
    {
        PrintOpen();
        while (_printing.Count > 0)
        {
            WriteOldest();
        }

        _stream.Flush();
    }

    public void Dispose() => Flush();

    private void PrintOpen()
    {
        var batch = _open;
        (batch.Printed, _open) = (Task.Run(() => Print(batch)), new Batch());
        _printing.Enqueue(batch);
    }

    /// <summary>Returns the batch, emptied.</summary>
    private Batch WriteOldest()
    {
        var batch = _printing.Dequeue();
        try
        {
            batch.Printed!.Wait();
            _stream.Write(batch.Text.WrittenSpan);
        }
        catch
        {
            // Dispose must not write what would follow a gap.
            _printing.Clear();
            throw;
        }

        batch.Text.ResetWrittenCount();
        batch.Labels.Clear();
        batch.Ends.Clear();
        batch.Scores.Clear();
        return batch;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Print(Batch batch)
    {
        var (text, scores, digits, length) = (batch.Text, batch.Scores, new byte[ScoreBytes], 0);
        for (int row = 0, cell = 0; row < scores.Count; row++)
        {
            for (; cell < batch.Ends[row]; cell++)
            {
                PrintCell(batch.Labels[cell], text);
            }

            // Rows are sorted, and many vertices have equal scores.
            if (row == 0 || scores[row] != scores[row - 1])
            {
                scores[row].TryFormat(digits, out length, provider: CultureInfo.InvariantCulture);
                digits[length++] = (byte)'\n';
            }

            text.Write(digits.AsSpan(0, length));
        }
    }

    private void PrintCell(string label, ArrayBufferWriter<byte> text)
    {
        if (_format == ScoreFormat.Csv)
        {
            Encoding.UTF8.GetBytes(SpreadsheetCell.Of(label), text);
            text.Write(","u8);
        }
        else
        {
            LabelEscape.Cell.Write(label, text);
            text.Write("\t"u8);
        }
    }

    private sealed class Batch
    {
        public List<string> Labels { get; } = [];

        /// <summary>Where each row's labels end.</summary>
        public List<int> Ends { get; } = [];

        public List<double> Scores { get; } = [];

        public ArrayBufferWriter<byte> Text { get; } = new();

        public Task? Printed { get; set; }
    }
}
