using System.Buffers.Binary;
using System.IO.Hashing;
using System.IO.MemoryMappedFiles;
using Microsoft.Win32.SafeHandles;

namespace OrleansWalks.Storage;

/// <summary>One value in a folder: its XXH128 checksum, then its bytes. A file is never changed once it has its name.</summary>
internal static class ValueFile
{
    private const int ChecksumBytes = 16;

    /// <summary>Returns when the bytes are on the disk, so that a name given to them afterwards never stands for less.</summary>
    public static void Write(string path, ReadOnlyMemory<byte> value)
    {
        var checksum = new byte[ChecksumBytes];
        BinaryPrimitives.WriteUInt128BigEndian(checksum, XxHash128.HashToUInt128(value.Span));
        using var file = File.OpenHandle(path, FileMode.Create, FileAccess.Write);
        RandomAccess.Write(file, checksum, 0);
        RandomAccess.Write(file, value.Span, ChecksumBytes);
        RandomAccess.FlushToDisk(file);
    }

    /// <summary>Null if there is no such file.</summary>
    public static byte[]? Read(string path)
    {
        using var file = Open(path);
        if (file is null)
        {
            return null;
        }

        var (checksum, value) = (new byte[ChecksumBytes], GC.AllocateUninitializedArray<byte>(ValueBytes(file, path)));
        Fill(file, checksum, 0, path);
        Fill(file, value, ChecksumBytes, path);
        Verify(checksum, value, path);
        return value;
    }

    /// <summary>Hands the bytes to <paramref name="unpack"/> where the operating system caches them, without a copy.</summary>
    public static unsafe T? Read<T>(string path, Func<ReadOnlySpan<byte>, T> unpack)
        where T : class
    {
        using var file = Open(path);
        if (file is null)
        {
            return null;
        }

        var length = ValueBytes(file, path);
        using var map = MemoryMappedFile.CreateFromFile(file, null, 0, MemoryMappedFileAccess.Read, HandleInheritability.None, true);
        using var view = map.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read);
        var start = (byte*)view.SafeMemoryMappedViewHandle.DangerousGetHandle() + view.PointerOffset;
        var value = new ReadOnlySpan<byte>(start + ChecksumBytes, length);
        Verify(new ReadOnlySpan<byte>(start, ChecksumBytes), value, path);
        return unpack(value);
    }

    private static SafeFileHandle? Open(string path)
    {
        try
        {
            // Most names that are asked for and absent are those of new jobs, and a first exception costs milliseconds.
            return File.Exists(path) ? File.OpenHandle(path, share: FileShare.Read | FileShare.Delete) : null;
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new JobFailedException($"The store cannot be read: {error.Message}");
        }
    }

    private static int ValueBytes(SafeFileHandle file, string path) =>
        RandomAccess.GetLength(file) - ChecksumBytes is >= 0 and var length && length <= Array.MaxLength
            ? (int)length
            : throw Damaged(path);

    private static void Fill(SafeFileHandle file, Span<byte> bytes, long offset, string path)
    {
        for (var done = 0; done < bytes.Length;)
        {
            done += RandomAccess.Read(file, bytes[done..], offset + done) is > 0 and var read ? read : throw Damaged(path);
        }
    }

    private static void Verify(ReadOnlySpan<byte> checksum, ReadOnlySpan<byte> value, string path)
    {
        if (BinaryPrimitives.ReadUInt128BigEndian(checksum) != XxHash128.HashToUInt128(value))
        {
            throw Damaged(path);
        }
    }

    private static CorruptStateException Damaged(string path) =>
        new($"{path} is damaged. Delete the graph or job that it belongs to, and make it again.");
}
