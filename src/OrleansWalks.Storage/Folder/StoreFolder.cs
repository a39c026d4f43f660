using System.Globalization;

namespace OrleansWalks.Storage;

/// <summary>The layout of a store's folder, and the reading of it, which needs no lock. docs/storage.md describes the format.</summary>
internal sealed class StoreFolder
{
    public const int Format = 1;

    private const string Marker = "owalk-store";
    private const string PartitionSuffix = ".d";
    private const string ValueSuffix = ".v";

    /// <summary>A folder that is missing or empty is a store with nothing in it. Nothing is written.</summary>
    /// <exception cref="InvalidInputException">It is a file, or holds other things.</exception>
    /// <exception cref="CorruptStateException">It is in a newer format.</exception>
    public StoreFolder(string path)
    {
        try
        {
            Root = Path.GetFullPath(path);
            CheckFormat();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unusable(path, error.Message);
        }
    }

    public string Root { get; }

    /// <summary>The file that says which format the folder has.</summary>
    public string MarkerFile => Own("");

    public static InvalidInputException Unusable(string path, string cause) => new($"'{path}' cannot be used as a store: {cause}");

    /// <summary>A file or folder of the store's own housekeeping.</summary>
    public string Own(string suffix) => Path.Join(Root, Marker + suffix);

    public string PathOf(string partition)
    {
        StoreNames.Check(partition);
        return Path.Join(Root, partition + PartitionSuffix);
    }

    public string PathOf(string partition, string name)
    {
        StoreNames.Check(name);
        return Path.Join(PathOf(partition), name + ValueSuffix);
    }

    public List<string> Partitions(string prefix) => Names(Root, prefix, PartitionSuffix);

    public List<string> Values(string partition, string prefix) => Names(PathOf(partition), prefix, ValueSuffix);

    private static List<string> Names(string folder, string prefix, string suffix)
    {
        StoreNames.CheckPrefix(prefix);
        var entries = Directory.Exists(folder) ? Directory.GetFileSystemEntries(folder) : [];
        return
        [
            .. entries.Select(entry => Path.GetFileName(entry))
                .Where(name => name.EndsWith(suffix, StringComparison.Ordinal))
                .Select(name => name[..^suffix.Length])
                .Where(name => name.StartsWith(prefix, StringComparison.Ordinal))
                .Order(StringComparer.Ordinal),
        ];
    }

    private void CheckFormat()
    {
        if (File.Exists(Root))
        {
            throw Unusable(Root, "it is a file. Name a folder.");
        }

        // The marker is written before any partition, so it is looked for after them.
        var isUsed = Directory.Exists(Root) && Directory.EnumerateFileSystemEntries(Root)
            .Select(entry => Path.GetFileName(entry))
            .Any(name => !name.StartsWith(Marker, StringComparison.Ordinal) && name is not ("lost+found" or ['.', ..]));
        if (!File.Exists(MarkerFile))
        {
            if (isUsed)
            {
                throw Unusable(Root, "it holds other files. Name a new or empty folder.");
            }
        }
        else if (!int.TryParse(File.ReadAllText(MarkerFile), CultureInfo.InvariantCulture, out var format) || format < 1)
        {
            throw new CorruptStateException($"{MarkerFile} is damaged: it should hold the number of the store's format.");
        }
        else if (format > Format)
        {
            throw new CorruptStateException(
                $"The store {Root} has format {format}, and this release reads {Format}. Upgrade OrleansWalks.");
        }
    }
}
