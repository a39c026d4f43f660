using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace OrleansWalks.Server;

/// <summary>The API's certificate. Its files are read again for each new connection, so it can be renewed at any time.</summary>
internal sealed class ApiCertificate
{
    private readonly string _certificatePath;
    private readonly string _keyPath;
    private Credentials _last;

    private ApiCertificate(string certificatePath, string keyPath)
    {
        (_certificatePath, _keyPath) = (certificatePath, keyPath);
        _last = Read(null);
    }

    public TlsHandshakeCallbackOptions Handshake =>
        new() { OnConnection = _ => ValueTask.FromResult(new SslServerAuthenticationOptions { ServerCertificateContext = Current }) };

    private SslStreamCertificateContext Current
    {
        get
        {
            try
            {
                return (_last = Read(_last)).Context;
            }
            catch (InvalidInputException)
            {
                // A certificate and its key are not replaced in one step.
                return _last.Context;
            }
        }
    }

    /// <summary>Reads PEM files; null if neither is given.</summary>
    public static ApiCertificate? Load(string? certificatePath, string? keyPath) => (certificatePath, keyPath) switch
    {
        (null, null) => null,
        ({ } certificate, { } key) => new ApiCertificate(certificate, key),
        _ => throw new InvalidInputException("TLS needs both a certificate and its key."),
    };

    private Credentials Read(Credentials? last)
    {
        try
        {
            var texts = (Certificate: File.ReadAllText(_certificatePath), Key: File.ReadAllText(_keyPath));
            if (last is not null && last.Texts == texts)
            {
                return last;
            }

            var chain = new X509Certificate2Collection();
            chain.ImportFromPem(texts.Certificate);

            // Windows cannot use a key that was only read from PEM.
            using var pem = X509Certificate2.CreateFromPem(texts.Certificate, texts.Key);
            var certificate = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
            return new Credentials(texts, SslStreamCertificateContext.Create(certificate, chain, offline: true));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InvalidInputException($"The TLS files cannot be used: {error.Message}");
        }
    }

    private sealed record Credentials((string Certificate, string Key) Texts, SslStreamCertificateContext Context);
}
