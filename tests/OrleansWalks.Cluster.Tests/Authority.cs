using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace OrleansWalks.Cluster.Tests;

/// <summary>A throwaway certificate authority, with PEM files in a scratch folder.</summary>
internal sealed class Authority : IDisposable
{
    public const string Server = "1.3.6.1.5.5.7.3.1";
    public const string Client = "1.3.6.1.5.5.7.3.2";

    private readonly Scratch _files = new();
    private readonly X509Certificate2 _root;

    public Authority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=authority", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        _root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        Path = _files.Write("authority.pem", _root.ExportCertificatePem());
    }

    public string Path { get; }

    /// <summary>Writes over the files of any earlier certificate of that name. Without usages, it names none.</summary>
    public (string Certificate, string Key) Issue(string name, params string[] usages)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, oids) = (new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256), new OidCollection());
        Array.ForEach(usages, usage => oids.Add(new Oid(usage)));
        if (oids.Count > 0)
        {
            request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension(oids, critical: false));
        }

        using var issued = request.Create(_root, _root.NotBefore, _root.NotAfter, Guid.NewGuid().ToByteArray());
        return (_files.Write($"{name}.pem", issued.ExportCertificatePem()), _files.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem()));
    }

    /// <summary>A silo's flags for a certificate of its own.</summary>
    public string[] SiloFlags()
    {
        var (certificate, key) = Issue("silo", Server, Client);
        return ["--tls-cert", certificate, "--tls-key", key, "--tls-ca", Path];
    }

    public void Dispose()
    {
        _root.Dispose();
        _files.Dispose();
    }
}
