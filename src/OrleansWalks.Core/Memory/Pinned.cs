using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Memory;

/// <summary>
/// Values that never move, so that kernels can hold pointers to them while the collector still owns their lifetime. A large run lies
/// on whole huge pages: with small ones, a random step spends more time on the page tables than on its arc. Runs begin at unlike places
/// there, or the first rows of all slices, which walks visit most, would contend for the same few sets of each cache.
/// </summary>
internal readonly unsafe struct Pinned<T>
    where T : unmanaged
{
    private const int StaggerBytes = 128 << 10;

    private readonly T[] _array;
    private readonly int _offset;

    /// <summary>The contents are arbitrary.</summary>
    public Pinned(long length)
    {
        // Padding is never touched, so it takes no memory, except that the last huge page of a long run is taken whole.
        const long Huge = Hardware.HugePageBytes;
        var stagger = length * sizeof(T) < Huge ? 0 : Random.Shared.Next(StaggerBytes) & -64;
        var bytes = (length * sizeof(T)) + stagger;
        var padding = bytes < Huge ? 0 : stagger + Huge + (bytes < 2 * Huge ? 0 : (-bytes & (Huge - 1)) + (2 * Hardware.PageBytes));
        _array = Hardware.Allocate<T>(length + ((padding + sizeof(T) - 1) / sizeof(T)));
        _offset = padding == 0 ? 0 : (int)(((-(long)Hardware.Address(_array) & (Huge - 1)) + stagger + sizeof(T) - 1) / sizeof(T));
        Length = (int)length;
    }

    public Pinned(ReadOnlySpan<T> values)
        : this(values.Length) => values.CopyTo(Span);

    private Pinned(T[] array, int offset, int length) => (_array, _offset, Length) = (array, offset, length);

    public int Length { get; }

    public T* Address => Hardware.Address(_array) + _offset;

    public Span<T> Span => new(_array, _offset, Length);

    public ArraySegment<T> Segment => new(_array ?? [], _offset, Length);

    public ref T this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((ulong)index, (ulong)Length);
            return ref Address[index];
        }
    }

    /// <summary>For a run that is short, or read in order. It gains little from whole huge pages, which cost megabytes.</summary>
    public static Pinned<T> Unpadded(long length) => new(Hardware.Allocate<T>(length), 0, (int)length);

    public Pinned<T> Slice(int start, int length) => new(_array, _offset + start, Span.Slice(start, length).Length);

    /// <summary>Gives the pages of the whole allocation back at once. Its contents are lost.</summary>
    public void Discard() => Hardware.Discard(_array ?? []);
}
