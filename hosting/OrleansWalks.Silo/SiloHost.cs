using OpenTelemetry;
using OpenTelemetry.Resources;
using OrleansWalks.Grains.Hosting;

namespace OrleansWalks.Silo;

/// <summary>A cluster's silo, with its probes, logs and telemetry.</summary>
internal static class SiloHost
{
    /// <summary>Draining stops the kernels and hands the jobs on. They lose only what they did since their checkpoints.</summary>
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(25);

    /// <summary>Without storage a silo cannot hand anything on, or even say that it has left.</summary>
    private static readonly TimeSpan DrainTimeoutWithoutStorage = TimeSpan.FromSeconds(3);

    private static readonly string[] NoisyAtStart =
        ["Orleans.Runtime.Silo", "Orleans.Hosting.ReminderOptionsValidator", "Orleans.Runtime.Watchdog"];

    public static WebApplication Build(WebApplicationBuilder builder, SiloSettings settings)
    {
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Listen(settings.Address, settings.HealthPort));
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = DrainTimeout);
        builder.UseOrleans(silo =>
            silo.JoinCluster(settings.Account, settings.Blobs, settings.Tls)
                .ConfigureEndpoints(settings.Address, settings.SiloPort, settings.GatewayPort)
                .UseAzureTableReminderService(reminders => reminders.TableServiceClient = settings.Account.CreateClient())
                .Configure<ReminderOptions>(reminders => reminders.MinimumReminderPeriod = TimeSpan.FromSeconds(5))
                .AddWalksEngine(settings.Engine));
        builder.Services.AddSingleton<StorageWatch>().AddHostedService(services => services.GetRequiredService<StorageWatch>());
        builder.Services.AddHostedService<Drain>();
        builder.Services.AddApi(settings.Api);
        var started = false;
        AddTelemetry(builder, () => started);

        var app = builder.Build();
        app.Lifetime.ApplicationStarted.Register(() => started = true);
        var (silo, storage) = (app.Services.GetRequiredService<ISiloStatusOracle>(), app.Services.GetRequiredService<StorageWatch>());
        static IResult Probe(bool healthy) => healthy ? Results.Text("ok") : Results.StatusCode(StatusCodes.Status503ServiceUnavailable);

        // A restart would not bring the storage back, so the probe that causes one does not ask for it.
        app.MapGet("/livez", () => Probe(silo.CurrentStatus != SiloStatus.Dead));
        app.MapGet("/healthz", () => Probe(silo.CurrentStatus != SiloStatus.Dead && storage.IsReachable));
        app.MapGet("/readyz", () => Probe(
            silo.CurrentStatus == SiloStatus.Active && storage.IsReachable && !app.Lifetime.ApplicationStopping.IsCancellationRequested));
        return app;
    }

    /// <summary>Runs until the silo is told to stop. False if it then could not drain in time, as when storage is down.</summary>
    public static async Task<bool> RunAsync(WebApplication app)
    {
        var storage = app.Services.GetRequiredService<StorageWatch>();
        await storage.AwaitStorageAsync();
        var overdue = new TaskCompletionSource();
        app.Lifetime.ApplicationStopping.Register(() => Task.Delay(storage.IsReachable ? DrainTimeout : DrainTimeoutWithoutStorage)
            .ContinueWith(_ => overdue.SetResult(), TaskScheduler.Default));
        var running = app.RunAsync();
        await await Task.WhenAny(running, overdue.Task);
        return running.IsCompleted;
    }

    private static void AddTelemetry(WebApplicationBuilder builder, Func<bool> hasStarted)
    {
        // These come before the configuration's own rules, so that those win. Polly would log every placement of a grain.
        builder.Services.Configure<LoggerFilterOptions>(filter =>
            Array.ForEach(["Orleans.", "Polly", "Microsoft.AspNetCore"], category =>
                filter.Rules.Insert(0, new LoggerFilterRule(null, category, LogLevel.Warning, null))));

        // At its start, Orleans warns of the collector and the reminders that we chose, and that its watchdog has not run yet.
        builder.Services.Configure<LoggerFilterOptions>(filter => Array.ForEach(NoisyAtStart, category =>
            filter.Rules.Insert(0, new LoggerFilterRule(null, category, LogLevel.Warning, (_, source, level) =>
                level > LogLevel.Warning || source != category || hasStarted()))));
        builder.Logging.ClearProviders().AddJsonConsole(console => (console.TimestampFormat, console.UseUtcTimestamp) = ("O", true));
        var telemetry = builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("orleanswalks-silo").AddEnvironmentVariableDetector())
            .WithMetrics(metrics => metrics.AddMeter(Telemetry.Name, "Microsoft.Orleans", "System.Runtime"))
            .WithTracing(traces => traces.AddSource(Telemetry.Name));
        if (!string.IsNullOrEmpty(builder.Configuration["OTEL_EXPORTER_OTLP_ENDPOINT"]))
        {
            telemetry.UseOtlpExporter();
        }
    }

    /// <summary>The host stops its web server before the silo. This stops the silo first, so that the probes answer meanwhile.</summary>
    private sealed class Drain(Orleans.Runtime.Silo silo) : IHostedLifecycleService
    {
        private bool _started;

        public Task StartedAsync(CancellationToken cancellationToken) => Task.FromResult(_started = true);

        public Task StoppingAsync(CancellationToken cancellationToken) => _started ? silo.StopAsync(cancellationToken) : Task.CompletedTask;

        public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
