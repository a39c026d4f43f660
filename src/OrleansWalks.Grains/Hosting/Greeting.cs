using System.Buffers;
using System.IO.Pipelines;
using System.Reflection;
using System.Text;
using Microsoft.AspNetCore.Connections;
using OrleansWalks.Grains.Jobs;

namespace OrleansWalks.Grains.Hosting;

/// <summary>
/// Keeps releases apart. Both ends of every connection name theirs before Orleans' first byte, and hang up unless the two are the same.
/// A silo joins only when it has reached every active one, so never while those of another release are there. Version 0.1.0 knows no
/// greeting, takes it for a preamble that is too long, and hangs up too.
/// </summary>
/// <param name="release">This end's release.</param>
/// <param name="refused">Told of each refusal, with the other end's release if it named one.</param>
internal sealed class Greeting(string release, Action<string?>? refused = null)
{
    private const string Opening = "owalk ";
    private const int Length = 96;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <summary>Closing a connection drops what is not yet sent, and the other end should learn why it was refused.</summary>
    private static readonly TimeSpan Farewell = TimeSpan.FromMilliseconds(200);

    public static string ThisRelease { get; } =
        typeof(Greeting).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0]
        + $" engine {JobRecord.ThisEngine}";

    /// <summary>The release that the last peer to name one had, if that was not ours.</summary>
    public string? Stranger { get; private set; }

    /// <summary>Whether the last peer hung up, or began without a greeting.</summary>
    public bool WasIgnored { get; private set; }

    public void Use(IConnectionBuilder connection) => connection.Use(next => async context =>
    {
        await ExchangeAsync(context.Transport).ConfigureAwait(false);
        await next(context).ConfigureAwait(false);
    });

    public async Task ExchangeAsync(IDuplexPipe transport)
    {
        using var timeout = new CancellationTokenSource(Patience);
        var own = Encoding.ASCII.GetBytes((Opening + release).PadRight(Length));
        await transport.Output.WriteAsync(own.AsMemory(..Length), timeout.Token).ConfigureAwait(false);

        // Version 0.1.0 resets the connection as it hangs up.
        WasIgnored = true;
        var opening = await ReadAsync(transport.Input, Opening.Length, timeout.Token).ConfigureAwait(false);
        var other = opening == Opening
            ? await ReadAsync(transport.Input, Length - Opening.Length, timeout.Token).ConfigureAwait(false)
            : null;
        var agreed = other == Encoding.ASCII.GetString(own.AsSpan(Opening.Length..Length));
        (WasIgnored, Stranger) = (other is null, agreed || other is null ? null : string.Concat(other.Where(c => c >= ' ')).Trim());
        if (!agreed)
        {
            refused?.Invoke(other is null ? null : Stranger);
            await Task.Delay(Farewell, CancellationToken.None).ConfigureAwait(false);
            throw new ConnectionAbortedException($"The other end is not of release {release}.");
        }
    }

    /// <summary>Null if the connection ends first.</summary>
    private static async Task<string?> ReadAsync(PipeReader input, int length, CancellationToken cancellation)
    {
        var buffer = (await input.ReadAtLeastAsync(length, cancellation).ConfigureAwait(false)).Buffer;
        var taken = buffer.Slice(0, Math.Min(length, buffer.Length));
        var text = taken.Length == length ? Encoding.ASCII.GetString(taken.ToArray()) : null;
        input.AdvanceTo(taken.End);
        return text;
    }
}
