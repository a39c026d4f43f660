using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using OrleansWalks.Core;
using OrleansWalks.Formats.Graphs;

namespace OrleansWalks.Formats.Text;

/// <summary>
/// The bulk of a large file: runs of rows with equally many bare fields, of any length. All ends of fields are found first, and then
/// checked, so that neither loop has a branch that depends on a field's length.
/// </summary>
internal sealed partial class RowScanner
{
    /// <summary>A run has no more fields than this.</summary>
    public const int RunFields = RunStops + WindowBytes;

    private const int RunStops = 256;

    private int[]? _stops;
    private Field[] _run = [];

    /// <summary>What a run's fields point into. At least eight bytes can be read from the start of each.</summary>
    public ReadOnlySpan<byte> Buffer => _text;

    /// <summary>The fields of the next rows, row by row, for as long as each has <paramref name="width"/> that pass as labels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Field> PeekRun(int width)
    {
        if (_stops is null)
        {
            (_stops, _run) = (new int[RunFields + WindowBytes], new Field[RunFields]);
        }

        var run = _run.AsSpan(0, SplitRun(_stops.AsSpan(0, FindStops(_stops)), width, _run));
        if (run.IsEmpty || Ascii.IsValid(_text.AsSpan(_position..(run[^1].Start + run[^1].Length))))
        {
            return run;
        }

        var good = 0;
        while (good < run.Length && IsBare(_text.AsSpan(run[good].Start, run[good].Length)))
        {
            good++;
        }

        return run[..(good - (good % width))];
    }

    /// <summary>Moves past so many rows of the run.</summary>
    public void SkipRun(int rows, int width)
    {
        if (rows > 0)
        {
            var end = _run[(rows * width) - 1].Start + _run[(rows * width) - 1].Length;
            _position = end + (_text[end] == '\r' ? 2 : 1);
            Line = Lines += rows;
        }
    }

    private static bool IsBare(ReadOnlySpan<byte> field) =>
        Padding.AtStart(field) == 0 && Padding.AtEnd(field) == 0 && LabelRules.Problem(field) is null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong RunStopsAt(ReadOnlySpan<byte> window, int offset, Vector128<byte> delimiter, Vector128<byte> controls)
    {
        var bytes = Vector128.Create(window.Slice(offset, Vector128<byte>.Count));
        var stops = Vector128.Equals(Vector128.Min(bytes, controls), bytes)
            | Vector128.Equals(bytes, delimiter)
            | Vector128.Equals(bytes, Vector128.Create(Quote));
        return (ulong)stops.ExtractMostSignificantBits() << offset;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TakeFour(ref ulong marks, int position, Span<int> four)
    {
        four[0] = position + BitOperations.TrailingZeroCount(marks);
        four[1] = position + BitOperations.TrailingZeroCount(marks &= marks - 1);
        four[2] = position + BitOperations.TrailingZeroCount(marks &= marks - 1);
        four[3] = position + BitOperations.TrailingZeroCount(marks &= marks - 1);
        marks &= marks - 1;
    }

    /// <summary>Lists the delimiters, quotes and controls, and the spaces where they could end a field or lead to a comment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int FindStops(Span<int> stops)
    {
        var delimiter = Vector128.Create(_delimiter);
        var controls = Vector128.Create((byte)(_spaced || _fieldsHoldComments ? ' ' : ' ' - 1));
        var (count, end) = (0, Math.Min(_plainEnd - WindowBytes, _position + (RunStops * WindowBytes)));
        for (var position = _position; position < end && count < RunStops; position += WindowBytes)
        {
            var window = new ReadOnlySpan<byte>(_text, position, WindowBytes);
            var marks = RunStopsAt(window, 0, delimiter, controls) | RunStopsAt(window, 16, delimiter, controls)
                | RunStopsAt(window, 32, delimiter, controls) | RunStopsAt(window, 48, delimiter, controls);
            var next = count;
            count += BitOperations.PopCount(marks);
            do
            {
                TakeFour(ref marks, position, stops.Slice(next, 4));
                next += 4;
            }
            while (marks != 0);
        }

        return count;
    }

    /// <summary>Returns the number of fields in the whole rows that it has found.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int SplitRun(ReadOnlySpan<int> stops, int width, Span<Field> fields)
    {
        var (text, start, count, left, delimiter) = (_text, _position, 0, width, _delimiter);
        for (var i = 0; i < stops.Length; i++)
        {
            // Marks of comments and of dictionaries count only at the start of a field.
            var (end, first) = (stops[i], text[start]);
            if ((uint)(end - start - 1) >= Limits.LabelBytes || first is <= (byte)'%' or (byte)'{' || text[end - 1] == ' ')
            {
                break;
            }

            fields[count] = new Field(start, end - start);
            var stop = text[end];
            if (left > 1 ? stop != delimiter && !(stop == '\t' && _spaced) : stop != '\n')
            {
                if (left > 1 || stop != '\r' || text[++end] != '\n')
                {
                    break;
                }

                i++;
            }

            (start, count, left) = (end + 1, count + 1, left == 1 ? width : left - 1);
        }

        return count - (width - left);
    }
}
