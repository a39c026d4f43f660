using Microsoft.Win32.SafeHandles;

namespace OrleansWalks.Storage;

/// <summary>Who may change a store's folder.</summary>
internal enum FolderHolder
{
    Nobody,

    /// <summary>A command, which ends when its work is done, and so is worth waiting for.</summary>
    Command,

    /// <summary>A server, or a program that uses the library.</summary>
    Resident,
}

/// <summary>
/// The right to change a folder. The operating system takes it back when its process dies, so it is never left stale. A resident locks a
/// second file as well, because a lock can be taken on a full disk and a note of who holds it cannot be written there.
/// </summary>
internal sealed class FolderLock(IDisposable writing, IDisposable? resident) : IDisposable
{
    private const string Writing = ".lock";
    private const string Resident = ".resident";

    /// <summary>Null if another holds it.</summary>
    public static FolderLock? TryTake(StoreFolder folder, FolderHolder holder)
    {
        // Both files are made at once, while there is room for them.
        Array.ForEach([Writing, Resident], suffix => Touch(folder.Own(suffix)));
        return Take(folder.Own(Writing)) is { } writing
            ? new FolderLock(writing, holder == FolderHolder.Resident ? Take(folder.Own(Resident)) : null)
            : null;
    }

    public static FolderHolder HolderOf(StoreFolder folder) =>
        IsHeld(folder.Own(Resident)) ? FolderHolder.Resident
        : IsHeld(folder.Own(Writing)) ? FolderHolder.Command
        : FolderHolder.Nobody;

    public void Dispose()
    {
        resident?.Dispose();
        writing.Dispose();
    }

    private static void Touch(string path)
    {
        try
        {
            (File.Exists(path) ? null : File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite))?.Dispose();
        }
        catch (IOException) when (File.Exists(path))
        {
            // Another process has made it, and locked it.
        }
    }

    /// <summary>Someone who only asks who holds a lock has it for a moment, so one refusal proves nothing.</summary>
    private static SafeFileHandle? Take(string path)
    {
        for (var attempt = 0; attempt < 5; attempt++)
        {
            Thread.Sleep(10 * attempt);
            if (TryOpen(path, FileAccess.ReadWrite, FileShare.None) is { } held)
            {
                return held;
            }
        }

        return null;
    }

    private static bool IsHeld(string path)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        using var probe = TryOpen(path, FileAccess.Read, FileShare.Read);
        return probe is null;
    }

    private static SafeFileHandle? TryOpen(string path, FileAccess access, FileShare share)
    {
        try
        {
            return File.OpenHandle(path, FileMode.Open, access, share);
        }
        catch (IOException error) when (IsContention(error))
        {
            return null;
        }
    }

    /// <summary>EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.</summary>
    private static bool IsContention(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);
}
