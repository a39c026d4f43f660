using System.Diagnostics;
using System.Text.Json;

namespace OrleansWalks.EndToEnd.Tests;

internal sealed record Ran(int Status, string Out, string Error)
{
    public string[] Lines => Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public Ran Succeeded()
    {
        Assert.True(Status == 0, $"Exit status {Status}: {Error}");
        return this;
    }
}

/// <summary>A scratch folder in which bash runs the built programs, as a user would. It has the repository's samples.</summary>
internal sealed class Shell : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private static readonly string[] Programs = ["src/OrleansWalks.Cli", "samples/OneCycleOrTwo", "samples/Quickstart"];

    public Shell() => Directory.CreateSymbolicLink(Path.Join(Folder, "samples"), Path.Join(Repository.Root, "samples"));

    public string Folder { get; } = Directory.CreateTempSubdirectory("owalk-test-").FullName;

    /// <summary>Everything in the folder, hidden files too.</summary>
    public IEnumerable<string> Files => Directory.GetFiles(Folder).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal);

    public void Write(string name, string text) => File.WriteAllText(Path.Join(Folder, name), text);

    public byte[] Read(string name) => File.ReadAllBytes(Path.Join(Folder, name));

    public JsonElement Json(string name) => JsonSerializer.Deserialize<JsonElement>(Read(name));

    public Process Start(string script)
    {
        var start = new ProcessStartInfo("bash", ["-euo", "pipefail", "-c", script])
        {
            WorkingDirectory = Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["PATH"] = $"{string.Join(':', Programs.Select(OutputOf))}:{start.Environment["PATH"]}";
        start.Environment["XDG_CACHE_HOME"] = Path.Join(AppContext.BaseDirectory, "cache");
        start.Environment.Remove("OWALK_CLUSTER");
        start.Environment.Remove("OWALK_STORE");
        var process = Process.Start(start)!;
        process.StandardInput.Close();
        return process;
    }

    public async Task<Ran> RunAsync(string script)
    {
        using var process = Start(script);
        return await FinishAsync(process);
    }

    public static async Task<Ran> FinishAsync(Process process)
    {
        try
        {
            var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync().WaitAsync(Patience);
            return new Ran(process.ExitCode, await output, await error);
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    /// <summary>Where a project was built, in the configuration of these tests.</summary>
    private static string OutputOf(string project)
    {
        var own = new DirectoryInfo(AppContext.BaseDirectory);
        return Path.Join(Repository.Root, project, "bin", own.Parent!.Name, own.Name);
    }
}
