namespace OrleansWalks.Formats.Input;

/// <summary>The bytes of a file, a pipe or standard input, unpacked if they are gzip or Zstandard.</summary>
internal sealed class InputFile : IDisposable
{
    private readonly Stream _raw;
    private readonly Stream? _unpacked;
    private FileStream? _copy;

    private InputFile(Stream raw, string name)
    {
        _raw = raw;
        Name = name;
        Content = new ReplayStream(raw);
        _unpacked = Content.Head switch
        {
            [0x1F, 0x8B, ..] => new GzipInputStream(Content, name),

            // pzstd starts with a frame that decoders skip.
            [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] => ZstdInputStream.Open(Content, name),
            _ => null,
        };
        Content = _unpacked is null ? Content : new ReplayStream(_unpacked);
    }

    /// <summary>The file's name for messages.</summary>
    public string Name { get; }

    /// <summary>In lower case, with its dot, and without that of any packing.</summary>
    public string Extension => Path.GetExtension(Unpacked(Name)).ToLowerInvariant();

    public ReplayStream Content { get; }

    public static string NameOf(string path) => path == "-" ? "standard input" : LabelText.ForTerminal(path);

    /// <summary>The name that a packed file would have once unpacked.</summary>
    public static string Unpacked(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is ".GZ" or ".ZST" or ".ZSTD" ? Path.ChangeExtension(path, null) : path;

    /// <summary>Takes over a stream.</summary>
    public static InputFile Of(string name, Stream content) => new(content, LabelText.ForTerminal(name));

    public static InputFile Open(string path)
    {
        var name = NameOf(path);
        Stream? raw = null;
        try
        {
            raw = path == "-"
                ? Console.OpenStandardInput()
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
            var file = new InputFile(raw, name);
            raw = null;
            return file;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException($"{name}: " + error switch
            {
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "no such file. Check the path.",
                _ when Directory.Exists(path) => "this is a folder. Name a file in it.",
                UnauthorizedAccessException => "permission denied. Make the file readable.",
                _ => LabelText.ForTerminal(error.Message),
            });
        }
        finally
        {
            raw?.Dispose();
        }
    }

    /// <summary>The content as a stream that can seek. A pipe or packed file is first copied to a temporary file.</summary>
    public FileStream AsSeekable()
    {
        if (_raw is FileStream { CanSeek: true } file && _unpacked is null)
        {
            return file;
        }

        _copy = TemporaryFile.Create();
        Content.CopyTo(_copy);
        return _copy;
    }

    public InvalidInputException Error(string cause) => new($"{Name}: {cause}");

    public void Dispose()
    {
        _copy?.Dispose();
        _unpacked?.Dispose();
        _raw.Dispose();
    }
}
