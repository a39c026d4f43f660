using System.Diagnostics;
using System.Runtime.CompilerServices;
using Azure;
using Azure.Identity;

namespace OrleansWalks.Storage;

/// <summary>Sends requests to one table or container: retried, and with errors that hold no secret.</summary>
/// <param name="account">The account that has it.</param>
/// <param name="patience">How long one request is retried.</param>
/// <param name="createAsync">Creates the table or container, when a request finds it missing; null for one who only reads.</param>
internal sealed class Requests(Account account, TimeSpan patience, Func<CancellationToken, Task>? createAsync)
{
    /// <summary>Twice the table service's own, so a request that times out here is over there too.</summary>
    public static readonly TimeSpan NetworkTimeout = TimeSpan.FromSeconds(60);

    public static readonly TimeSpan DefaultPatience = TimeSpan.FromSeconds(30);

    private const int FirstDelayMs = 50;
    private const int LongestDelayMs = 4000;

    // A credential that has worked is not a mistake in the settings. If it is refused later, a token or a role is in trouble for a while.
    private volatile bool admitted;

    public static bool IsHomeMissing(Exception error) =>
        error is RequestFailedException { ErrorCode: "TableNotFound" or "ContainerNotFound" };

    public static bool IsTransient(Exception? error) => error switch
    {
        null => false,
        RequestFailedException { ErrorCode: "TableBeingDeleted" or "ContainerBeingDeleted" } => true,
        RequestFailedException failed => failed.Status is 0 or 408 or 429 or 500 or 502 or 503 or 504,
        IOException and not (FileNotFoundException or DirectoryNotFoundException) => true,
        HttpRequestException or OperationCanceledException or TimeoutException => true,
        _ => IsTransient(error.InnerException),
    };

    /// <summary>The items of a listing, each page of which is a request of its own.</summary>
    public async IAsyncEnumerable<T> PagesAsync<T>(
        Func<AsyncPageable<T>> list, int? pageItems, [EnumeratorCancellation] CancellationToken cancellation)
        where T : notnull
    {
        // A page may be empty and still have a successor: only the lack of a token ends a listing.
        string? token = null;
        do
        {
            var page = await SendAsync(() => list().AsPages(token, pageItems).FirstOrDefaultAsync(cancellation).AsTask(), cancellation)
                .ConfigureAwait(false);
            foreach (var item in page?.Values ?? [])
            {
                yield return item;
            }

            token = page?.ContinuationToken;
        }
        while (!string.IsNullOrEmpty(token));
    }

    public async Task<T> SendAsync<T>(Func<Task<T>> request, CancellationToken cancellation)
    {
        long? firstFailure = null;
        var create = false;
        for (var delayMs = FirstDelayMs; ; delayMs = Math.Min(2 * delayMs, LongestDelayMs))
        {
            try
            {
                if (create)
                {
                    await createAsync!(cancellation).ConfigureAwait(false);
                    create = false;
                }

                var response = await request().ConfigureAwait(false);
                admitted = true;
                return response;
            }
            catch (Exception error) when (createAsync is null && IsHomeMissing(error))
            {
                return default!;
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                cancellation.ThrowIfCancellationRequested();
                create |= IsHomeMissing(error);
                firstFailure ??= Stopwatch.GetTimestamp();
                var refusal = Refusal(error);
                if (!IsHomeMissing(error) && !IsTransient(error) && !(admitted && refusal is not null))
                {
                    // The original is never attached as an inner exception: loggers print those, and it may quote a signed URL.
                    throw refusal is null
                        ? new InvalidOperationException($"A request to storage at {account} failed: {Describe(error)}")
                        : new InvalidInputException(refusal);
                }

                if (delayMs > FirstDelayMs && Stopwatch.GetElapsedTime(firstFailure.Value) >= patience)
                {
                    throw new StorageUnavailableException(refusal ?? $"Storage at {account} is unavailable: {Describe(error)}");
                }
            }

            // Jitter keeps the ranges of a job, which are throttled together, from coming back together.
            await Task.Delay(Random.Shared.Next(delayMs / 2, delayMs), cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>What to say if the error is about the credential.</summary>
    private string? Refusal(Exception error) => error switch
    {
        RequestFailedException { Status: 401 or 403 } =>
            $"Storage at {account} refused the credential. Check the account key or signature, or the identity's role " +
            $"(a silo needs Storage {account.Service} Data Contributor). {Describe(error)}",
        AuthenticationFailedException =>
            $"No workload identity could sign in to {account}. Outside a pod that has one, use a connection string. {Describe(error)}",
        _ => null,
    };

    private string Describe(Exception error) => account.Redact(error is RequestFailedException { Status: > 0 } failed
        ? $"HTTP {failed.Status} {failed.ErrorCode}".TrimEnd()
        : error.Message.Split('\n')[0].Trim());
}
