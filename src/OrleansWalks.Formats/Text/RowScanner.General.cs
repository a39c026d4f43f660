using System.Buffers;
using System.Runtime.CompilerServices;

namespace OrleansWalks.Formats.Text;

/// <summary>The general path: quotes, stray spaces, empty fields, long delimiters and comment lines.</summary>
internal sealed partial class RowScanner
{
    private const byte Quote = (byte)'"';

    private readonly ArrayBufferWriter<byte> _unescaped = new();
    private int _rowStart;

    /// <summary>Whether the line starts with a comment mark. Its fields follow the marks, and quotes mean nothing in them.</summary>
    public bool IsComment { get; private set; }

    /// <summary>Whether the comment's mark could be the first character of a label, as in a hashtag.</summary>
    public bool MarkTouchesField { get; private set; }

    /// <summary>Whether the text ended inside the quotes of this row.</summary>
    public bool EndedInQuotes { get; private set; }

    /// <summary>The comment lines read so far, empty ones too.</summary>
    public int CommentLines { get; private set; }

    /// <summary>The row as it is written, without the spaces around it and any comment at its end.</summary>
    public ReadOnlySpan<byte> Whole =>
        _text.AsSpan((_plain ? _fields[0].Start : _rowStart)..(EndsInComment ? _commentStart : _position)).TrimEnd(" \t\r\n"u8);

    private ReadOnlySpan<byte> Rest => _text.AsSpan(_position, _end - _position);

    private bool AtLineEnd => _position == _end || _text[_position] is (byte)'\n' or (byte)'\r';

    private bool AtFieldEnd => AtLineEnd || AtDelimiter;

    private bool AtDelimiter => _text[_position] == _delimiter && (_separator.Length == 1 || Rest.StartsWith(_separator));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool NextGeneral()
    {
        while (_position < _end)
        {
            var start = _position;
            Line = ++Lines;
            Count = PaddedCount = _commentStart = 0;
            _unescaped.ResetWrittenCount();
            SkipPadding();
            _rowStart = _position;
            IsComment = _position < _end && IsMark(_text[_position]);
            if (IsComment)
            {
                CommentLines++;
                var mark = _position;
                _position = _end - Rest.TrimStart(_text[mark]).Length;
                SkipPadding();
                MarkTouchesField = _position == mark + 1;
            }

            ReadFields();
            if (_position - start > TextLimits.LineBytes)
            {
                throw LineException.TooLong(Line);
            }

            _position += Rest.StartsWith("\r\n"u8) ? 2 : Math.Min(Rest.Length, 1);
            if (Count > 0)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadFields()
    {
        while (!(_spaced && AtLineEnd))
        {
            if (PaddedCount > 0 && TrySkipComment())
            {
                return;
            }

            if (!TryReadDictionary() && (IsComment || Rest is not [Quote, ..] || !TryReadQuoted()))
            {
                Add(TakeUntil(_spaced ? Rest.IndexOfAny(" \t\r\n"u8) : BeforeComment(DelimitedLength())));
            }

            if (AtLineEnd || TrySkipComment())
            {
                return;
            }

            _position += _spaced ? 0 : _separator.Length;
            SkipPadding();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int DelimitedLength()
    {
        var rest = Rest;
        for (var length = 0; ; length++)
        {
            var next = rest[length..].IndexOfAny(_delimiter, (byte)'\r', (byte)'\n');
            length = next < 0 ? rest.Length : length + next;
            if (next < 0 || _separator.Length == 1 || rest[length] != _delimiter || rest[length..].StartsWith(_separator))
            {
                return length;
            }
        }
    }

    /// <summary>Declines a field such as <c>"Weird Al" Yankovic</c>, whose quotes are part of it.</summary>
    private bool TryReadQuoted()
    {
        var open = _position;
        var inside = Rest[1..];
        var (length, doubled) = (0, false);
        while (true)
        {
            var next = _spaced ? inside[length..].IndexOfAny("\"\r\n"u8) : inside[length..].IndexOf(Quote);
            if (next < 0 || inside[length + next] != Quote)
            {
                EndedInQuotes = !_spaced;
                return EndedInQuotes ? throw Unclosed() : false;
            }

            length += next;
            if (inside[length..] is not [Quote, Quote, ..])
            {
                break;
            }

            (length, doubled) = (length + 2, true);
        }

        inside = inside[..length];
        var breaks = inside.ContainsAny("\r\n"u8) ? inside.Count((byte)'\n') + inside.Count((byte)'\r') - inside.Count("\r\n"u8) : 0;
        var after = _position = open + length + 2;
        SkipPadding();
        if (!AtFieldEnd && !(_position > after && (_spaced || StartsComment(_position))))
        {
            _position = open;
            return breaks > 0 ? throw Unclosed() : false;
        }

        Lines += breaks;
        Add(doubled ? Unescape(inside) : new Field(open + 1, length));
        return true;
    }

    private LineException Unclosed() =>
        Error("a quote opens a field and does not close it. Close it, or quote the field and double the quote.");

    private Field Unescape(ReadOnlySpan<byte> inside)
    {
        var start = _unescaped.WrittenCount;
        for (int at; (at = inside.IndexOf(Quote)) >= 0; inside = inside[(at + 2)..])
        {
            _unescaped.Write(inside[..(at + 1)]);
        }

        _unescaped.Write(inside);
        return new Field(~start, _unescaped.WrittenCount - start);
    }

    /// <summary>Takes that many bytes, or all if there is no such index, and trims the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Field TakeUntil(int index)
    {
        var (start, field) = (_position, index < 0 ? Rest.Length : index);
        _position += field;
        for (int padding; (padding = Padding.AtEnd(_text.AsSpan(start, field))) > 0;)
        {
            field -= padding;
        }

        return new Field(start, field);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SkipPadding()
    {
        for (int padding; (padding = Padding.AtStart(Rest)) > 0 && (_spaced || !AtDelimiter);)
        {
            _position += padding;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Field field)
    {
        if (PaddedCount == _fields.Length)
        {
            Array.Resize(ref _fields, 2 * PaddedCount);
        }

        _fields[PaddedCount++] = field;
        Count = field.Length > 0 ? PaddedCount : Count;
    }
}
