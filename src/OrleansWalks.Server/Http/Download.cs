using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using OrleansWalks.Formats;

namespace OrleansWalks.Server.Http;

/// <summary>
/// Sends bytes that are made as they are sent, and are the same every time. A range is served by making them twice: once to learn their
/// length, which a partial reply must state, and once to send the part.
/// </summary>
internal static class Download
{
    /// <summary><paramref name="version"/> must differ whenever the bytes may.</summary>
    public static async Task SendAsync(HttpContext context, string version, Func<Stream, Task> write)
    {
        var (asked, response, tag) = (context.Request.GetTypedHeaders(), context.Response, new EntityTagHeaderValue($"\"{version}\""));
        (response.Headers.ETag, response.Headers.AcceptRanges) = (tag.ToString(), "bytes");
        var isSame = context.Request.Headers.IfRange.Count == 0 || tag.Compare(asked.IfRange?.EntityTag, useStrongComparison: true);
        if (!isSame || asked.Range is not { Unit.Value: "bytes", Ranges.Count: 1 })
        {
            await using var whole = new ResponseStream(context);
            await write(whole);
            return;
        }

        var (range, length) = (asked.Range.Ranges.First(), await MeasureAsync(context, write));
        var (from, until) = range.From is { } first
            ? (first, Math.Min(range.To ?? length, length - 1) + 1)
            : (Math.Max(0, length - range.To!.Value), length);
        if (from >= until)
        {
            response.OnStarting(() => Task.FromResult(response.Headers.ContentRange = new ContentRangeHeaderValue(length).ToString()));
            throw new RefusalException(StatusCodes.Status416RangeNotSatisfiable, $"There are only {length} bytes.");
        }

        (response.StatusCode, response.ContentLength) = (StatusCodes.Status206PartialContent, until - from);
        response.Headers.ContentRange = new ContentRangeHeaderValue(from, until - 1, length).ToString();
        await using var part = new ResponseStream(context, from, until);
        try
        {
            await write(part);
        }
        catch (OutputClosedException)
        {
            // The part is whole.
        }
    }

    private static async Task<long> MeasureAsync(HttpContext context, Func<Stream, Task> write)
    {
        await using var unsent = new ResponseStream(context, from: long.MaxValue);
        await write(unsent);
        return unsent.WrittenBytes;
    }
}
