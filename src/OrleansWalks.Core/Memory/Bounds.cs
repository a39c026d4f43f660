using System.Runtime.CompilerServices;

namespace OrleansWalks.Core.Memory;

/// <summary>
/// The checked build of the kernels. They index by pointer, and say here what each index must stay below. Unless the runtime option
/// OrleansWalks.CheckKernels is true, as it is in the tests, the compiler drops all of it.
/// </summary>
internal static class Bounds
{
    public static readonly bool AreChecked = AppContext.TryGetSwitch("OrleansWalks.CheckKernels", out var isSet) && isSet;

    /// <summary>Checks that so many items from an index on lie within a length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Check(long index, long length, long count = 1)
    {
        if (AreChecked && (index < 0 || count < 0 || index + count > length))
        {
            Fail(index, length, count);
        }
    }

    /// <summary>Kernels are compiled once and for all at their first call. The option must be known by then, to be a constant.</summary>
#pragma warning disable CA2255 // It only reads an option.
    [ModuleInitializer]
#pragma warning restore CA2255
    internal static void Initialize() => RuntimeHelpers.RunClassConstructor(typeof(Bounds).TypeHandle);

    private static void Fail(long index, long length, long count) =>
        throw new ArgumentOutOfRangeException(nameof(index), index, $"A kernel reached for {count} of {length} items from here.");
}
