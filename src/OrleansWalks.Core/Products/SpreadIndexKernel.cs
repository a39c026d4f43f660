using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;
using static OrleansWalks.Core.Products.SpreadIndex;

namespace OrleansWalks.Core.Products;

/// <summary>
/// Makes the <see cref="SpreadIndex"/> of a tile. Its arcs are dealt to buckets of neighbouring targets, so few that a table of them
/// stays in cache. Each bucket's rows are then counted and planned, and once all sizes are known, filled.
/// </summary>
internal sealed unsafe class SpreadIndexKernel
{
    /// <summary>What it holds for each row while it builds: the target and the first place.</summary>
    public const int RowBytes = sizeof(int) + sizeof(uint);

    /// <summary>A longer row is summed in parts, which keeps its rounding error small.</summary>
    public const int LongestRow = 1024;

    private const int LongRow = 48;
    private const int FewestBucketBits = 12;
    private const int MostBucketBits = 16;

    /// <summary>Buckets are made no finer than gives them so many arcs on average, since each leaves some gaps.</summary>
    private const int BucketArcs = 16 << 10;

    /// <summary>Set in the place of a short row, whose sources lie eight apart.</summary>
    private const uint Strided = 1u << 31;

    private static readonly ArrayKey<double> ArcsKey = new("spread.arcs");
    private static readonly ArrayKey<int> RowsKey = new("spread.rows");

    private readonly RangeState _state;
    private readonly Slice _slice;
    private readonly int _first;
    private readonly int _count;
    private readonly Buckets _buckets;
    private readonly int _bucketsPerRange;

    // Where each bucket's arcs and rows begin. The last bucket is the hubs'.
    private readonly int[] _firstArcs;
    private readonly int[] _firstRows;

    // For each target of one bucket, its number of arcs, or later the place of its next source.
    private readonly uint[] _table;
    private readonly List<Block> _blocks = [];
    private readonly BucketArc* _arcs;
    private readonly double* _probabilities;
    private readonly int* _targets;
    private readonly uint* _rowPlaces;
    private readonly long _mostRows;
    private int _rows;
    private int _places;

    public SpreadIndexKernel(RangeState state, Slice slice, int first, int count)
    {
        (_state, _slice, _first, _count) = (state, slice, first, count);
        var (layout, arcs) = (slice.Layout, (long)(slice.Offsets[first + count] - slice.Offsets[first]));
        var bits = BitOperations.Log2((ulong)(((long)layout.Ranges << layout.Shift) / (1 + (arcs / BucketArcs))));
        var hubBits = BitOperations.Log2((uint)layout.Hubs.Length) + 1;
        bits = Math.Min(layout.Shift, Math.Clamp(Math.Max(bits, hubBits), FewestBucketBits, MostBucketBits));
        _bucketsPerRange = 1 << (layout.Shift - bits);
        _buckets = new Buckets(bits, (1u << layout.Shift) - 1, (uint)layout.Hubs.Length, (uint)(layout.Ranges * _bucketsPerRange));
        _firstArcs = new int[_buckets.OfHubs + 2];
        _firstRows = new int[_firstArcs.Length];
        _table = new uint[1 << bits];

        var weights = slice.Weights is null ? 0 : arcs;
        _probabilities = Hardware.Address(state.Reserve(ArcsKey, (arcs * ArcBytes(weights > 0) / sizeof(double)) + 1));
        _arcs = (BucketArc*)(_probabilities + weights);
        _mostRows = Math.Min(arcs, layout.Vertices + (arcs / LongestRow));
        _targets = Hardware.Address(state.Reserve(RowsKey, _mostRows * RowBytes / sizeof(int)));
        _rowPlaces = (uint*)(_targets + _mostRows);
    }

    /// <summary>Each row's target, as an index within its range. It is there from <see cref="Build"/> to <see cref="Free"/>.</summary>
    public ReadOnlySpan<int> Targets => new(_targets, _rows);

    /// <summary>What it holds for each arc while it builds.</summary>
    public static int ArcBytes(bool weighted) => sizeof(BucketArc) + (weighted ? sizeof(double) : 0);

