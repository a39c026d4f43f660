using System.Runtime.Loader;
using OrleansWalks.Core.Catalogue;

namespace OrleansWalks.Cli;

/// <summary>
/// Much of a short run is the runtime loading and compiling code on one thread. It can record that work and, in the next run, do it ahead
/// on another core. The record is kept in the user's cache folder, holds nothing of any graph, and may be deleted at any time.
/// </summary>
internal sealed class WarmStart : IDisposable
{
    private readonly string _shared;
    private readonly string _own;

    private WarmStart(string folder, string command) =>
        (_shared, _own) = (Path.Join(folder, $"{command}.profile"), Path.Join(folder, $"{Environment.ProcessId}.tmp"));

    /// <summary>Null if there is nowhere to keep the record.</summary>
    public static WarmStart? Begin(string[] args)
    {
        var cache =
            Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } chosen ? chosen
            : OperatingSystem.IsWindows() ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
            : Environment.GetEnvironmentVariable("HOME") is { Length: > 0 } home ? Path.Join(home, ".cache")
            : null;
        if (cache is null || args is not [var command, ..]
            || (command is not ("plan" or "serve") && JobKinds.All.All(kind => kind.Name != command)))
        {
            return null;
        }

        try
        {
            // The runtime reads and writes one file. Each process has its own copy, so that runs side by side cannot tear it.
            var folder = Directory.CreateDirectory(Path.Join(cache, "owalk")).FullName;
            var start = new WarmStart(folder, command);
            if (File.Exists(start._shared))
            {
                File.Copy(start._shared, start._own, overwrite: true);
            }

            AssemblyLoadContext.Default.SetProfileOptimizationRoot(folder);
            AssemblyLoadContext.Default.StartProfileOptimization(Path.GetFileName(start._own));
            File.Delete(start._own);
            return start;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Whether the run got far enough for its record to be worth keeping.</summary>
    public bool Succeeded { get; set; }

    public void Dispose()
    {
        try
        {
            AssemblyLoadContext.Default.StartProfileOptimization(null);
            if (Succeeded && File.Exists(_own))
            {
                File.Move(_own, _shared, overwrite: true);
            }

            File.Delete(_own);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next run is only slower.
        }
    }
}
