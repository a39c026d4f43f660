using OrleansWalks;
using OrleansWalks.Silo;

if (args.Contains("--help") || args.Contains("-h"))
{
    Console.Write(SiloSettings.Usage);
    return 0;
}

SiloSettings? settings = null;
try
{
    // Watching configuration files would take an inotify instance, for settings that are read once.
    var builder = WebApplication.CreateSlimBuilder(["--hostBuilder:reloadConfigOnChange=false"]);
    SiloSettings.AddFlags(builder.Configuration, args);
    settings = SiloSettings.Read(builder.Configuration);
    if (await SiloHost.RunAsync(SiloHost.Build(builder, settings)))
    {
        return 0;
    }

    await Console.Error.WriteLineAsync("The silo could not drain in time, and ends at once. Its jobs resume from their checkpoints.");
    return 1;
}
catch (Exception error)
{
    var message = error.GetBaseException().Message;
    await Console.Error.WriteLineAsync($"The silo cannot run: {settings?.Redact(message) ?? message}");
    return error is InvalidInputException ? 2 : 1;
}
