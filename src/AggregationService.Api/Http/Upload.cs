using System.Buffers;
using System.IO.Compression;
using AggregationService.Tables.Formats;

namespace AggregationService.Api.Http;

/// <summary>Takes a long body into a temporary file, so that a slow sender holds no turn and no memory.</summary>
internal static class Upload
{
    /// <summary>Receives the whole body, and then waits for a turn at long work.</summary>
    /// <param name="what">What the limit counts, such as "bytes in this export".</param>
    /// <param name="start">What has been read of the body already.</param>
    public static async Task<SpoolFile> ReceiveAsync(
        HttpRequest request,
        long limit,
        string what,
        ReadOnlyMemory<byte> start = default
    )
    {
        Limits.CheckCount(request.ContentLength ?? 0, limit, what);
        var file = new SpoolFile(request.ContentLength ?? 0);
        var chunk = ArrayPool<byte>.Shared.Rent(64 * 1024);
        try
        {
            // Even with nothing yet, this refuses a length for which there is no room.
            file.Append(start.Span);
            while (await request.Body.ReadAsync(chunk, request.HttpContext.RequestAborted) is > 0 and var length)
            {
                Limits.CheckCount(file.Length + length, limit, what);
                file.Append(chunk.AsSpan(0, length));
            }

            await Admission.EnterLongWorkAsync(request.HttpContext);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(chunk);
        }
    }

    /// <summary>As <see cref="ReceiveAsync"/>, and unpacks gzip. The limit holds for what it unpacks to.</summary>
    public static async Task<SpoolFile> ReceiveUnpackedAsync(HttpRequest request, long limit, string what)
    {
        var file = await ReceiveAsync(request, limit, what);
        var start = new byte[2];
        if (file.Read(start, 0) < start.Length || !Gzip.Starts(start))
        {
            return file;
        }

        using (file)
        {
            return await Task.Factory.StartNew(
                () => Unpack(file, limit, what, request.HttpContext.RequestAborted),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
    }

    private static SpoolFile Unpack(SpoolFile packed, long limit, string what, CancellationToken cancellation)
    {
        var file = new SpoolFile();
        try
        {
            using var stream = new GZipStream(packed.Rewound(), CompressionMode.Decompress, leaveOpen: true);
            var chunk = new byte[64 * 1024];
            for (var length = stream.Read(chunk); length > 0; length = stream.Read(chunk))
            {
                cancellation.ThrowIfCancellationRequested();
                Limits.CheckCount(file.Length + length, limit, $"{what} once unpacked");
                file.Append(chunk.AsSpan(0, length));
            }

            return file;
        }
        catch (InvalidDataException)
        {
            file.Dispose();
            throw Gzip.Damaged();
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}
