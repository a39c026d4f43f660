using System.Text.RegularExpressions;
using Azure.Core;
using Azure.Identity;

namespace OrleansWalks.Storage;

/// <summary>Where one service of a storage account is, and the credential that opens it.</summary>
/// <typeparam name="TClient">The service's client.</typeparam>
/// <typeparam name="TOptions">That client's options.</typeparam>
internal abstract class Account<TClient, TOptions> : Account
    where TOptions : ClientOptions
{
    private readonly Func<TOptions, TClient> connect;

    /// <summary>Reads a connection string, or an https address to be opened with a workload identity. Sends nothing.</summary>
    /// <exception cref="InvalidInputException">The text is neither. The message does not quote it, since it may hold a key.</exception>
    protected Account(
        string service, string connection, Func<string, TOptions, TClient> withKey, Func<Uri, TokenCredential, TOptions, TClient> signedIn)
        : base(service, connection)
    {
        var text = connection.Trim();
        try
        {
            if (IsAddress(text))
            {
                // This credential reads the token file that Kubernetes projects, and tries nothing else.
                var (address, credential) = (SafeAddress(text), new WorkloadIdentityCredential());
                connect = options => signedIn(address, credential, options);
            }
            else
            {
                connect = options => withKey(text, options);
            }

            Endpoint = EndpointOf(CreateClient());
        }
        catch (Exception error) when (error is ArgumentException or FormatException or InvalidOperationException)
        {
            throw Unreadable();
        }

        if (Endpoint?.Scheme is not ("http" or "https"))
        {
            throw Unreadable();
        }
    }

    protected override Uri Endpoint { get; }

    /// <summary>A client that retries throttled and failed requests for about 20 seconds. Share it.</summary>
    public TClient CreateClient() => CreateClient(retries: 8, TimeSpan.FromSeconds(35));

    public TClient CreateClient(int retries, TimeSpan networkTimeout)
    {
        var options = NewOptions();
        (options.Retry.Mode, options.Retry.MaxRetries, options.Retry.NetworkTimeout) = (RetryMode.Exponential, retries, networkTimeout);
        (options.Retry.Delay, options.Retry.MaxDelay) = (TimeSpan.FromMilliseconds(200), TimeSpan.FromSeconds(5));
        return connect(options);
    }

    protected abstract TOptions NewOptions();

    protected abstract Uri EndpointOf(TClient client);
}

/// <summary>What can be said of a connection to storage without giving its secrets away.</summary>
/// <param name="service">The service as Azure's roles name it: Table or Blob.</param>
/// <param name="connection">The connection as the user gave it.</param>
internal abstract partial class Account(string service, string connection)
{
    private readonly string[] secrets = SecretsIn(connection);

    public string Service => service;

    protected abstract Uri Endpoint { get; }

    private string Forms => "Give a connection string, UseDevelopmentStorage=true for Azurite, " +
        $"or an address such as https://ACCOUNT.{service.ToLowerInvariant()}.core.windows.net for a workload identity.";

    /// <summary>The text without this account's key or shared access signature.</summary>
    public string Redact(string text) =>
        secrets.Aggregate(text, (rest, secret) => rest.Replace(secret, "[redacted]", StringComparison.OrdinalIgnoreCase));

    /// <summary>The endpoint, which is safe to log.</summary>
    public override string ToString() =>
        Redact(Endpoint.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/'));

    protected static bool IsAddress(string text) => AddressPattern().IsMatch(text);

    protected InvalidInputException Unreadable() => new($"The {service.ToLowerInvariant()} storage connection cannot be read. {Forms}");

    protected Uri SafeAddress(string text) => new Uri(text) is { Scheme: "https", UserInfo: "", Query: "", Fragment: "" } address
        ? address
        : throw new InvalidInputException($"A storage address must use https, and hold no password or signature. {Forms}");

    // A secret shows up as written, decoded, or encoded for a URL. Its base64 padding tells nothing, and is often cut off.
    private static string[] SecretsIn(string connection) =>
    [
        .. SecretPattern().Matches(connection)
            .Select(match => match.Groups[1].Value.Trim())
            .SelectMany(written => new[] { written, Uri.UnescapeDataString(written), Uri.UnescapeDataString(written).TrimEnd('=') })
            .SelectMany(secret => new[] { secret, Uri.EscapeDataString(secret) })
            .Where(secret => secret.Length > 0)
            .Distinct()
            .OrderByDescending(secret => secret.Length),
    ];

    [GeneratedRegex("^[A-Za-z]+://")]
    private static partial Regex AddressPattern();

    [GeneratedRegex(@"\b(?:AccountKey|sig)\s*=([^;&]+)", RegexOptions.IgnoreCase)]
    private static partial Regex SecretPattern();
}
