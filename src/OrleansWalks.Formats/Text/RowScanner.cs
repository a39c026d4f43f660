using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;
using OrleansWalks.Formats.Graphs;

namespace OrleansWalks.Formats.Text;

/// <summary>
/// Splits whole lines of UTF-8 into rows of fields, and passes over empty rows. This file has the fast path, for short
/// lines of bare ASCII fields. Every other line takes the general path, which gives the same fields for any line.
/// </summary>
internal sealed partial class RowScanner(ArraySegment<byte> text, Dialect dialect)
{
    private const int WindowBytes = 64;

    private readonly byte[] _text = text.Array!;
    private readonly int _end = text.Offset + text.Count;
    private readonly byte[] _separator = Encoding.UTF8.GetBytes(dialect.Delimiter);
    private readonly byte _delimiter = Encoding.UTF8.GetBytes(dialect.Delimiter)[0];
    private readonly bool _spaced = dialect.IsSpaced;

    /// <summary>The fast path starts only before this, so never if a delimiter or a comment mark would get past it.</summary>
    private readonly int _plainEnd = dialect.Delimiter is [< '\u0080'] && dialect.Marks.All(mark => mark <= '%')
        ? text.Offset + text.Count - WindowBytes
        : 0;
    private int _position = text.Offset;
    private Field[] _fields = new Field[WindowBytes];
    private bool _plain;

    /// <summary>The line on which the row starts, from 1.</summary>
    public int Line { get; private set; }

    /// <summary>The lines read so far.</summary>
    public int Lines { get; private set; }

    /// <summary>The bytes read so far.</summary>
    public int Consumed => _position - text.Offset;

    /// <summary>The number of fields, up to the last that is not empty.</summary>
    public int Count { get; private set; }

    /// <summary>The number of fields, with empty ones at the end.</summary>
    public int PaddedCount { get; private set; }

    /// <summary>A field without its quotes and the spaces around it; empty beyond the end of the row.</summary>
    public ReadOnlySpan<byte> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (column >= Count)
            {
                return default;
            }

            var (start, length) = _fields[column];
            return start >= 0 ? new ReadOnlySpan<byte>(_text, start, length) : _unescaped.WrittenSpan.Slice(~start, length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next() => (_plain = NextPlain()) || NextGeneral();

    /// <summary>A field that must be a label.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Label(int column) => _plain && column < Count ? this[column] : CheckedLabel(column);

    public string Text(int column) => Encoding.UTF8.GetString(this[column]);

    public LineException Error(string cause) => new(Line, cause);

    /// <summary>Marks the bytes that end a bare field: the delimiter, space, controls, quotes, comment marks, and all but ASCII.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Stops(ref byte window, int offset, Vector128<sbyte> delimiter)
    {
        var bytes = Vector128.LoadUnsafe(ref window, (nuint)offset).AsSByte();
        var stops = Vector128.LessThan(bytes, Vector128.Create((sbyte)('%' + 1)))
            | Vector128.Equals(bytes, delimiter)
            | Vector128.Equals(bytes, Vector128.Create((sbyte)'{'));
        return (ulong)stops.ExtractMostSignificantBits() << offset;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool NextPlain()
    {
        var position = _position;
        if (position >= _plainEnd)
        {
            return false;
        }

        ref var window = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_text), position);
        var delimiters = Vector128.Create((sbyte)_delimiter);
        var stops = Stops(ref window, 0, delimiters) | Stops(ref window, 16, delimiters);
        var fields = _fields;
        for (int count = 0, start = 0; ; stops &= stops - 1)
        {
            if (stops == 0)
            {
                stops = (Stops(ref window, 32, delimiters) | Stops(ref window, 48, delimiters)) & (ulong.MaxValue << start);
                if (stops == 0 || start == WindowBytes)
                {
                    return false;
                }
            }

            var at = BitOperations.TrailingZeroCount(stops);
            if (at == start)
            {
                return false;
            }

            fields[count++] = new Field(position + start, at - start);
            start = at + 1;
            var stop = Unsafe.Add(ref window, at);
            if (stop == _delimiter)
            {
                continue;
            }

            if (stop is (byte)'\n' or (byte)'\r')
            {
                _position = position + start + (stop == '\r' && Unsafe.Add(ref window, start) == '\n' ? 1 : 0);
                Count = PaddedCount = count;
                Line = ++Lines;
                IsComment = false;
                return true;
            }

            if (stop != '\t' || !_spaced)
            {
                return false;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ReadOnlySpan<byte> CheckedLabel(int column) =>
        LabelRules.Problem(this[column]) is { } problem ? throw Error(problem) : this[column];
}
