using System.Runtime.InteropServices;
using OrleansWalks.Formats.Output;

namespace OrleansWalks.Formats;

/// <summary>Where a result goes. A regular file appears whole or not at all; a pipe or device is written in place.</summary>
internal sealed class OutputFile : IDisposable
{
    private readonly Stream _raw;
    private readonly (string Temporary, string Final)? _rename;
    private readonly PosixSignalRegistration? _hangUp;

    private OutputFile(Stream raw, string name, (string Temporary, string Final)? rename = null)
    {
        _raw = raw;
        _rename = rename;

        // A lost terminal ends the process without running anything else.
        _hangUp = rename is var (temporary, _) && !OperatingSystem.IsWindows()
            ? PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => File.Delete(temporary))
            : null;
        var explained = new ExplainingStream(raw, LabelText.ForTerminal(name));
        Stream = name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? new GzipOutputStream(explained) : explained;
    }

    /// <summary>Unbuffered, and unable to seek.</summary>
    public Stream Stream { get; }

    /// <summary>False for standard output, a pipe or a device.</summary>
    public bool IsFile => _rename is not null;

    /// <summary>Opens the output, so that a bad path is refused before the job runs. Null or "-" is standard output.</summary>
    public static OutputFile Create(string? path)
    {
        // These names are links, which may lead to a log that the shell is appending to. It must not be replaced.
        switch (path)
        {
            case null or "-" or "/dev/stdout" or "/dev/fd/1":
                var standard = OperatingSystem.IsWindows() ? Console.OpenStandardOutput() : new DescriptorStream(1);
                return new OutputFile(standard, "standard output");
            case "/dev/stderr" or "/dev/fd/2" when !OperatingSystem.IsWindows():
                return new OutputFile(new DescriptorStream(2), "standard error");
        }

        try
        {
            return Directory.Exists(path) || Path.EndsInDirectorySeparator(path)
                ? throw Refusal(path, "it is a folder. Name a file in it.")
                : OpenInPlace(path) ?? OpenBeside(path);
        }
        catch (Exception error) when (error is DirectoryNotFoundException or FileNotFoundException)
        {
            throw Refusal(path, "its folder does not exist. Create the folder, or choose another path.");
        }
        catch (UnauthorizedAccessException)
        {
            throw Refusal(path, "permission denied. Choose a file and folder that you may write to.");
        }
        catch (Exception error) when (error is IOException or ArgumentException)
        {
            throw Refusal(path, error.Message);
        }
    }

    /// <summary>Ends the result and gives it its name.</summary>
    public void Commit()
    {
        (Stream as GzipOutputStream)?.Complete();
        _raw.Dispose();
        if (_rename is var (temporary, final))
        {
            File.Move(temporary, final, overwrite: true);
        }
    }

    public void Dispose()
    {
        Stream.Dispose();
        _raw.Dispose();
        if (_rename is var (temporary, _) && File.Exists(temporary))
        {
            File.Delete(temporary);
        }

        _hangUp?.Dispose();
    }

    private static OutputFile? OpenInPlace(string path)
    {
        FileStream existing;
        try
        {
            existing = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (FileNotFoundException)
        {
            return null;
        }

        if (IsRegular(existing))
        {
            existing.Dispose();
            return null;
        }

        return new OutputFile(existing, path);
    }

    /// <summary>.NET does not tell a file's type. A device that seeks has no length, and cannot be given one.</summary>
    private static bool IsRegular(FileStream file)
    {
        try
        {
            if (file.CanSeek && file.Length == 0)
            {
                file.SetLength(0);
            }

            return file.CanSeek;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private static OutputFile OpenBeside(string path)
    {
        var named = new FileInfo(path);
        var final = named.LinkTarget is null ? named.FullName : named.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        var temporary = Path.Join(Path.GetDirectoryName(final), $".owalk-{Guid.NewGuid():N}.tmp");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, BufferSize = 0 };
        if (!OperatingSystem.IsWindows() && File.Exists(final))
        {
            // Replacing a private file must not make it public.
            options.UnixCreateMode = File.GetUnixFileMode(final);
        }

        return new OutputFile(new FileStream(temporary, options), path, (temporary, final));
    }

    private static InvalidInputException Refusal(string path, string cause) => new(LabelText.ForTerminal($"Cannot write {path}: {cause}"));
}
