using System.Numerics;
using System.Runtime.CompilerServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks.Node2Vec;

/// <summary>
/// Makes the paths that <see cref="SecondOrderKernel"/> would make, on a machine that holds a whole graph without split hubs. No walker
/// leaves here, so all make a trial together, pass by pass. They are kept as columns of a table, so that a pass does its arithmetic with
/// vectors. What depends only on the step is worked out once, when it begins.
/// </summary>
internal sealed unsafe class ColumnKernel
{
    private const int Lanes = 256;

    /// <summary>Lanes whose misses start together. No vector has more.</summary>
    private const int Burst = 8;

    /// <summary>Beside an arc's bits: that they do not prove it, and that it is the arc back, which a directed graph may lack.</summary>
    private const ulong Unsure = 1 << 18;
    private const ulong ArcBack = 1 << 19;

    private readonly RangeContext _range;
    private readonly Post _post;
    private readonly WalkerFeed<Walker> _feed;
    private readonly SliceViews _views;
    private readonly FilterKernel* _filters;
    private readonly CellSpace _arena;
    private readonly Heights _heights;
    private readonly Layout _layout;
    private readonly bool _directed;
    private readonly bool _weighted;

    /// <summary>Whether a dart in doubt hits if the arc from the previous vertex exists, or else if it does not.</summary>
    private readonly bool _hitsIfFound;

    private readonly ulong* _table = Hardware.Address(Hardware.Scratch<ulong>(Column.Count));
    private readonly int* _lists = Hardware.Address(Hardware.Scratch<int>(2 * (Lanes + 1)));
    private readonly SearchKernel _search = new(Lanes);
    private int _lanes = Lanes;
    private long _drawn;

    private ColumnKernel(RangeContext range, Post post, WalkerFeed<Walker> feed, Bias bias)
    {
        (_range, _post, _feed, _layout, _heights) = (range, post, feed, range.Slice.Layout, new Heights(bias));
        (_directed, _weighted, _hitsIfFound) = (bias.Directed, range.Slice.Aliases is not null, bias.Q > 1);
        _views = new SliceViews(range);
        _arena = new CellSpace(Arena.Cells(range));
        _filters = FilterKernel.All(range, bias);
    }

    /// <summary>The lanes that take a step.</summary>
    private int* Movers => _lists;

    private int* Searchers => _lists + Lanes + 1;

