using System.Buffers;
using System.Globalization;
using System.Text;
using OrleansWalks.Formats.Output;

namespace OrleansWalks.Formats;

/// <summary>A kind of file of scores.</summary>
internal enum ScoreFormat
{
    Tsv,
    Csv,
}

/// <summary>Writes scores as rows of a table, in the fewest digits that read back exactly. It leaves the stream open.</summary>
internal sealed class ScoreWriter : IDisposable
{
    private const int BufferBytes = 1 << 16;
    private const int ScoreBytes = 32;

    private readonly Stream _stream;
    private readonly ScoreFormat _format;
    private readonly ArrayBufferWriter<byte> _buffer = new(2 * BufferBytes);

    public ScoreWriter(Stream stream, ScoreFormat format, params string[] header)
    {
        (_stream, _format) = (stream, format);

        // Without a byte-order mark, Excel reads a CSV in the machine's code page.
        var names = format == ScoreFormat.Csv ? $"\uFEFF{string.Join(',', header)}" : string.Join('\t', header);
        Encoding.UTF8.GetBytes(names + "\n", _buffer);
    }

    public void WriteRow(ReadOnlySpan<string> labels, double score)
    {
        foreach (var label in labels)
        {
            WriteCell(label);
        }

        var digits = _buffer.GetSpan(ScoreBytes);
        score.TryFormat(digits, out var length, provider: CultureInfo.InvariantCulture);
        digits[length] = (byte)'\n';
        _buffer.Advance(length + 1);
        if (_buffer.WrittenCount >= BufferBytes)
        {
            Flush();
        }
    }

    public void Flush()
    {
        // Emptied first, so that Dispose does not repeat a write that has failed.
        var rows = _buffer.WrittenSpan;
        _buffer.ResetWrittenCount();
        if (!rows.IsEmpty)
        {
            _stream.Write(rows);
            _stream.Flush();
        }
    }

    public void Dispose() => Flush();

    private void WriteCell(string label)
    {
        if (_format == ScoreFormat.Csv)
        {
            Encoding.UTF8.GetBytes(SpreadsheetCell.Of(label), _buffer);
            _buffer.Write(","u8);
        }
        else
        {
            LabelEscape.Cell.Write(label, _buffer);
            _buffer.Write("\t"u8);
        }
    }
}
