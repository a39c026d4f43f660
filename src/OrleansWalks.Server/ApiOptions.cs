using System.Net;

namespace OrleansWalks.Server;

/// <summary>Where the API listens, who may use it, and how much. docs/http.md lists the limits for users.</summary>
internal sealed record ApiOptions(ApiToken Token)
{
    public const int JsonBytes = 16 << 20;
    public const int JsonDepth = 8;
    public const int ListEntries = 1_000_000;
    public const int UploadParts = 1000;

    /// <summary>Imports that read their uploads at once. Each holds several blocks of edges, so others wait their turn.</summary>
    public const int Imports = 4;

    /// <summary>Requests in flight that are not transfers. They are counted apart, so that a busy server can still cancel a job.</summary>
    public const int Calls = 256;

    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>Zero takes any free one.</summary>
    public int Port { get; init; }

    public ApiCertificate? Tls { get; init; }

    public bool TrustedNetwork { get; init; }

    /// <summary>Also listens on 127.0.0.1, without TLS. That is where a tunnel such as <c>kubectl port-forward</c> comes out.</summary>
    public bool TakesTunnels { get; init; }

    public long MaxUploadBytes { get; init; } = 64L << 30;

    /// <summary>Uploads and downloads in flight.</summary>
    public int MaxTransfers { get; init; } = 64;

    /// <summary>Gets a line for each change and each failure of the server's own.</summary>
    public Action<string> Log { get; init; } = _ => { };

    public ApiOptions Validated()
    {
        var problem = Port is < 0 or > IPEndPoint.MaxPort ? $"--port must be from 0 to {IPEndPoint.MaxPort}, not {Port}."
            : MaxUploadBytes < 1 ? "--max-upload must be at least one byte."
            : MaxTransfers is < 1 or > 1024 ? $"--max-transfers must be from 1 to 1024, not {MaxTransfers}."
            : Tls is null && !TrustedNetwork && !IPAddress.IsLoopback(Address)
                ? $"On {Address} the token would cross the network in the clear. Give --https-cert and --https-key, or --trusted-network."
            : null;
        return problem is null ? this : throw new InvalidInputException(problem);
    }
}
