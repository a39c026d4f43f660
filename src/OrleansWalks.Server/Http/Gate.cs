using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using OrleansWalks.Core.Memory;
using OrleansWalks.Formats;

namespace OrleansWalks.Server.Http;

/// <summary>What every request passes: the token, then the limits. Whatever goes wrong behind it comes back as a problem.</summary>
internal sealed class Gate(ApiOptions options) : IDisposable
{
    private readonly ConcurrencyLimiter _calls = new(new ConcurrencyLimiterOptions { PermitLimit = ApiOptions.Calls });
    private readonly ConcurrencyLimiter _transfers = new(new ConcurrencyLimiterOptions { PermitLimit = options.MaxTransfers });

    /// <summary>Comes before routing.</summary>
    public async Task EnterAsync(HttpContext context, RequestDelegate next)
    {
        // Kestrel's own path has lost the difference between %2F and %252F. This one is also safe to log.
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Split('?')[0];
        var (request, response) = (context.Request, context.Response);
        request.Path = target.StartsWith('/') ? new PathString(target) : request.Path;
        response.OnStarting(() =>
        {
            (response.Headers.CacheControl, response.Headers.XContentTypeOptions) = ("no-store", "nosniff");
            return Task.CompletedTask;
        });
        void Log(string outcome) => options.Log(LabelText.ForTerminal($"{request.Method} {target}: {outcome}"));
        try
        {
            await next(context);
            if (request.Method is "PUT" or "DELETE" or "POST")
            {
                Log($"{response.StatusCode}");
            }
        }
        catch (Exception error)
        {
            var problem = Problem.Of(error);
            if (problem.Status >= StatusCodes.Status500InternalServerError && !context.RequestAborted.IsCancellationRequested)
            {
                Log($"{problem.Status} {problem.Detail}");
            }

            if (response.HasStarted || context.RequestAborted.IsCancellationRequested)
            {
                // Part of a result must not pass for all of it.
                context.Abort();
            }
            else
            {
                await problem.WriteAsync(response);
            }
        }
    }

    /// <summary>Comes after routing. A request that matches no route needs the token too.</summary>
    public async Task AdmitAsync(HttpContext context, RequestDelegate next)
    {
        var route = context.GetEndpoint()?.Metadata.GetMetadata<Route>();
        if (route?.IsOpen == true)
        {
            await next(context);
            return;
        }

        if (!options.Token.Admits(context.Request.Headers.Authorization.ToString()))
        {
            throw new RefusalException(StatusCodes.Status401Unauthorized, "Send the server's token, as Authorization: Bearer TOKEN.");
        }

        if (route is null)
        {
            throw new RefusalException(
                context.GetEndpoint() is null ? StatusCodes.Status404NotFound : StatusCodes.Status405MethodNotAllowed,
                "No route has this path and method. /openapi.json lists those there are.");
        }

        LimitBody(context, route.Takes == Payload.GraphFile ? options.MaxUploadBytes : ApiOptions.JsonBytes);
        using var lease = (route.IsTransfer ? _transfers : _calls).AttemptAcquire();
        if (!lease.IsAcquired)
        {
            var busy = route.IsTransfer ? $"{options.MaxTransfers} uploads and downloads" : $"{ApiOptions.Calls} requests";
            throw new RefusalException(StatusCodes.Status429TooManyRequests, $"The server is busy with {busy}. Try again in a second.");
        }

        await next(context);
    }

    public void Dispose()
    {
        _calls.Dispose();
        _transfers.Dispose();
    }

    /// <summary>A declared length is refused unread. Kestrel stops any other body when it passes the limit.</summary>
    private static void LimitBody(HttpContext context, long bytes)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = bytes;
        if (context.Request.ContentLength > bytes)
        {
            throw RefusalException.TooLarge($"The body is larger than this route's limit of {ByteSize.Format(bytes)}.");
        }
    }
}
