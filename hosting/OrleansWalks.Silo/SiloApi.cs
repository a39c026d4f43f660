using OrleansWalks.Client;
using OrleansWalks.Server;

namespace OrleansWalks.Silo;

/// <summary>The HTTP API inside a silo, which calls the grains as any client does.</summary>
internal static partial class SiloApi
{
    /// <summary>How long a request waits for a cluster that is recovering.</summary>
    private static readonly TimeSpan OutageTimeout = TimeSpan.FromMinutes(2);

    /// <summary>Add it after Orleans, so that it starts once the silo has joined.</summary>
    public static void AddApi(this IServiceCollection services, ApiOptions? options)
    {
        if (options is not null)
        {
            services.AddHostedService(provider =>
            {
                var logger = provider.GetRequiredService<ILogger<ApiServer>>();
                var client = new WalksClient(new Connection(provider.GetRequiredService<IGrainFactory>(), OutageTimeout));
                var server = new ApiServer(client, options with { Log = request => LogRequest(logger, request) });

                // Callers are turned away before the silo drains, and so go to another at once.
                provider.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping
                    .Register(() => server.StopAsync(CancellationToken.None).Ignore());
                return server;
            });
        }
    }

    [LoggerMessage(Level = LogLevel.Information, Message = "{Request}")]
    private static partial void LogRequest(ILogger logger, string request);
}
