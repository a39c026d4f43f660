using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Adds the ordinary rows of an edge list in runs. It stops before any row that could need a remark or a second look.</summary>
internal sealed class EdgeRuns(TableLayout layout, RowScanner rows, ParsedChunk chunk)
{
    /// <summary>Looking ahead for fewer rows than this does not pay.</summary>
    private const int ShortRun = 16;

    private const int LongestPause = 1024;

    private const int MostPairs = 1024;

    private readonly bool _arePairs = layout is { Width: 2, Columns: (0, 1, < 0) };
    private readonly uint[] _ids = new uint[2 * MostPairs];
    private readonly Field[] _ends = new Field[RowScanner.RunFields];
    private readonly double[] _weights = [.. Enumerable.Repeat(1.0, MostPairs)];
    private int _pause;
    private int _callsToSkip;

    /// <summary>Where ordinary rows are few, it does nothing for more and more calls.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add()
    {
        if (--_callsToSkip < 0)
        {
            _callsToSkip = _pause = AddAll() < ShortRun ? Math.Min(LongestPause, (2 * _pause) + 1) : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int AddAll()
    {
        for (var (total, width) = (0, layout.Width); ;)
        {
            if (_arePairs && rows.ReadPairs(_ids) / 2 is > 0 and var pairs)
            {
                chunk.Add(_ids.AsSpan(0, 2 * pairs), _weights.AsSpan(0, pairs));
                total += pairs;
                if (pairs >= ShortRun)
                {
                    continue;
                }
            }

            var run = rows.PeekRun(width);
            var edges = Pick(run, width);
            AddPicked(_ends.AsSpan(0, 2 * edges));
            rows.SkipRun(edges, width);
            total += edges;
            if (edges == 0 || edges * width < run.Length)
            {
                return total;
            }
        }
    }

    /// <summary>Takes the ends and weights of the run's first ordinary rows, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int Pick(ReadOnlySpan<Field> run, int width)
    {
        var text = rows.Buffer;
        var (columns, numbered, named, weights, ends) = (layout.Columns, layout.Numbered, layout.Names is not null, layout.Weights, _ends);
        var edges = 0;
        for (var row = 0; row < run.Length; row += width, edges++)
        {
            var (source, target) = (run[row + columns.Source], run[row + columns.Target]);
            if ((numbered && !(char.IsAsciiDigit((char)text[source.Start]) && char.IsAsciiDigit((char)text[target.Start])))
                || (named && layout.MayBeHeader(text.Slice(source.Start, source.Length)))
                || (weights is not null && !TryWeigh(weights, run[row + columns.Weight], edges)))
            {
                break;
            }

            ends[2 * edges] = source;
            ends[(2 * edges) + 1] = target;
        }

        return edges;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddPicked(ReadOnlySpan<Field> ends)
    {
        var text = rows.Buffer;
        var count = 0;
        while (count < ends.Length
            && (_ids[count] = SmallNumber.Parse(BitConverter.ToUInt64(text[ends[count].Start..]), ends[count].Length)) != SmallNumber.None)
        {
            count++;
        }

        if (count == ends.Length)
        {
            chunk.Add(_ids.AsSpan(0, count), _weights.AsSpan(0, count / 2));
        }
        else
        {
            chunk.Add(text, ends, _weights.AsSpan(0, ends.Length / 2));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryWeigh(WeightParser weights, Field field, int edge) =>
        weights.TryParsePlain(rows.Buffer.Slice(field.Start, field.Length), out _weights[edge]);
}
