using System.Buffers;
using Microsoft.AspNetCore.Http;

namespace OrleansWalks.Server.Http;

/// <summary>A request's body, for a reader of graph files.</summary>
internal sealed class RequestStream(HttpContext context) : BodyStream(FileAccess.Read, context)
{
    private readonly Stream _body = context.Request.Body;

    /// <summary>Why the body could not be read, such as its size. A reader may blame that on the file.</summary>
    public BadHttpRequestException? Failure { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        var (piece, wanted) = (ArrayPool<byte>.Shared.Rent(PieceBytes), Math.Min(buffer.Length, PieceBytes));
        try
        {
            var count = UseAsync(stop => _body.ReadAtLeastAsync(piece.AsMemory(0, wanted), wanted, false, stop)).GetAwaiter().GetResult();
            piece.AsSpan(0, count).CopyTo(buffer);
            return count;
        }
        catch (BadHttpRequestException error)
        {
            Failure = error;
            throw;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(piece);
        }
    }
}
