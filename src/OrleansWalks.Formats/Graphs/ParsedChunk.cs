using System.Globalization;
using System.Runtime.CompilerServices;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>What a parser makes of one stretch of a file.</summary>
internal sealed class ParsedChunk(BlockPool pool, LabelNaming naming)
{
    private readonly EdgeBlockBuilder _arcs = pool.Rent();
    private readonly byte[]? _buffers = naming.ChangesLabels ? new byte[2 * LabelNaming.BufferBytes] : null;
    private EdgeBlockBuilder? _twoWay;

    /// <summary>The blocks that are complete and have not been taken.</summary>
    public Queue<Block> Blocks { get; } = new();

    public Remarks Remarks { get; } = new();

    public int Lines { get; set; }

    public long Edges { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<byte> source, ReadOnlySpan<byte> target, double weight)
    {
        if (_buffers is not null)
        {
            Add(source, target, weight, twoWay: false);
            return;
        }

        _arcs.Add(source, target, weight);
        Edges++;
        SealIfFull(_arcs);
    }

    /// <summary>Adds an edge for each weight. Its ends are two <see cref="SmallNumber"/>s, which may be overwritten.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Add(Span<uint> ends, ReadOnlySpan<double> weights)
    {
        if (ends.IsEmpty || (_buffers is null && _arcs.TryAdd(ends, weights)))
        {
            Edges += weights.Length;
            return;
        }

        Span<byte> digits = stackalloc byte[2 * SmallNumber.Digits];
        for (var edge = 0; edge < weights.Length; edge++)
        {
            ends[2 * edge].TryFormat(digits, out var source, provider: CultureInfo.InvariantCulture);
            ends[(2 * edge) + 1].TryFormat(digits[source..], out var target, provider: CultureInfo.InvariantCulture);
            Add(digits[..source], digits.Slice(source, target), weights[edge], twoWay: false);
        }
    }

    /// <summary>The same for any labels, which are fields of a text.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<byte> text, ReadOnlySpan<Field> ends, ReadOnlySpan<double> weights)
    {
        if (_buffers is null && _arcs.TryAdd(text, ends, weights))
        {
            Edges += weights.Length;
            return;
        }

        for (var edge = 0; edge < weights.Length; edge++)
        {
            var (source, target) = (ends[2 * edge], ends[(2 * edge) + 1]);
            Add(text.Slice(source.Start, source.Length), text.Slice(target.Start, target.Length), weights[edge], twoWay: false);
        }
    }

    /// <summary>Adds an edge of a file that gives the direction of each.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<byte> source, ReadOnlySpan<byte> target, double weight, bool twoWay)
    {
        if (_buffers is not null)
        {
            source = naming.Source(source, _buffers);
            target = naming.Target(target, _buffers.AsSpan(LabelNaming.BufferBytes));
        }

        var builder = twoWay && pool.SplitsByDirection ? _twoWay ??= pool.Rent() : _arcs;
        builder.Add(source, target, weight);
        Edges++;
        SealIfFull(builder);
    }

    /// <summary>Adds a vertex that may have no edge. Of two sides, it is on that of the sources unless told otherwise.</summary>
    public void AddVertex(ReadOnlySpan<byte> id, bool isTarget = false)
    {
        _arcs.AddVertex(isTarget ? naming.Target(id, _buffers) : naming.Source(id, _buffers));
        SealIfFull(_arcs);
    }

    /// <summary>Completes the last blocks. Nothing can be added afterwards.</summary>
    public void Close()
    {
        foreach (var builder in new[] { _arcs, _twoWay }.OfType<EdgeBlockBuilder>())
        {
            Seal(builder);
            pool.Return(builder);
        }
    }

    /// <summary>Calls <paramref name="addMore"/> until it returns false, hands on the blocks as they fill, and closes the chunk.</summary>
    public IEnumerable<Block> Fill(Func<bool> addMore, CancellationToken cancellationToken)
    {
        for (var more = true; more;)
        {
            cancellationToken.ThrowIfCancellationRequested();
            more = addMore();
            if (!more)
            {
                Close();
            }

            while (Blocks.TryDequeue(out var block))
            {
                yield return block;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SealIfFull(EdgeBlockBuilder builder)
    {
        if (builder.IsFull)
        {
            Seal(builder);
        }
    }

    private void Seal(EdgeBlockBuilder builder)
    {
        if (!builder.IsEmpty)
        {
            Blocks.Enqueue(new Block(builder.Seal(), builder == _twoWay));
        }
    }
}