    /// <summary>A walk writes only its own row, so any number of threads can take them from one feed.</summary>
    public static void Run(RangeContext range, WalkSpec spec, Post post, Bias bias)
    {
        var feed = new WalkerFeed<Walker>(range, spec, first: true);
        var walks = Arena.Cells(range).Length / (long)spec.RowCells;
        range.Crew.Share(walks / (4 * Lanes), () => new ColumnKernel(range, post, feed, bias).Run());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ulong> Under(Vector<double> dart, Vector<double> height) => Vector.AsVectorUInt64(Vector.LessThan(dart, height));

    private void Run()
    {
        new Span<ulong>(_table, Column.Count).Clear();
        _table[Column.Constants + 1] = ulong.MaxValue;
        for (var lane = 0; lane < Lanes; lane++)
        {
            Board(_table + (Movers[lane] = lane));
        }

        for (Begin(Lanes); _lanes > 0; Begin(Advance(Decide())))
        {
            _range.Cancellation.ThrowIfCancellationRequested();
            Propose();
            Fetch();
            Judge();
        }

        lock (_feed)
        {
            _range.Meter.DrawnSteps += _drawn;
        }
    }

    /// <summary>Throws the darts, and starts to fetch the proposals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Propose()
    {
        var (heights, weighted) = (_heights, _weighted);
        for (ulong* lane = _table, end = lane + _lanes; lane < end;)
        {
            for (var stop = lane + Burst; lane < stop; lane += Vector<ulong>.Count)
            {
                var counter = Vector.Load(lane + Column.Counter);
                (counter + new Vector<ulong>(Heights.TrialStride)).Store(lane + Column.Counter);
                var scaled = DrawKernel.Scale(DrawKernel.Mix(counter), Vector.Load(lane + Column.Degree));
                var bytes = (scaled >>> 32) << 2;
                scaled.Store(lane + Column.Scaled);
                (Vector.Load(lane + Column.Arcs) + (weighted ? bytes + bytes + bytes : bytes)).Store(lane + Column.Address);

                var unit = DrawKernel.Unit(DrawKernel.Mix(counter + new Vector<ulong>(Heights.DartOffset)));
                var (dart, width) = (unit * Vector.Load((double*)lane + Column.Area), Vector.Load((double*)lane + Column.Width));
                Under(dart, width * heights.Low).Store(lane + Column.UnderLow);
                Under(dart, width * heights.High).Store(lane + Column.UnderHigh);
                Under(dart, width * heights.Back).Store(lane + Column.UnderBack);
            }

            Hardware.PrefetchAll((void**)(lane - Burst + Column.Address), Burst);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Fetch()
    {
        var weighted = _weighted;
        for (ulong* lane = _table, end = lane + _lanes; lane < end; lane++)
        {
            lane[Column.Candidate] = SliceView.Land((void*)lane[Column.Address], lane[Column.Scaled], weighted);
        }
    }

    /// <summary>
    /// Starts to fetch, for each lane, the word whose bits decide its trial. Where the dart alone does, that is all zeros or all ones.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Judge()
    {
        var (shift, rangeBits, localMask) = (_layout.Shift, _layout.RangeBits, new Vector<ulong>((1ul << _layout.Shift) - 1));
        var hasStrip = new Vector<ulong>(_heights.HasStrip ? ulong.MaxValue : 0);
        var missesIfFound = new Vector<ulong>(_hitsIfFound ? 0 : 8ul);
        var (constants, backBits) = (new Vector<ulong>((ulong)(_table + Column.Constants)), new Vector<ulong>(_directed ? ArcBack : 0));
        for (ulong* lane = _table, end = lane + _lanes; lane < end;)
        {
            for (var stop = lane + Burst; lane < stop; lane += Vector<ulong>.Count)
            {
                var (previous, underLow) = (Vector.Load(lane + Column.Previous), Vector.Load(lane + Column.UnderLow));
                var underHigh = Vector.Load(lane + Column.UnderHigh);
                var strip = Vector.AndNot(hasStrip, underHigh);
                var candidate = Vector.ConditionalSelect(strip, previous, Vector.Load(lane + Column.Candidate));
                candidate.Store(lane + Column.Candidate);
                var isBack = Vector.Equals(candidate, previous);
                var hits = Vector.ConditionalSelect(isBack, Vector.Load(lane + Column.UnderBack) | strip, underLow);
                var doubtful = Vector.AndNot(underHigh, underLow | isBack);

                // As in ArcFilter.Map.Find.
                var (local, hash) = (candidate & localMask, ArcFilter.Hash(((previous & localMask) << 32) | candidate));
                var column = (local << rangeBits) | (candidate >>> shift);
                var sure = (Vector<ulong>)Vector.LessThan((Vector<long>)local, Vector.Load((long*)lane + Column.FirstNodes));
                var place = DrawKernel.Times(hash >>> 32, Vector.Load(lane + Column.HashedWords)) >>> 32;
                var hashed = Vector.Load(lane + Column.Hashed) + (place << 3);
                var word = Vector.ConditionalSelect(sure, Vector.Load(lane + Column.SureRow) + ((column >>> 6) << 3), hashed);
                var bits = Vector.ConditionalSelect(
                    sure,
                    DrawKernel.Times(column & new Vector<ulong>(63), new Vector<ulong>(ArcFilter.Thrice)),
                    (hash & new Vector<ulong>(Unsure - 1)) | new Vector<ulong>(Unsure));
                var constant = constants + ((hits & new Vector<ulong>(8)) ^ missesIfFound);
                Vector.ConditionalSelect(doubtful, word, constant).Store(lane + Column.Address);
                ((bits & doubtful) | (strip & backBits)).Store(lane + Column.Bits);
            }

            Hardware.PrefetchAll((void**)(lane - Burst + Column.Address), Burst);
        }
    }

    /// <summary>Lists the lanes whose darts hit, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int Decide()
    {
        int* mover = Movers, searcher = Searchers;
        var (lanes, flip) = (_lanes, _hitsIfFound ? 0 : 1ul);
        var lane = _table;
        for (var index = 0; index < lanes; index++, lane++)
        {
            var (word, bits) = (*(ulong*)lane[Column.Address], lane[Column.Bits]);
            var found = (word >> (int)bits) & (word >> (int)(bits >> 6)) & (word >> (int)(bits >> 12)) & 1;
            if (((bits >> 18) & (found | (ArcBack >> 18))) != 0)
            {
                *searcher++ = index;
                continue;
            }

            *mover = index;
            mover += found ^ flip;
        }

        return Search((int)(searcher - Searchers), (int)(mover - Movers));
    }

    /// <summary>Adds the searchers that hit to the movers, and returns the number of those.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int Search(int searchers, int movers)
    {
        for (var i = 0; i < searchers; i++)
        {
            // Nodes are ordered by falling degree, so the later one has the shorter row.
            var lane = _table + Searchers[i];
            var (from, to) = ((uint)lane[lane[Column.Bits] == ArcBack ? Column.At : Column.Previous], (uint)lane[Column.Candidate]);
            var swap = (from ^ to) & (0u - Unsafe.BitCast<bool, byte>(!_directed & (_layout.Local(to) > _layout.Local(from))));
            _search.Add(i, _views.Of(_layout.Owner(from ^ swap))->TargetsOf(from ^ swap), to ^ swap);
        }

        var found = _search.Run(searchers);
        for (var i = 0; i < searchers; i++)
        {
            Movers[movers] = Searchers[i];
            movers += Unsafe.BitCast<bool, byte>(found[i] == (_hitsIfFound | (_table[Column.Bits + Searchers[i]] == ArcBack)));
        }

        return movers;
    }

    /// <summary>Takes the movers' steps, and starts to fetch their new rows' bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int Advance(int movers)
    {
        var table = _table;
        var filters = _filters;
        var (views, shift) = (_views, _layout.Shift);
        for (int* mover = Movers, end = mover + movers; mover < end; mover++)
        {
            var lane = table + (uint)*mover;
            var (left, node) = ((uint)lane[Column.At], (uint)lane[Column.Candidate]);
            var cell = (uint*)lane[Column.Cell];
            Bounds.Check(0, (uint*)lane[Column.End] - cell);
            Hardware.Prefetch(cell + 8);
            *cell = node;
            Hardware.Prefetch(views.Of(node >> shift)->RowOf(node));
            lane[Column.Previous] = left;
            lane[Column.At] = node;
            lane[Column.StepCounter] += Draw.Stride;
            var filter = filters + (left >> shift);
            var local = left & ((1u << shift) - 1);
            lane[Column.FirstNodes] = filter->Places.FirstNodes & (uint)(((long)local - filter->Places.FirstNodes) >> 63);
            lane[Column.SureRow] = (ulong)(filter->Words + ((ulong)local * filter->Places.RowWords));
            lane[Column.Hashed] = (ulong)(filter->Words + filter->Places.SureWords);
            lane[Column.HashedWords] = filter->Places.HashedWords;
            if ((lane[Column.Cell] = (ulong)(cell + 1)) == lane[Column.End])
            {
                Board(lane);
            }
        }

        _drawn += movers;
        return movers;
    }

    /// <summary>Readies the movers' next steps. A lane at a dead end takes another walk, and one without any is closed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Begin(int movers)
    {
        var table = _table;
        var (views, shift, closed, arcBytes) = (_views, _layout.Shift, 0, (ulong)(_weighted ? sizeof(AliasSlot) : sizeof(uint)));
        var (slope, rest) = _heights.Area(_heights.HasStrip);
        for (int* mover = Movers, end = mover + movers; mover < end; mover++)
        {
            var lane = table + (uint)*mover;
            var node = (uint)lane[Column.At];
            if (node == Node.None)
            {
                closed++;
                continue;
            }

            var view = views.Of(node >> shift);
            var row = view->RowOf(node);
            var degree = lane[Column.Degree] = row[1] - row[0];
            lane[Column.Arcs] = (ulong)view->Arcs + (row[0] * arcBytes);
            lane[Column.Counter] = lane[Column.StepCounter];
            var width = ((double*)lane)[Column.Width] = (long)degree;
            ((double*)lane)[Column.Area] = lane[Column.Previous] == Node.None ? 0 : (slope * width) + rest;
            if (degree == 0)
            {
                Board(lane);
                mover--;
            }
        }

        for (var lane = _lanes - 1; closed > 0; lane--)
        {
            if (table[Column.At + lane] == Node.None)
            {
                (closed, _lanes) = (closed - 1, _lanes - 1);
                for (var column = 0; column < Column.Constants; column += Column.Length)
                {
                    table[column + lane] = table[column + _lanes];
                }
            }
        }
    }

    /// <summary>Gives a lane a new walk. If there is none, it stands at <see cref="Node.None"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Board(ulong* lane)
    {
        Walker walker;
        lock (_feed)
        {
            if (!_feed.TryTake(out walker))
            {
                lane[Column.At] = Node.None;
                return;
            }
        }

        var first = _arena.At(walker.Cell, (uint)walker.Lacking);
        Hardware.Prefetch(first);
        lane[Column.Cell] = (ulong)first;
        lane[Column.End] = (ulong)(first + walker.Lacking);
        lane[Column.Previous] = Node.None;
        lane[Column.At] = walker.At;
        lane[Column.StepCounter] = _post.Counter(walker);
    }

    /// <summary>Where each column begins in the table. Their odd length keeps one lane's cells in different sets of a cache.</summary>
    private static class Column
    {
        public const int Length = Lanes + Burst;

        // For a walk: the addresses of its next cell and of its end.
        public const int Cell = 0;
        public const int End = Cell + Length;

        // For a step: the two nodes, the row, the board for its darts, and the counters of its first trial and of the next.
        public const int Previous = End + Length;
        public const int At = Previous + Length;
        public const int Arcs = At + Length;
        public const int Degree = Arcs + Length;
        public const int Width = Degree + Length;
        public const int Area = Width + Length;
        public const int StepCounter = Area + Length;
        public const int Counter = StepCounter + Length;

        // Also for a step: the previous node's place in its filter. It has no first nodes unless it is one of them.
        public const int FirstNodes = Counter + Length;
        public const int SureRow = FirstNodes + Length;
        public const int Hashed = SureRow + Length;
        public const int HashedWords = Hashed + Length;

        // For a trial. The address is first that of the proposal, and then that of the deciding word.
        public const int Scaled = HashedWords + Length;
        public const int UnderLow = Scaled + Length;
        public const int UnderHigh = UnderLow + Length;
        public const int UnderBack = UnderHigh + Length;
        public const int Address = UnderBack + Length;
        public const int Candidate = Address + Length;
        public const int Bits = Candidate + Length;

        /// <summary>No column: a word of zeros, and one of ones.</summary>
        public const int Constants = Bits + Length;

        public const int Count = Constants + 2;
    }
}