    /// <summary>
    /// The most places that so many arcs take. Rows of unlike length leave gaps, and so does the last block of each bucket.
    /// </summary>
    public static double MostPlaces(double arcs, double buckets) => (1.3 * arcs) + (Abreast * Math.Min(arcs, buckets * LongRow));

    public SpreadIndex Build()
    {
        CountArcs();
        DealArcs();
        if (_slice.Weights is { } weights)
        {
            DealProbabilities(weights);
        }

        var (groups, buckets, firstPlaces) = (new List<Group>(), _firstArcs.Length - 1, new int[_firstArcs.Length]);
        var (found, sorted) = (new ushort[_table.Length + 1], new ushort[_table.Length]);
        for (var bucket = 0; bucket < buckets; bucket++)
        {
            if (bucket % _bucketsPerRange == 0)
            {
                groups.Add(new Group(_places, _blocks.Count, _rows));
            }

            var rows = CountRows(bucket, found);
            SortByLength(found.AsSpan(0, rows), sorted);
            PlanRows(sorted.AsSpan(0, rows), firstTarget: (bucket % _bucketsPerRange) << _buckets.Bits);
            (_firstRows[bucket + 1], firstPlaces[bucket + 1]) = (_rows, _places);
        }

        groups.Add(new Group(_places, _blocks.Count, _rows));
        var weighted = _slice.Weights is not null;
        _state.Admit((long)_places * PlaceBytes(weighted));
        var (sources, probabilities) = (Pinned<ushort>.Unpadded(_places), Pinned<double>.Unpadded(weighted ? _places : 0));
        probabilities.Span.Clear();
        for (var bucket = 0; bucket < buckets; bucket++)
        {
            // Only now, so that the bucket's places are in cache when its sources are strewn over them.
            sources.Span[firstPlaces[bucket]..firstPlaces[bucket + 1]].Fill((ushort)_count);
            FillRows(bucket, sources.Address, weighted ? probabilities.Address : null);
        }

        return new SpreadIndex([.. groups], [.. _blocks], sources, probabilities);
    }

    public void Free() => _state.Free(ArcsKey, RowsKey);

