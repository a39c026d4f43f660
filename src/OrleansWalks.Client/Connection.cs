using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Storage;

namespace OrleansWalks.Client;

/// <summary>
/// The way to the grains. It comes up in the background, and repeats calls through an outage: all of them are safe to repeat.
/// </summary>
internal sealed class Connection : IAsyncDisposable
{
    private const int MostThreads = 1024;

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(2);

    private readonly Func<Task<IHost>>? _start;
    private readonly IGrainFactory? _given;
    private readonly TimeSpan _patience;
    private readonly IStore? _store;
    private readonly OutageNotice? _notice;
    private readonly Greeting? _greeting;

    /// <summary>A command does not wait for room on a disk. Its job goes on when it is repeated.</summary>
    private readonly FolderStore? _endsWhenStuck;
    private Task<IHost>? _host;
    private bool _disposed;

    public Connection(WalksClientOptions options)
    {
        if (options.Threads is < 1 or > MostThreads)
        {
            throw new InvalidInputException($"--threads must be from 1 to {MostThreads}, not {options.Threads}.");
        }

        (IsEmbedded, Threads) = (options.Cluster is null, options.Threads ?? Environment.ProcessorCount);
        _patience = IsEmbedded ? TimeSpan.Zero : options.OutageTimeout;
        _store = options.OpenStore ?? OpenFolder(options);
        _endsWhenStuck = options.OpenStore as FolderStore;
        var engine = new EngineOptions { Threads = Threads, SingleUse = options.SingleUse && _store is not FolderStore };
        (_notice, _greeting) = IsEmbedded ? default : (new OutageNotice(options.Notify, _patience), new Greeting(Greeting.ThisRelease));
        _start = IsEmbedded ? Embedded(engine, _store) : Clustered(options, _greeting!);
        _host = Task.Run(_start);
    }

    /// <summary>For grains that someone else hosts, such as a test cluster.</summary>
    public Connection(IGrainFactory grains, TimeSpan patience) =>
        (_given, _patience, Threads) = (grains, patience, Environment.ProcessorCount);

    public bool IsEmbedded { get; }

    /// <summary>How long a call may be silent before it is made again. A grain holds one that waits for news for less.</summary>
    public TimeSpan FirstSilence { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>The threads that this process is to use.</summary>
    public int Threads { get; }

    public async Task<T> CallAsync<T>(Func<IGrainFactory, Task<T>> call, CancellationToken cancellation)
    {
        ObjectDisposedException.ThrowIf(_disposed, typeof(WalksClient));
        if (_endsWhenStuck?.Stuck is { } stuck)
        {
            throw stuck;
        }

        if (!IsEmbedded && _host is { IsFaulted: true })
        {
            // The cluster may be up by now.
            _host = Task.Run(_start!, CancellationToken.None);
        }

        var grains = _given ?? (await _host!.WaitAsync(cancellation).ConfigureAwait(false)).Services.GetRequiredService<IGrainFactory>();
        var outage = new Stopwatch();
        for (var pause = TimeSpan.FromMilliseconds(50); ; pause = 2 * pause < LongestPause ? 2 * pause : LongestPause)
        {
            try
            {
                var answer = await FirstAnswerAsync(() => call(grains), cancellation).ConfigureAwait(false);
                (outage.IsRunning ? _notice : null)?.Mended();
                return answer;
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested && !_disposed && IsPassing(error))
            {
                if (outage.Elapsed >= _patience || _greeting?.Stranger is not null)
                {
                    throw Mismatch(_greeting) ?? new JobFailedException($"The silos do not answer: {error.Message}");
                }

                _notice?.Failing(outage.Elapsed, error);
                outage.Start();
                await Task.Delay(pause, cancellation).ConfigureAwait(false);
            }
        }
    }

    public Task CallAsync(Func<IGrainFactory, Task> call, CancellationToken cancellation) =>
        CallAsync(
            async grains =>
            {
                await call(grains).ConfigureAwait(false);
                return true;
            },
            cancellation);

    public async ValueTask DisposeAsync()
    {
        if (!_disposed && _host is not null)
        {
            _disposed = true;
            await ((Task)_host).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (_host.IsCompletedSuccessfully)
            {
                using var host = _host.Result;
                await host.StopAsync().ConfigureAwait(false);
            }

            (_store as IDisposable)?.Dispose();
        }
    }

    /// <summary>
    /// Orleans does not tell a client that its call died with a silo, and the timeouts must suit the slowest honest call. So a call that
    /// is silent for long is made again, ever less often, and the first answer counts.
    /// </summary>
    private async Task<T> FirstAnswerAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        var calls = new List<Task<T>>();
        for (var silence = IsEmbedded ? Timeout.InfiniteTimeSpan : FirstSilence; ; silence *= silence > TimeSpan.Zero ? 2 : 1)
        {
            calls.Add(call());
            calls[^1].Ignore();
            var first = Task.WhenAny(calls);
            await ((Task)first.WaitAsync(silence, cancellation)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
            if (first.IsCompleted)
            {
                return await first.Unwrap().ConfigureAwait(false);
            }
        }
    }

    private static bool IsPassing(Exception error) =>
        error
            is OrleansException
                or TimeoutException
                or OperationCanceledException
                or StorageUnavailableException
                or StaleWriterException
                or IOException
                or System.Net.Sockets.SocketException;

    private static JobFailedException? Mismatch(Greeting? greeting) => greeting?.Stranger is { } other
        ? new($"The cluster runs release {other}, and this client is of release {Greeting.ThisRelease}. Use a client that matches.")
        : null;

    private static FolderStore? OpenFolder(WalksClientOptions options)
    {
        if (options.Store is null)
        {
            return null;
        }

        var folder = options.Cluster is null
            ? new StoreFolder(options.Store)
            : throw new InvalidInputException(Core.Jobs.JobOption.Clash("store", "cluster"));
        return FolderStore.TryOpen(folder, FolderHolder.Resident) ?? throw FolderStore.InUse(folder);
    }

    private static Func<Task<IHost>> Embedded(EngineOptions options, IStore? store) =>
        async () =>
        {
            var sweeping = store is FolderStore folder ? Task.Run(() => FolderSweep.RunAsync(folder)) : Task.CompletedTask;
            var host = EmbeddedSilo.Build(options, store);
            await sweeping.ConfigureAwait(false);
            await host.StartAsync().ConfigureAwait(false);
            return host;
        };

    private static Func<Task<IHost>> Clustered(WalksClientOptions options, Greeting greeting)
    {
        var (account, tls) = (
            StorageAccount.Parse(options.Cluster!),
            MutualTls.Load(options.TlsCertificate, options.TlsKey, options.TlsAuthority, isSilo: false));
        var patience = options.ConnectTimeout;
        return async () =>
        {
            var host = ClusterSetup.BuildClient(account, tls, greeting, patience);
            try
            {
                await host.StartAsync().WaitAsync(2 * patience).ConfigureAwait(false);
                return host;
            }
            catch (Exception error)
            {
                host.Dispose();
                var cause = error.GetBaseException();
                var advice = greeting.WasIgnored
                    ? "A silo hung up: either it is of an earlier release than this client, or it needs a TLS certificate that it accepts."
                    : "Check that the storage and a silo are running, and that the TLS certificate is one the silos accept.";
                var detail = account.Redact(cause.Message.Split('\n')[0].Trim());
                throw (Exception?)(cause as InvalidInputException) ?? Mismatch(greeting) ?? new JobFailedException(
                    $"No silo of the cluster at {account} can be reached. {advice} ({detail})");
            }
        };
    }
}
