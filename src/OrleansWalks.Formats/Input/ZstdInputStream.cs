using System.Runtime.CompilerServices;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace OrleansWalks.Formats.Input;

/// <summary>Unpacks Zstandard, in any number of frames, and refuses a file that is cut short.</summary>
internal sealed class ZstdInputStream : OneWayStream
{
    /// <summary>Large dumps are published with zstd --long=31. The window's pages are touched only as they fill.</summary>
    private const int MostWindowBits = 31;

    private readonly string _name;
    private readonly DecompressionStream _zstd;

    private ZstdInputStream(Stream packed, string name)
        : base(FileAccess.Read)
    {
        _name = name;
        _zstd = new DecompressionStream(packed, checkEndOfStream: true, leaveOpen: true);
        _zstd.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, MostWindowBits);
    }

    /// <summary>Not inlined and typed as a stream, so that the library is loaded only for such a file.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Stream Open(Stream packed, string name) => new ZstdInputStream(packed, name);

    public override int Read(Span<byte> buffer)
    {
        try
        {
            // The decoder's memory is not managed, so a read that was abandoned must end before it is freed.
            lock (_zstd)
            {
                return _zstd.Read(buffer);
            }
        }
        catch (Exception error) when (error is ZstdException or EndOfStreamException)
        {
            throw new InvalidInputException($"{_name}: the Zstandard data is truncated or damaged. Download or copy the file again.");
        }
    }

    protected override void Dispose(bool disposing)
    {
        // A read may be stuck on a pipe. The decoder is then left to its finalizer.
        if (Monitor.TryEnter(_zstd))
        {
            _zstd.Dispose();
            Monitor.Exit(_zstd);
        }

        base.Dispose(disposing);
    }
}
