using System.Security.Cryptography;
using System.Text;

namespace OrleansWalks.Server;

/// <summary>The secret that every request must carry.</summary>
internal sealed class ApiToken
{
    private const string Variable = "OWALK_TOKEN";
    private const string Scheme = "Bearer ";
    private const int Shortest = 16;
    private const int Longest = 512;

    private readonly byte[] _padded;

    public ApiToken(string text) => _padded = text.Length >= Shortest && IsWellFormed(text)
        ? Pad(text)
        : throw new InvalidInputException(
            $"The token must be {Shortest} to {Longest} visible ASCII characters. `openssl rand -hex 32` makes a good one.");

    public static string Draw() => RandomNumberGenerator.GetHexString(48, lowercase: true);

    /// <summary>The token in a file, or else in the environment, or else null. Never on a command line, where others can see it.</summary>
    public static ApiToken? Find(string? path)
    {
        try
        {
            return path is not null ? new ApiToken(File.ReadAllText(path).Trim())
                : Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } text ? new ApiToken(text.Trim())
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException($"--token-file cannot be read: {error.Message}");
        }
    }

    /// <summary>Both tokens are padded to one length, so the time taken tells neither the bytes of ours nor how many there are.</summary>
    public bool Admits(string authorization) =>
        authorization.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
        && authorization[Scheme.Length..] is var offered
        && IsWellFormed(offered)
        && CryptographicOperations.FixedTimeEquals(_padded, Pad(offered));

    private static bool IsWellFormed(string text) => text.Length <= Longest && !text.AsSpan().ContainsAnyExceptInRange('!', '~');

    private static byte[] Pad(string text) => Encoding.ASCII.GetBytes(text.PadRight(Longest));
}
