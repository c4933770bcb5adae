using System.Threading.RateLimiting;
using EsosStream.Formats;
using EsosStream.Monitoring;

namespace EsosStream.Api;

/// <summary>A request's bytes, with the room that a large one takes among those held at once.</summary>
internal sealed class RequestBody : IDisposable
{
    /// <summary>A body up to this size is read at once, so that slow uploads do not hold up a sensor's event.</summary>
    public const int Small = 64 << 10;

    private readonly MemoryStream stream = new();
    private RateLimitLease? room;

    public ReadOnlyMemory<byte> Bytes => stream.GetBuffer().AsMemory(0, (int)stream.Length);

    public async Task ReadAsync(HttpRequest request, RequestLimits limits, CancellationToken cancellation)
    {
        // Decompression removes the header of an encoding that it knows.
        if (request.Headers.ContentEncoding.ToString() is not ("" or "identity"))
        {
            throw new BadHttpRequestException(
                "Content-Encoding may be gzip, deflate or br.",
                StatusCodes.Status415UnsupportedMediaType
            );
        }

        if (!await ReadOnAsync(request, Small, cancellation))
        {
            room = await limits.HoldingLargeBody.AcquireAsync(1, cancellation);
            if (!await ReadOnAsync(request, Limits.MessageBytes, cancellation))
            {
                throw Problems.TooLarge();
            }
        }
    }

    public void Dispose()
    {
        room?.Dispose();
        stream.Dispose();
    }

    /// <summary>Tells whether the body ended within this many bytes.</summary>
    private async Task<bool> ReadOnAsync(HttpRequest request, int most, CancellationToken cancellation)
    {
        byte[] chunk = new byte[16 << 10];
        try
        {
            while (stream.Length <= most)
            {
                int length = await request.Body.ReadAsync(chunk, cancellation);
                if (length == 0)
                {
                    return true;
                }

                stream.Write(chunk, 0, length);
            }

            return false;
        }
        catch (InvalidOperationException) when (stream.Length + chunk.Length > Limits.MessageBytes)
        {
            // How the limit shows when it is reached by decompressing.
            return false;
        }
        catch (Exception broken) when (broken is InvalidDataException or InvalidOperationException)
        {
            throw new InputException("The body is cut short, or is not compressed as its Content-Encoding says.");
        }
    }
}
