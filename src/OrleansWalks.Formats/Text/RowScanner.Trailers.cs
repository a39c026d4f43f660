using System.Runtime.CompilerServices;

namespace OrleansWalks.Formats.Text;

/// <summary>What may follow a row's fields: a comment, or a dictionary of attributes.</summary>
internal sealed partial class RowScanner
{
    private readonly string _marks = dialect.Marks;
    private readonly int _trailerColumn = dialect.TrailerColumn;
    private readonly bool _fieldsHoldComments = dialect.LoneMarksComment || dialect.ChosenMarks is { Length: > 0 };
    private int _commentStart;

    public bool EndsInComment => !_plain && _commentStart > 0;

    private bool IsMark(byte character) => _marks.Contains((char)character);

    /// <summary>A mark must follow white space, so that C# and a URL's fragment stay whole. A letter marks only whole lines.</summary>
    private bool StartsComment(int at)
    {
        var mark = _text[at];
        if (at == _rowStart || _text[at - 1] is not ((byte)' ' or (byte)'\t') || char.IsAsciiLetterOrDigit((char)mark) || !IsMark(mark))
        {
            return false;
        }

        var isLone = at + 1 == _end || _text[at + 1] is (byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n' || _text[at + 1] == mark;
        return dialect.ChosenMarks is not null
            || (isLone && dialect.LoneMarksComment)
            || (_spaced && PaddedCount >= _trailerColumn && (isLone || mark == '#'));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TrySkipComment()
    {
        if (!(_spaced || _fieldsHoldComments) || _position == _end || !StartsComment(_position))
        {
            return false;
        }

        _commentStart = _position;
        TakeUntil(Rest.IndexOfAny("\r\n"u8));
        return true;
    }

    /// <summary>The part of a delimited field of this length that comes before any comment.</summary>
    private int BeforeComment(int length)
    {
        for (var i = 0; _fieldsHoldComments && i < length; i++)
        {
            if (StartsComment(_position + i))
            {
                return i;
            }
        }

        return length;
    }

    /// <summary>NetworkX does not quote a dictionary, whatever delimiters it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryReadDictionary() => PaddedCount >= _trailerColumn && Rest is [(byte)'{', ..] && TryReadBraces();

    private bool TryReadBraces()
    {
        var start = _position;
        var line = Rest.IndexOfAny("\r\n"u8) is >= 0 and var end ? Rest[..end] : Rest;
        var field = TakeUntil(_spaced ? line.Length : PrintedDictionary.Length(line));
        SkipPadding();
        if (field.Length == 0 || !(AtFieldEnd || StartsComment(_position)))
        {
            _position = start;
            return false;
        }

        Add(field);
        return true;
    }
}
