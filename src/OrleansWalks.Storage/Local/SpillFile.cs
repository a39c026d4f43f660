using Microsoft.Win32.SafeHandles;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Storage;

/// <summary>
/// A temporary file that only this process can reach, and that the operating system frees when it is closed or the
/// process dies. Reads and writes may overlap; the counts are guarded by the lock of <see cref="LocalStore"/>.
/// </summary>
internal sealed class SpillFile : IDisposable
{
    private readonly FileStream stream;

    public SpillFile()
    {
        var path = Path.Combine(Path.GetTempPath(), $"owalk-{Guid.NewGuid():N}.spill");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, BufferSize = 0 };
        if (OperatingSystem.IsWindows())
        {
            options.Options = FileOptions.DeleteOnClose;
            stream = new FileStream(path, options);
        }
        else
        {
            // On Unix it is the runtime that honours DeleteOnClose, so a killed process would leave the file behind.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            stream = new FileStream(path, options);
            File.Delete(path);
        }

        Handle = stream.SafeFileHandle;
    }

    /// <summary>The bytes handed out so far. Space is never reused.</summary>
    public long ReservedBytes { get; set; }

    /// <summary>The values in the file, plus the reads in progress.</summary>
    public int Users { get; set; }

    private SafeFileHandle Handle { get; }

    public ValueTask WriteAsync(long offset, ReadOnlyMemory<byte> value, CancellationToken cancellation) =>
        RandomAccess.WriteAsync(Handle, value, offset, cancellation);

    public async Task<byte[]> ReadAsync(long offset, int length, CancellationToken cancellation)
    {
        var value = Hardware.Bytes(length);
        for (var done = 0; done < length;)
        {
            var read = await RandomAccess.ReadAsync(Handle, value.AsMemory(done), offset + done, cancellation).ConfigureAwait(false);
            done += read > 0 ? read : throw new CorruptStateException("A temporary file is shorter than what was written to it.");
        }

        return value;
    }

    public void Dispose() => stream.Dispose();
}
