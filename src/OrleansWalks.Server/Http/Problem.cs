using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using OrleansWalks.Formats;

namespace OrleansWalks.Server.Http;

/// <summary>An error as RFC 9457 has it. Its detail is the message that the command would print.</summary>
internal sealed record Problem(string Title, int Status, string Detail)
{
    public const string MediaType = "application/problem+json";

    public static Problem Of(Exception error)
    {
        var (status, detail) = error switch
        {
            RefusalException refusal => (refusal.Status, error.Message),
            BadHttpRequestException bad => (bad.StatusCode, error.Message),
            InvalidInputException => (StatusCodes.Status400BadRequest, error.Message),
            JobFailedException => (StatusCodes.Status503ServiceUnavailable, error.Message),
            CorruptStateException or IOException or UnauthorizedAccessException =>
                (StatusCodes.Status500InternalServerError, error.Message),
            OutOfMemoryException => (StatusCodes.Status500InternalServerError, "Out of memory."),
            _ => (StatusCodes.Status500InternalServerError, $"Unexpected {error.GetType().Name}: {error.Message}"),
        };
        return new Problem(ReasonPhrases.GetReasonPhrase(status), status, LabelText.ForTerminal(detail));
    }

    public Task WriteAsync(HttpResponse response)
    {
        response.Clear();
        response.StatusCode = Status;
        response.Headers.WWWAuthenticate = Status == StatusCodes.Status401Unauthorized ? "Bearer" : null;
        response.Headers.RetryAfter = Status == StatusCodes.Status429TooManyRequests ? "1" : null;
        return response.WriteAsJsonAsync(this, Call.Json, MediaType);
    }
}

/// <summary>An error that has a status of its own.</summary>
internal sealed class RefusalException(int status, string message) : Exception(message)
{
    public int Status => status;

    public static RefusalException NoGraph(string name) =>
        new(StatusCodes.Status404NotFound, Grains.Jobs.JobPlanner.NoGraph(name).Message);

    public static RefusalException TooLarge(string message) => new(StatusCodes.Status413PayloadTooLarge, message);
}
