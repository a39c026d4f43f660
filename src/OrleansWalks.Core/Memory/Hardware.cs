using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace OrleansWalks.Core.Memory;

/// <summary>Hints to the processor and the kernel. None of them changes a result, and each is skipped where it is unknown.</summary>
internal static unsafe partial class Hardware
{
    public const int HugePageBytes = 2 << 20;

    /// <summary>The largest ordinary page of any platform.</summary>
    public const int PageBytes = 64 << 10;

    private const int AdviseDontNeed = 4;
    private const int AdviseHugePage = 14;
    private const int AdviseCollapse = 25;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<T>(Span<T> pinned, long index)
        where T : unmanaged => Prefetch(Address(pinned) + index);

    /// <summary>
    /// Fetches a multiple of four lines. A prefetch holds the processor up until its page is found, which in a virtual machine takes
    /// longer than the work of a step. Back to back, their pages are looked for together.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchAll(void** addresses, int count)
    {
        for (var end = addresses + count; addresses < end; addresses += 4)
        {
            Prefetch(addresses[0]);
            Prefetch(addresses[1]);
            Prefetch(addresses[2]);
            Prefetch(addresses[3]);
        }
    }

    /// <summary>For a line that is likely in main memory: fetching it only to the second cache lets more misses overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchFar(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch1(address);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchFar<T>(ReadOnlySpan<T> pinned, long index)
        where T : unmanaged => PrefetchFar((T*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(pinned)) + index);

    /// <summary>
    /// For a loop with so much work between its misses that they would not overlap. It holds every other address back, then fetches two.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchInPairs(ref nint heldBack, void* address)
    {
        if (heldBack == 0)
        {
            heldBack = (nint)address;
            return;
        }

        PrefetchFar((void*)heldBack);
        PrefetchFar(address);
        heldBack = 0;
    }

    /// <summary>An uninitialized array that never moves, on huge pages where Linux offers them.</summary>
    public static T[] Allocate<T>(long length)
        where T : unmanaged
    {
        var array = GC.AllocateUninitializedArray<T>(checked((int)length), pinned: true);
        Advise(array, AdviseHugePage);

        // The collector may have reused memory that already lies on small pages.
        Advise(array, AdviseCollapse);
        return array;
    }

    /// <summary>An uninitialized buffer. A large one gets huge pages, since faulting in small ones costs more than filling them.</summary>
    public static byte[] Bytes(int length) => length < HugePageBytes ? GC.AllocateUninitializedArray<byte>(length) : Allocate<byte>(length);

    /// <summary>A kernel's small pinned array, kept by the thread so that a round allocates none. There is one of each type.</summary>
    public static T[] Scratch<T>(int length)
        where T : unmanaged =>
        ThreadScratch<T>.Array = ThreadScratch<T>.Array?.Length >= length ? ThreadScratch<T>.Array : Allocate<T>(length);

    /// <summary>Gives an array's pages back at once, rather than at some later collection. Its contents are lost.</summary>
    public static void Discard<T>(T[] pinned)
        where T : unmanaged => Advise(pinned, AdviseDontNeed);

    /// <summary>The address of an array from <see cref="Allocate"/>, valid while the array is reachable.</summary>
    public static T* Address<T>(T[] pinned)
        where T : unmanaged => (T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(pinned));

    /// <summary>The address of a span over pinned memory.</summary>
    public static T* Address<T>(Span<T> pinned)
        where T : unmanaged => (T*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(pinned));

    private static void Advise<T>(T[] array, int advice)
        where T : unmanaged
    {
        var bytes = (long)array.Length * sizeof(T);
        if (OperatingSystem.IsLinux() && bytes >= HugePageBytes)
        {
            // Only whole pages inside the array, so that its neighbours on the heap are not touched.
            var first = ((long)Address(array) + PageBytes - 1) & -PageBytes;
            var end = ((long)Address(array) + bytes) & -PageBytes;
            _ = Madvise((nint)first, (nuint)(end - first), advice);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Madvise(nint address, nuint length, int advice);

    private static class ThreadScratch<T>
    {
        [field: ThreadStatic]
        public static T[]? Array { get; set; }
    }
}
