using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Configuration;
using Orleans.Connections.Security;

namespace OrleansWalks.Grains.Hosting;

/// <summary>
/// Both ends show a certificate from one private authority. Silos are reached by changing addresses, so names are not checked: it is server
/// usage that marks a certificate as a silo's. The files are read again for each new connection, so they can be replaced at any time.
/// </summary>
internal sealed class MutualTls
{
    private const string ServerUsage = "1.3.6.1.5.5.7.3.1";
    private const string ClientUsage = "1.3.6.1.5.5.7.3.2";

    private readonly string[] _paths;
    private readonly bool _isSilo;
    private Credentials _last;

    private MutualTls(string[] paths, bool isSilo) => (_paths, _isSilo, _last) = (paths, isSilo, Read(paths, isSilo, null));

    private Credentials Current
    {
        get
        {
            try
            {
                return _last = Read(_paths, _isSilo, _last);
            }
            catch (InvalidInputException)
            {
                // A certificate and its key are not replaced in one step.
                return _last;
            }
        }
    }

    /// <summary>Reads PEM files; null if none is given.</summary>
    public static MutualTls? Load(string? certificatePath, string? keyPath, string? authorityPath, bool isSilo) =>
        (certificatePath, keyPath, authorityPath) switch
        {
            (null, null, null) => null,
            ({ } certificate, { } key, { } authority) => new MutualTls([certificate, key, authority], isSilo),
            _ => throw new InvalidInputException(
                "Mutual TLS needs all three of a certificate, its key and the authority (--tls-cert, --tls-key, --tls-ca)."),
        };

    public void Secure(SiloConnectionOptions connections)
    {
        connections.ConfigureSiloInboundConnection(connection => connection.UseServerTls(Options(peerIsSilo: true)));
        connections.ConfigureSiloOutboundConnection(connection => connection.UseClientTls(Options(peerIsSilo: true)));
        connections.ConfigureGatewayInboundConnection(connection => connection.UseServerTls(Options(peerIsSilo: false)));
    }

    public void Secure(ClientConnectionOptions connections) =>
        connections.ConfigureConnection(connection => connection.UseClientTls(Options(peerIsSilo: true)));

    /// <summary>A certificate that names no usage is good for any by X.509's rules. Here that would make a silo of a client.</summary>
    private static bool Names(X509Certificate2 certificate, string usage) => certificate.Extensions.OfType<X509EnhancedKeyUsageExtension>()
        .Any(extension => extension.EnhancedKeyUsages.Cast<Oid>().Any(oid => oid.Value == usage));

    private static Credentials Read(string[] paths, bool isSilo, Credentials? last)
    {
        try
        {
            var texts = Array.ConvertAll(paths, File.ReadAllText);
            if (last?.Texts.SequenceEqual(texts) == true)
            {
                return last;
            }

            var authorities = new X509Certificate2Collection();
            authorities.ImportFromPem(texts[2]);

            // Windows cannot use a key that was only read from PEM.
            using var pem = X509Certificate2.CreateFromPem(texts[0], texts[1]);
            return authorities.Count == 0 ? throw new InvalidInputException($"{paths[2]} holds no PEM certificate.")
                : isSilo && !(Names(pem, ServerUsage) && Names(pem, ClientUsage))
                    ? throw new InvalidInputException($"{paths[0]} is no silo's certificate: that needs serverAuth and clientAuth.")
                : new Credentials(texts, X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null), authorities);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InvalidInputException($"The TLS files cannot be used: {error.Message}");
        }
    }

    private TlsOptions Options(bool peerIsSilo) => new()
    {
        LocalCertificate = _last.Certificate,
        LocalServerCertificateSelector = (_, _) => Current.Certificate,
        LocalClientCertificateSelector = (_, _, _, _, _) => Current.Certificate,
        RemoteCertificateMode = RemoteCertificateMode.RequireCertificate,
        ClientCertificateMode = RemoteCertificateMode.RequireCertificate,
        RemoteCertificateValidation = (remote, presented, _) => IsTrusted(remote, presented, peerIsSilo),
        OnAuthenticateAsClient = (_, client) => client.TargetHost = nameof(OrleansWalks),
    };

    /// <summary>A new authority may have the old one's name, and a chain tries only the first that it finds. So try each.</summary>
    private bool IsTrusted(X509Certificate2 remote, X509Chain? presented, bool asSilo)
    {
        var authorities = Current.Authorities;
        return (!asSilo || Names(remote, ServerUsage)) && authorities.Any(one =>
            Chains(remote, presented, asSilo, [one, .. authorities.Where(other => other.Subject != one.Subject)]));
    }

    private static bool Chains(X509Certificate2 remote, X509Chain? presented, bool asSilo, X509Certificate2[] authorities)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.ExtraStore.AddRange(presented?.ChainPolicy.ExtraStore ?? []);
        chain.ChainPolicy.ApplicationPolicy.Add(new Oid(asSilo ? ServerUsage : ClientUsage));
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return chain.Build(remote);
    }

    private sealed record Credentials(string[] Texts, X509Certificate2 Certificate, X509Certificate2Collection Authorities);
}
