using OrleansWalks.Formats.Input;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Finds the files that a graph's path stands for.</summary>
internal static class GraphFiles
{
    /// <summary>
    /// The file itself, or a folder's files in the order of their names, without the markers that Spark and Hadoop leave.
    /// </summary>
    public static List<string> Parts(string path, List<string> notes)
    {
        if (path == "-" || !Directory.Exists(path))
        {
            return [path];
        }

        var folder = new FileNotes(LabelText.ForTerminal(path), notes);
        try
        {
            var entries = Visible(path).ToList();
            var hasParts = entries.Any(IsPart);
            var parts = entries.Where(entry => !hasParts || IsPart(entry)).ToList();
            foreach (var other in entries.Except(parts))
            {
                folder.Add($"{LabelText.ForTerminal(other)} is ignored: it is not a part file.");
            }

            return parts.Count > 0 ? parts : throw new InvalidInputException($"{folder.File}: the folder has no files. Name a graph file.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"{folder.File}: the folder cannot be listed. {LabelText.ForTerminal(error.Message)}");
        }
    }

    /// <summary>The .v file beside a Graphalytics .e file, if there is one.</summary>
    public static string? VertexList(string path)
    {
        var unpacked = InputFile.Unpacked(path);
        return unpacked.EndsWith(".e", StringComparison.Ordinal) && File.Exists(path)
            ? new[] { unpacked[..^1] + "v", unpacked[..^1] + "v.gz", unpacked[..^1] + "v.zst" }.FirstOrDefault(File.Exists)
            : null;
    }

    private static bool IsPart(string path) => Path.GetFileName(path).StartsWith("part", StringComparison.OrdinalIgnoreCase);

    /// <summary>Of subfolders, only the key=value partitions of a table are entered. Any other is refused when it is opened.</summary>
    private static IEnumerable<string> Visible(string folder) => Directory.EnumerateFileSystemEntries(folder)
        .Where(entry => Path.GetFileName(entry)[0] is not ('.' or '_'))
        .Order(StringComparer.Ordinal)
        .SelectMany(entry => Path.GetFileName(entry).Contains('=') && Directory.Exists(entry) ? Visible(entry) : [entry]);
}
