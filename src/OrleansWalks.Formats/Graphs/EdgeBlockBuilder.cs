using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text.Unicode;
using OrleansWalks.Core;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Memory;
using OrleansWalks.Formats.Graphs;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats;

/// <summary>
/// Gathers edges into an <see cref="EdgeBlock"/>. While it is not full, any one edge fits.
/// Labels are looked up in batches, so that their cache misses overlap.
/// </summary>
internal sealed class EdgeBlockBuilder
{
    private const int BatchLabels = 64;

    /// <summary>The four counts of a packed block, their padding, and the first offset.</summary>
    private const int FrameBytes = 64;
    private const int LargestEdgeBytes = (2 * (Limits.LabelBytes + (2 * sizeof(int)))) + sizeof(double);

    /// <summary>What an end takes beside its label: the label's offset, its index and half a weight.</summary>
    private const int EndBytes = 3 * sizeof(int);

    private readonly int _blockBytes;
    private readonly bool _weighted;
    private readonly LabelDictionary _labels = new();
    private readonly LabelDictionary.Key[] _pending = new LabelDictionary.Key[RowScanner.RunFields];
    private readonly Field[] _pendingPlaces = new Field[BatchLabels];
    private readonly ArrayBufferWriter<byte> _pendingLongLabels = new();
    private readonly int[] _ends;
    private readonly double[] _weights;
    private readonly byte[] _encoded = new byte[2 * Limits.LabelBytes];
    private int _pendingCount;
    private int _endCount;
    private int _weightCount;

    /// <summary>Bytes left, taking every pending label to be new.</summary>
    private int _roomBytes;

    public EdgeBlockBuilder(int blockBytes, bool weighted)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(blockBytes, FrameBytes + LargestEdgeBytes);
        _blockBytes = blockBytes;
        _weighted = weighted;

        // Sized for the worst case at once: pages that are never touched cost nothing, and growing costs copies.
        var mostEdges = blockBytes / ((2 * sizeof(int)) + (weighted ? sizeof(double) : 0));
        _ends = Hardware.Allocate<int>(2 * mostEdges);
        _weights = weighted ? Hardware.Allocate<double>(mostEdges) : [];
        CountRoom();
    }

    public bool IsFull => _roomBytes < LargestEdgeBytes;

    public bool IsEmpty => _pendingCount == 0 && _labels.Count == 0;

    /// <summary>Checks and adds an edge. Its weight is checked and kept only if the builder is weighted.</summary>
    public void Add(Edge edge)
    {
        var source = Encode(edge, edge.Source, _encoded.AsSpan(0, Limits.LabelBytes));
        var target = Encode(edge, edge.Target, _encoded.AsSpan(Limits.LabelBytes));
        if (_weighted && !(double.IsFinite(edge.Weight) && edge.Weight >= 0))
        {
            throw Refusal(edge, FormattableString.Invariant($"the weight {edge.Weight}. A weight must be finite and not negative."));
        }

        Add(source, target, edge.Weight);
    }

    /// <summary>Adds an edge whose labels have passed <see cref="LabelRules"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<byte> source, ReadOnlySpan<byte> target, double weight)
    {
        Enqueue(source);
        Enqueue(target);
        if (_weighted)
        {
            _weights[_weightCount++] = weight;
            _roomBytes -= sizeof(double);
        }

        if (_pendingCount == BatchLabels)
        {
            ResolvePending();
        }
    }

    /// <summary>Adds edges between <see cref="SmallNumber"/>s, source and target in turn, and overwrites them; or declines.</summary>
    public bool TryAdd(Span<uint> ends, ReadOnlySpan<double> weights)
    {
        ResolvePending();
        if (LargestEdgeBytes + ((EndBytes + SmallNumber.Digits) * ends.Length) > _roomBytes
            || !_labels.TryResolve(ends, _ends.AsSpan(_endCount)))
        {
            return false;
        }

        EndRun(weights);
        return true;
    }

    /// <summary>Adds the edges of a <see cref="RowScanner"/>'s run, source and target in turn, if they surely fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAdd(ReadOnlySpan<byte> text, ReadOnlySpan<Field> ends, ReadOnlySpan<double> weights)
    {
        ResolvePending();
        var bytes = LargestEdgeBytes + (EndBytes * ends.Length);
        for (var i = 0; i < ends.Length; bytes += ends[i++].Length)
        {
            _labels.Prepare(text.Slice(ends[i].Start, ends[i].Length), out _pending[i]);
        }

        if (bytes > _roomBytes)
        {
            return false;
        }

        _labels.Resolve(_pending.AsSpan(0, ends.Length), text, ends, _ends.AsSpan(_endCount));
        EndRun(weights);
        return true;
    }

    /// <summary>Adds a vertex that may have no edge.</summary>
    public void AddVertex(ReadOnlySpan<byte> label)
    {
        ResolvePending();
        _labels.Prepare(label, out var key);
        _labels.Resolve([key], label, [new Field(0, label.Length)], stackalloc int[1]);
        CountRoom();
    }

    /// <summary>Returns the packed block, and starts the next.</summary>
    public ReadOnlyMemory<byte> Seal()
    {
        ResolvePending();
        var block = EdgeBlock.Pack(_labels.Offsets, _labels.Bytes, _ends.AsSpan(0, _endCount), _weights.AsSpan(0, _weightCount));
        _labels.Clear();
        _endCount = _weightCount = 0;
        CountRoom();
        return block;
    }

    private static Span<byte> Encode(Edge edge, string? label, Span<byte> buffer)
    {
        var problem = Utf8.FromUtf16(label, buffer, out _, out var length, replaceInvalidSequences: false) switch
        {
            OperationStatus.DestinationTooSmall => $"a label longer than the limit of {Limits.LabelBytes} bytes.",
            OperationStatus.InvalidData => "a label with half of a surrogate pair. Labels must be valid Unicode.",
            _ when length == 0 => "an empty label.",
            _ when buffer[..length].Contains((byte)0) => "a label with a NUL character. Labels must be text.",
            _ => null,
        };
        return problem is null ? buffer[..length] : throw Refusal(edge, problem);
    }

    private static InvalidInputException Refusal(Edge edge, string problem) =>
        new($"The edge from {LabelText.Quote(edge.Source ?? "")} to {LabelText.Quote(edge.Target ?? "")} has {problem}");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enqueue(ReadOnlySpan<byte> label)
    {
        _labels.Prepare(label, out _pending[_pendingCount++]);
        _roomBytes -= label.Length + (2 * sizeof(int));
        if (label.Length > LabelDictionary.InlineBytes)
        {
            KeepLong(label);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void KeepLong(ReadOnlySpan<byte> label)
    {
        _pendingPlaces[_pendingCount - 1] = new Field(_pendingLongLabels.WrittenCount, label.Length);
        _pendingLongLabels.Write(label);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ResolvePending()
    {
        _labels.Resolve(_pending.AsSpan(0, _pendingCount), _pendingLongLabels.WrittenSpan, _pendingPlaces, _ends.AsSpan(_endCount));
        _endCount += _pendingCount;
        _pendingCount = 0;
        _pendingLongLabels.ResetWrittenCount();
        CountRoom();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndRun(ReadOnlySpan<double> weights)
    {
        _endCount += 2 * weights.Length;
        if (_weighted)
        {
            weights.CopyTo(_weights.AsSpan(_weightCount));
            _weightCount += weights.Length;
        }

        CountRoom();
    }

    private void CountRoom() => _roomBytes = _blockBytes - FrameBytes - _labels.Bytes.Length
        - (sizeof(int) * (_labels.Count + _endCount)) - (sizeof(double) * _weightCount);
}
