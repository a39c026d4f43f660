using System.Diagnostics;
using OrleansWalks.Testing;

namespace OrleansWalks.Cluster.Tests;

/// <summary>The built silo host and command, each run from its own output, where its dependencies are whole.</summary>
internal static class Programs
{
    public static string Silo { get; } = Built("hosting/OrleansWalks.Silo", "OrleansWalks.Silo.dll");

    public static string Command { get; } = Built("src/OrleansWalks.Cli", "owalk.dll");

    public static Process Start(string assembly, IEnumerable<string> arguments, IDictionary<string, string?>? environment = null)
    {
        var start = new ProcessStartInfo("dotnet", [assembly, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A developer's own settings must not lead a test to a real cluster or collector.
        string[] settings = ["OWALK_", "OrleansWalks__", "OTEL_"];
        start.Environment.Keys.Where(key => settings.Any(prefix => key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))).ToList()
            .ForEach(key => start.Environment.Remove(key));
        environment?.ToList().ForEach(variable => start.Environment[variable.Key] = variable.Value);
        return Process.Start(start)!;
    }

    public static async Task<(int Exit, string Output, string Errors)> RunAsync(string assembly, params string[] arguments)
    {
        using var process = Start(assembly, arguments);
        try
        {
            var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync().WaitAsync(Eventually.Patience);
            return (process.ExitCode, await output, await errors);
        }
        finally
        {
            process.Kill();
        }
    }

    private static string Built(string project, string assembly)
    {
        var output = Path.GetRelativePath(Path.Combine(AppContext.BaseDirectory, "..", "..", ".."), AppContext.BaseDirectory);
        return Path.Combine(Repository.Root, project, output, assembly);
    }
}
