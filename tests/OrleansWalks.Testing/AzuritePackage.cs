using System.ComponentModel;
using System.Diagnostics;

namespace OrleansWalks.Testing;

/// <summary>Installs the Azurite that tests/azurite/package.json pins, once for all test processes.</summary>
internal static class AzuritePackage
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);
    private static readonly string Folder = Path.Combine(Repository.Root, "tests", "azurite");

    /// <summary>The path of the script of a service: table or blob.</summary>
    public static async Task<string> InstallAsync(string service)
    {
        var modules = Directory.CreateDirectory(Path.Combine(Folder, "node_modules")).FullName;
        var wanted = await File.ReadAllTextAsync(Path.Combine(Folder, "package.json"));

        // The receipt is written last, so an installation that was interrupted, or is of another version, is done again.
        var receipt = Path.Combine(modules, ".installed");
        await using (await LockAsync(Path.Combine(modules, ".installing")))
        {
            if (!File.Exists(receipt) || await File.ReadAllTextAsync(receipt) != wanted)
            {
                await RunNpmAsync();
                await File.WriteAllTextAsync(receipt, wanted);
            }
        }

        return Path.Combine(modules, "azurite", "dist", "src", service, "main.js");
    }

    public static Process Start(ProcessStartInfo start)
    {
        start.WorkingDirectory = Folder;
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InvalidOperationException("The storage tests run Azurite. Install Node.js 20 or later, with npm.", error);
        }
    }

    private static async Task<FileStream> LockAsync(string path)
    {
        var waiting = Stopwatch.StartNew();
        while (true)
        {
            try
            {
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (waiting.Elapsed < Patience)
            {
                await Task.Delay(100);
            }
        }
    }

    private static async Task RunNpmAsync()
    {
        string[] install = ["install", "--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund"];
        using var npm = Start(OperatingSystem.IsWindows() ? new("cmd", ["/c", "npm", .. install]) : new("npm", install));
        using var timeout = new CancellationTokenSource(Patience);
        await using var stop = timeout.Token.Register(() => npm.Kill(entireProcessTree: true));
        var output = await Task.WhenAll(npm.StandardOutput.ReadToEndAsync(), npm.StandardError.ReadToEndAsync());
        await npm.WaitForExitAsync();
        if (npm.ExitCode != 0)
        {
            throw new InvalidOperationException($"npm could not install Azurite in {Folder}:\n{string.Concat(output)}");
        }
    }
}