    /// <summary>Rows of one class take blocks of one depth. The deeper come first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ClassOf(uint length) =>
        (int)(length < LongRow ? length : LongRow + ((Math.Min(length, LongestRow) + Abreast - 1) / Abreast));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountArcs()
    {
        // Neighbouring arcs mostly share a bucket, and would wait for each other's counts. So four tallies take turns.
        var (buckets, tallies) = (_buckets, new int[4 * _firstArcs.Length]);
        var target = _slice.Targets.Address + _slice.Offsets[_first];
        var end = _slice.Targets.Address + _slice.Offsets[_first + _count];
        fixed (int* tally = tallies)
        {
            for (; target + 4 <= end; target += 4)
            {
                Hardware.PrefetchFar(target + 512);
                tally[4 * buckets.Of(target[0])]++;
                tally[(4 * buckets.Of(target[1])) + 1]++;
                tally[(4 * buckets.Of(target[2])) + 2]++;
                tally[(4 * buckets.Of(target[3])) + 3]++;
            }

            for (; target < end; target++)
            {
                tally[4 * buckets.Of(*target)]++;
            }
        }

        for (var bucket = 0; bucket + 1 < _firstArcs.Length; bucket++)
        {
            var four = tallies.AsSpan(4 * bucket, 4);
            _firstArcs[bucket + 1] = _firstArcs[bucket] + four[0] + four[1] + four[2] + four[3];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DealArcs()
    {
        var (buckets, mask, next) = (_buckets, (uint)_table.Length - 1, _firstArcs.ToArray());
        var arcs = _arcs;
        var count = _firstArcs[^1];
        var target = _slice.Targets.Address + _slice.Offsets[_first];
        for (var source = 0; source < _count; source++)
        {
            for (var end = target + _slice.Degree(_first + source); target < end; target++)
            {
                var place = arcs + next[buckets.Of(*target)]++;
                Bounds.Check(place - arcs, count);
                Hardware.Prefetch(place + 32);
                *place = new BucketArc((uint)source, *target & mask);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DealProbabilities(double[] weights)
    {
        var next = _firstArcs.ToArray();
        for (var local = _first; local < _first + _count; local++)
        {
            var strength = _slice.Strength(local);
            for (var arc = _slice.Offsets[local]; arc < _slice.Offsets[local + 1]; arc++)
            {
                _probabilities[next[_buckets.Of(_slice.Targets[arc])]++] = weights[arc] / strength;
            }
        }
    }

    /// <summary>Counts a bucket's arcs by target, and lists the targets that have any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CountRows(int bucket, ushort[] found)
    {
        fixed (uint* lengths = _table)
        fixed (ushort* first = found)
        {
            var row = first;
            for (BucketArc* arc = _arcs + _firstArcs[bucket], end = _arcs + _firstArcs[bucket + 1]; arc < end; arc++)
            {
                var target = *row = arc->Target;
                row += Unsafe.BitCast<bool, byte>(lengths[target]++ == 0);
            }

            return (int)(row - first);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortByLength(ReadOnlySpan<ushort> rows, Span<ushort> sorted)
    {
        Span<int> starts = stackalloc int[LongRow + (LongestRow / Abreast) + 1];
        foreach (var row in rows)
        {
            starts[ClassOf(_table[row])]++;
        }

        for (int rank = starts.Length - 1, sum = 0; sum < rows.Length; rank--)
        {
            (starts[rank], sum) = (sum, sum + starts[rank]);
        }

        foreach (var row in rows)
        {
            sorted[starts[ClassOf(_table[row])]++] = row;
        }
    }

    /// <summary>Gives a bucket's rows their blocks and places, and leaves the table empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PlanRows(ReadOnlySpan<ushort> sorted, int firstTarget)
    {
        while (!sorted.IsEmpty)
        {
            var length = (int)_table[sorted[0]];
            var rows = sorted[..(length < LongRow ? Math.Min(Abreast, sorted.Length) : 1)];
            if (rows.Length > 1)
            {
                for (var lane = 0; lane < rows.Length; lane++)
                {
                    AddRow(firstTarget + rows[lane], (uint)(_places + lane) | Strided);
                }

                AddBlock(length, rows.Length);
            }
            else
            {
                // The parts of a very long row follow one another, and are filled as one.
                for (var left = length; left > 0; left -= LongestRow)
                {
                    AddRow(firstTarget + rows[0], (uint)(_places - (length - left)));
                    AddBlock((Math.Min(left, LongestRow) + Abreast - 1) / Abreast, 1);
                }
            }

            foreach (var row in rows)
            {
                _table[row] = 0;
            }

            sorted = sorted[rows.Length..];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddRow(int target, uint place)
    {
        Bounds.Check(_rows, _mostRows);
        _targets[_rows] = target;
        _rowPlaces[_rows++] = place;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddBlock(int depth, int rows)
    {
        _blocks.Add(new Block((byte)depth, (byte)rows));
        _places = checked(_places + (Abreast * depth));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillRows(int bucket, ushort* sources, double* probabilities)
    {
        for (var row = _firstRows[bucket]; row < _firstRows[bucket + 1]; row++)
        {
            _table[_targets[row] & (_table.Length - 1)] = _rowPlaces[row];
        }

        fixed (uint* next = _table)
        {
            for (BucketArc* arc = _arcs + _firstArcs[bucket], end = _arcs + _firstArcs[bucket + 1]; arc < end; arc++)
            {
                var (source, target) = (arc->Source, arc->Target);
                var place = next[target] & ~Strided;
                next[target] += 1 + ((next[target] >> 31) * (Abreast - 1));
                Bounds.Check(place, _places);
                sources[place] = source;
                if (probabilities is not null)
                {
                    probabilities[place] = _probabilities[arc - _arcs];
                }
            }
        }
    }

    /// <summary>The source counts from the tile's first node, and the target from the bucket's.</summary>
    private readonly struct BucketArc(uint source, uint target)
    {
        private readonly uint _both = (source << 16) | target;

        public ushort Source => (ushort)(_both >> 16);

        public ushort Target => (ushort)_both;
    }

    private readonly record struct Buckets(int Bits, uint LocalMask, uint Hubs, uint OfHubs)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public nuint Of(uint target)
        {
            Bounds.Check((target & Node.Mask) >> Bits, OfHubs);
            return (target & LocalMask) < Hubs ? OfHubs : (target & Node.Mask) >> Bits;
        }
    }
}
