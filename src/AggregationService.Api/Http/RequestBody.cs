using System.Buffers;

namespace AggregationService.Api.Http;

/// <summary>A request's body in memory, read up to a limit. A large one first waits for a turn at long work.</summary>
internal sealed class RequestBody : IDisposable
{
    private const int LargestQuickBody = 1024 * 1024;

    private byte[] buffer = [];
    private int length;

    public ReadOnlyMemory<byte> Bytes => buffer.AsMemory(0, length);

    public static async ValueTask<RequestBody> ReadAsync(HttpRequest request, long limit)
    {
        var body = new RequestBody();
        try
        {
            await body.MakeRoomAsync(request, request.ContentLength ?? 0, limit);
            for (var isComplete = false; !isComplete; )
            {
                var read = await request.BodyReader.ReadAsync(request.HttpContext.RequestAborted);
                try
                {
                    await body.MakeRoomAsync(request, body.length + read.Buffer.Length, limit);
                    read.Buffer.CopyTo(body.buffer.AsSpan(body.length));
                    body.length += (int)read.Buffer.Length;
                    isComplete = read.IsCompleted;
                }
                finally
                {
                    request.BodyReader.AdvanceTo(read.Buffer.End);
                }
            }

            return body;
        }
        catch
        {
            body.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        if (buffer.Length is > 0 and <= LargestQuickBody)
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }

        buffer = [];
        length = 0;
    }

    private async ValueTask MakeRoomAsync(HttpRequest request, long needed, long limit)
    {
        Limits.CheckCount(needed, limit, "bytes in this request");
        if (needed <= buffer.Length)
        {
            return;
        }

        // Large arrays are not pooled, since the pool would keep them long after the request.
        var isLarge = needed > LargestQuickBody;
        if (isLarge)
        {
            await Admission.EnterLongWorkAsync(request.HttpContext);
        }

        var larger = isLarge
            ? GC.AllocateUninitializedArray<byte>((int)Math.Clamp(2L * buffer.Length, needed, limit))
            : ArrayPool<byte>.Shared.Rent((int)needed);
        var kept = length;
        Bytes.CopyTo(larger);
        Dispose();
        buffer = larger;
        length = kept;
    }
}
