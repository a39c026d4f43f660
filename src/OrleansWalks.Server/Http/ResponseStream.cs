using System.Buffers;
using Microsoft.AspNetCore.Http;
using OrleansWalks.Formats;

namespace OrleansWalks.Server.Http;

/// <summary>A response's body, for a writer of results. It sends the bytes from one offset up to another, and counts all.</summary>
/// <param name="context">The request.</param>
/// <param name="from">The first byte to send.</param>
/// <param name="until">A write beyond this is an <see cref="OutputClosedException"/>.</param>
internal sealed class ResponseStream(HttpContext context, long from = 0, long until = long.MaxValue) : BodyStream(FileAccess.Write, context)
{
    private readonly HttpResponse _response = context.Response;

    public long WrittenBytes { get; private set; }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        var piece = ArrayPool<byte>.Shared.Rent(PieceBytes);
        try
        {
            for (int count; !buffer.IsEmpty; buffer = buffer[count..])
            {
                count = Math.Min(buffer.Length, PieceBytes);
                buffer[..count].CopyTo(piece);
                SendAsync(piece.AsMemory(0, count)).GetAwaiter().GetResult();
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(piece);
        }
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        for (var done = 0; done < buffer.Length;)
        {
            done += await SendAsync(buffer.Slice(done, Math.Min(buffer.Length - done, PieceBytes)));
        }
    }

    private Task<int> SendAsync(ReadOnlyMemory<byte> piece) => UseAsync(async stop =>
    {
        var (first, end) = ((int)Math.Clamp(from - WrittenBytes, 0, piece.Length), (int)Math.Clamp(until - WrittenBytes, 0, piece.Length));
        WrittenBytes += piece.Length;
        if (first < end)
        {
            // In one buffer: the body's own stream would cut the piece into blocks of 4 KB, which are slow to send.
            await _response.StartAsync(stop);
            piece[first..end].CopyTo(_response.BodyWriter.GetMemory(end - first));
            _response.BodyWriter.Advance(end - first);
            await _response.BodyWriter.FlushAsync(stop);
        }

        return WrittenBytes > until ? throw new OutputClosedException() : piece.Length;
    });
}
