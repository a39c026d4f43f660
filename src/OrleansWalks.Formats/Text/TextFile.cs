using System.Collections.Concurrent;
using OrleansWalks.Core.Memory;
using OrleansWalks.Formats.Input;

namespace OrleansWalks.Formats.Text;

/// <summary>
/// A text file as UTF-8, handed out in chunks of whole rows. Where a chunk ends depends only on the text and the size
/// asked for, never on how the bytes arrive.
/// </summary>
internal sealed class TextFile
{
    private const int HeadBytes = 1 << 16;

    private readonly Stream _stream;
    private readonly ConcurrentStack<byte[]> _spare = new();

    /// <summary>What has been read and not handed out.</summary>
    private ArraySegment<byte> _ahead = new([]);
    private bool _ended;

    public TextFile(InputFile file, GraphFileOptions options)
    {
        Name = file.Name;
        Spaced = new Dialect(Dialect.WhiteSpace, options.CommentMarks);
        _stream = TextDecoding.ToUtf8(file, options.Encoding);
        Head = ReadHead();
        HeadIsWhole = _ended;
    }

    public string Name { get; }

    /// <summary>The first lines, from which the format is detected. They reach beyond any opening comments.</summary>
    public ArraySegment<byte> Head { get; }

    public bool HeadIsWhole { get; }

    /// <summary>White space between fields, and this file's comment marks.</summary>
    public Dialect Spaced { get; }

    /// <summary>Whether the file holds nothing but white space.</summary>
    public bool IsBlank => _ended && !_ahead.AsSpan().ContainsAnyExcept(" \t\r\n"u8);

    /// <summary>The next rows; null at the end. A row longer than the size asked for comes whole.</summary>
    public ArraySegment<byte>? ReadChunk(int bytes, Dialect dialect)
    {
        for (; !_ended || _ahead.Count > 0; bytes = Widen(bytes))
        {
            var buffer = _spare.TryPop(out var spare) && spare.Length >= bytes ? spare
                : Hardware.Bytes(_ended ? Math.Min(bytes, _ahead.Count) : bytes);
            var text = Fill(buffer, bytes);
            var isLast = _ended && _ahead.Count == 0 && text.Count < bytes;
            var length = isLast ? text.Count : WholeRows(text, dialect);
            _ahead = (byte[])[.. text.AsSpan(length), .. _ahead.AsSpan()];
            if (length > 0)
            {
                return text[..length];
            }
        }

        return null;
    }

    /// <summary>Takes back a chunk that has been parsed, on any thread.</summary>
    public void Return(ArraySegment<byte> chunk) => _spare.Push(chunk.Array!);

    private static int Widen(int bytes) =>
        bytes > TextLimits.LineBytes ? throw LineException.TooLong(1) : Math.Min(4 * bytes, TextLimits.LineBytes + "\r\n".Length);

    /// <summary>A carriage return at the very end may be half of a line end, so it is left for the next chunk.</summary>
    private static int WholeLines(ReadOnlySpan<byte> text) => (text is [.., (byte)'\r'] ? text[..^1] : text).LastIndexOfAny("\r\n"u8) + 1;

    /// <summary>A quoted field may hold line breaks, so rows are followed from the first quote to the last.</summary>
    private static int WholeRows(ArraySegment<byte> text, Dialect dialect)
    {
        text = text[..WholeLines(text)];
        var firstQuote = dialect.IsSpaced ? -1 : text.AsSpan().IndexOf((byte)'"');
        if (firstQuote < 0)
        {
            return text.Count;
        }

        var start = text.AsSpan(0, firstQuote).LastIndexOfAny("\r\n"u8) + 1;
        var lastQuote = text.AsSpan().LastIndexOf((byte)'"');
        var rows = new RowScanner(text[start..], dialect);
        var whole = start;
        try
        {
            while (whole <= lastQuote && rows.Next())
            {
                whole = start + rows.Consumed;
            }
        }
        catch (LineException)
        {
            // Any other error is met again by the parser, which reports it in its turn.
            return rows.EndedInQuotes ? whole : text.Count;
        }

        return text.Count;
    }

    private ArraySegment<byte> ReadHead()
    {
        for (var bytes = HeadBytes; ; bytes = Math.Min(4 * bytes, TextLimits.LineBytes + "\r\n".Length))
        {
            _ahead = Fill(new byte[bytes], bytes);
            var head = _ended ? _ahead : _ahead[..WholeLines(_ahead)];
            if (_ended || bytes > TextLimits.LineBytes || HasRows(head))
            {
                return _ended || head.Count > 0 ? head : throw LineException.TooLong(1).In(Name);
            }
        }
    }

    private bool HasRows(ArraySegment<byte> head)
    {
        var rows = new RowScanner(head, Spaced);
        var count = 0;
        while (count < 3 && rows.Next())
        {
            count += rows.IsComment ? 0 : 1;
        }

        return count == 3;
    }

    private ArraySegment<byte> Fill(byte[] buffer, int bytes)
    {
        var filled = Math.Min(bytes, _ahead.Count);
        _ahead[..filled].CopyTo(buffer);
        _ahead = _ahead[filled..];
        if (filled < bytes && !_ended)
        {
            filled += _stream.ReadAtLeast(buffer.AsSpan(filled..bytes), bytes - filled, throwOnEndOfStream: false);
            _ended = filled < bytes;
        }

        return new ArraySegment<byte>(buffer, 0, filled);
    }
}
