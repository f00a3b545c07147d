using System.Buffers;
using AggregationService.Storage.Capacity;
using AggregationService.Tables.Formats;

namespace AggregationService.Api.Http;

/// <summary>
/// A request's body in memory, read up to a limit. A large one is an <see cref="Upload"/> first, and comes into memory
/// once it has a turn at long work and its bytes are reserved.
/// </summary>
internal sealed class RequestBody : IDisposable
{
    public const int LargestQuickBody = 1024 * 1024;

    private const string Counted = "bytes in this request";
    private const int LargestUnreservedBody = 16 * 1024;

    // A quick body reserves all at once: a number of two bytes becomes eight, in its step and again in its round.
    private const int QuickGrowth = 9;

    private byte[] buffer = [];
    private int length;

    public ReadOnlyMemory<byte> Bytes => buffer.AsMemory(0, length);

    public static async ValueTask<RequestBody> ReadAsync(HttpRequest request, long limit)
    {
        Limits.CheckCount(request.ContentLength ?? 0, limit, Counted);
        var body = new RequestBody();
        try
        {
            if (request.ContentLength > LargestQuickBody || !await body.TryReadQuickAsync(request, limit))
            {
                await body.ReadLargeAsync(request, limit);
                await body.DecodeAsync(request, limit);
                return body;
            }

            await body.DecodeAsync(request, limit);

            if (Admission.IsLongRoute(request.HttpContext))
            {
                await Admission.EnterLongWorkAsync(request.HttpContext);
            }

            if (body.length is > LargestUnreservedBody and <= LargestQuickBody)
            {
                await MemoryClaim.ReserveAsync(QuickGrowth * body.length);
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
        if (buffer.Length > LargestQuickBody)
        {
            MemoryClaim.Release(buffer.Length);
        }
        else if (buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }

        buffer = [];
        length = 0;
    }

    /// <summary>Unpacks a body whose content encoding is gzip. The limit holds for what it unpacks to.</summary>
    private async ValueTask DecodeAsync(HttpRequest request, long limit)
    {
        if (
            !Gzip.Starts(Bytes.Span)
            || !request.Headers.ContentEncoding.ToString().Contains("gzip", StringComparison.OrdinalIgnoreCase)
        )
        {
            return;
        }

        var budget = new SizeBudget(limit, reserve: null, request.HttpContext.RequestAborted);
        var (file, unpackedLength) = await OnOwnThreadAsync(() => Gzip.Unpack(TableFile.Of(Bytes), budget));
        var isLarge = unpackedLength > LargestQuickBody;
        if (isLarge)
        {
            await Admission.EnterLongWorkAsync(request.HttpContext);
            await MemoryClaim.ReserveAsync(unpackedLength);
        }

        var unpacked = isLarge
            ? GC.AllocateUninitializedArray<byte>((int)unpackedLength)
            : ArrayPool<byte>.Shared.Rent((int)unpackedLength);
        await using var stream = file.Open();
        var read = await OnOwnThreadAsync(() => stream.ReadAtLeast(unpacked, (int)unpackedLength));
        Dispose();
        buffer = unpacked;
        length = read;
    }

    private static Task<T> OnOwnThreadAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>False if the body turns out large. Its start has then been read.</summary>
    private async ValueTask<bool> TryReadQuickAsync(HttpRequest request, long limit)
    {
        while (true)
        {
            var read = await request.BodyReader.ReadAsync(request.HttpContext.RequestAborted);
            var needed = length + read.Buffer.Length;
            if (needed > Math.Min(limit, LargestQuickBody))
            {
                request.BodyReader.AdvanceTo(read.Buffer.Start);
                Limits.CheckCount(needed, limit, Counted);
                return false;
            }

            Append(read.Buffer);
            request.BodyReader.AdvanceTo(read.Buffer.End);
            if (read.IsCompleted)
            {
                return true;
            }
        }
    }

    private void Append(ReadOnlySequence<byte> bytes)
    {
        var kept = length;
        var needed = kept + (int)bytes.Length;
        if (needed > buffer.Length)
        {
            var larger = ArrayPool<byte>.Shared.Rent(needed);
            Bytes.CopyTo(larger);
            Dispose();
            buffer = larger;
        }

        bytes.CopyTo(buffer.AsSpan(kept));
        length = needed;
    }

    private async Task ReadLargeAsync(HttpRequest request, long limit)
    {
        using var file = await Upload.ReceiveAsync(request, limit, Counted, Bytes);
        Dispose();
        await MemoryClaim.ReserveAsync(file.Length);

        // Large arrays are not pooled, since the pool would keep them long after the request.
        length = (int)file.Length;
        buffer = GC.AllocateUninitializedArray<byte>(length);

        // The handler goes on where this ends, so it parses on that thread and leaves the pool to live rounds.
        await OnOwnThreadAsync(() => file.Rewound().ReadAtLeast(buffer, length));
    }
}
