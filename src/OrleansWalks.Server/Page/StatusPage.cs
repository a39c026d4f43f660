using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using OrleansWalks.Server.Http;

namespace OrleansWalks.Server.Page;

/// <summary>The status page: one document that fetches only from the API, and may run no script but its own.</summary>
internal static class StatusPage
{
    public static Route Route { get; } = new("GET", "/", "Show the status page, which asks for the token.", SendAsync)
    {
        Replies = [new(200, "The page.", Payload.Page)],
        IsOpen = true,
    };

    private static Task SendAsync(Call call)
    {
        var (script, response) = (Resource("status.js"), call.Context.Response);
        var hash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script)));

        // A report is shown in a frame that inherits this policy, and has inline styles.
        response.Headers.ContentSecurityPolicy = $"default-src 'none'; script-src 'sha256-{hash}'; style-src 'unsafe-inline'; "
            + "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
        response.ContentType = "text/html; charset=utf-8";
        var page = Resource("status.html")
            .Replace("<style></style>", $"<style>{Resource("status.css")}</style>", StringComparison.Ordinal)
            .Replace("<script></script>", $"<script>{script}</script>", StringComparison.Ordinal);
        return response.WriteAsync(page, call.Aborted);
    }

    /// <summary>A browser hashes a script with its line ends made LF.</summary>
    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(StatusPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
