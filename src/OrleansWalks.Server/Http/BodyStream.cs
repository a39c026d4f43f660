using Microsoft.AspNetCore.Http;
using OrleansWalks.Formats;

namespace OrleansWalks.Server.Http;

/// <summary>
/// A body for the readers and writers of files. Those block their thread, and may leave a read or write behind when they fail, which must
/// not reach the next request on the connection. Dispose it asynchronously before the request ends.
/// </summary>
internal abstract class BodyStream : OneWayStream
{
    /// <summary>With a chunk's framing, a piece still fits a pooled buffer of 256 KB.</summary>
    protected const int PieceBytes = 255 << 10;

    private static readonly Lock PoolGate = new();

    private readonly CancellationTokenSource _ended;
    private readonly SemaphoreSlim _turn = new(1);
    private bool _isClosed;

    protected BodyStream(FileAccess access, HttpContext context)
        : base(access)
    {
        _ended = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        ReserveThreads(1);
    }

    public override async ValueTask DisposeAsync()
    {
        await _ended.CancelAsync();
        await _turn.WaitAsync();
        _isClosed = true;
        _turn.Release();
        _ended.Dispose();
        ReserveThreads(-1);
        await base.DisposeAsync();
    }

    protected async Task<int> UseAsync(Func<CancellationToken, ValueTask<int>> use)
    {
        await _turn.WaitAsync();
        try
        {
            ObjectDisposedException.ThrowIf(_isClosed, this);
            _ended.Token.ThrowIfCancellationRequested();
            return await use(_ended.Token);
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>A slow peer holds a pool thread. The pool adds threads only slowly by itself, and the silo needs them meanwhile.</summary>
    private static void ReserveThreads(int more)
    {
        lock (PoolGate)
        {
            ThreadPool.GetMinThreads(out var workers, out var ports);
            ThreadPool.SetMinThreads(workers + more, ports);
        }
    }
}
